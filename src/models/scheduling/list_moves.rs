//! The moves on a list, as a model that the core anneals.

use super::bound::Bounds;
use super::list::List;
use super::problem::Problem;
use super::timelines::NONE;
use crate::{Model, Rng, Step, TemperatureHint};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Insert,
    Swap,
    Mode,
    Justify,
}

const KINDS: [Kind; 4] = [Kind::Insert, Kind::Swap, Kind::Mode, Kind::Justify];
pub const MOVE_NAMES: &[&str] = &["insert", "swap", "mode", "justify"];

/// The share of the moves on machines that start from a task on a critical chain.
const CRITICAL_SHARE: f64 = 0.8;
/// The probability of each less usual form of a move, such as taking a whole batch along.
const VARIANT_SHARE: f64 = 0.3;
/// One in n moves on a machine passes more tasks than n to this power.
const PARTNER_SPREAD: f64 = 0.7;
/// Among tasks that share resources, a move passes up to this many.
const PLACES_PASSED: usize = 20;
/// The factors for the price of excess while there is some, and while there is none.
const PRICE_STEPS: [f64; 2] = [1.5, 0.9];

#[derive(Clone)]
pub struct ListSearch<'a> {
    pub list: List<'a>,
    bounds: &'a Bounds,
    pub temperatures: TemperatureHint,
    /// The cost of a unit of excess in the search, and the range of that. The best state is chosen
    /// by the highest.
    price: f64,
    prices: [f64; 2],
    pub began_valid: bool,
    /// Tasks that delay one with a cost, each after the one that it delays.
    chain: Vec<u32>,
    /// The tasks that a move takes along, and by task, whether it is one of them.
    carried: Vec<u32>,
    is_carried: Vec<bool>,
}

impl<'a> ListSearch<'a> {
    pub fn new(
        list: List<'a>,
        bounds: &'a Bounds,
        prices: [f64; 2],
        temperatures: TemperatureHint,
    ) -> Self {
        Self {
            bounds,
            temperatures,
            price: (prices[0] * prices[1]).sqrt(),
            prices,
            began_valid: list.totals.excess == 0.0,
            chain: Vec::new(),
            carried: Vec::new(),
            is_carried: vec![false; list.order.len()],
            list,
        }
    }

    fn priced(&self, price: f64) -> f64 {
        self.list.problem.cost_of(self.list.totals) + price * self.list.totals.excess
    }

    fn machine_of(&self, task: usize) -> u32 {
        self.list.problem.modes[self.list.schedule[task].mode as usize].machine
    }

    /// Follows the causes back from a task that is past a limit, has a cost for its time, or ends last.
    fn draw_chain(&mut self, rng: &mut Rng) {
        let List { problem, schedule, totals, positions, .. } = &self.list;
        let (for_limits, for_makespan) =
            (totals.excess > 0.0 && rng.chance(CRITICAL_SHARE), problem.model.goal.makespan > 0.0);
        let is_costly = |&task: &usize| {
            let (stated, period) = (&problem.tasks[task], schedule[task].period);
            match for_limits {
                true => stated.excess_in(period) > 0,
                false => {
                    stated.cost_at(period[1]) > 0.0 || for_makespan && period[1] == totals.makespan
                }
            }
        };
        self.chain.clear();
        self.chain.extend((0..schedule.len()).filter(is_costly).map(|task| task as u32));
        let last = rng.pick(&self.chain);
        // A cause may be out of date, so the chain is held to the order.
        let cause = |&task: &u32| {
            let cause = schedule[task as usize].cause;
            (cause != NONE && positions[cause as usize] < positions[task as usize]).then_some(cause)
        };
        self.chain.clear();
        self.chain.extend(std::iter::successors(last, cause));
    }

    fn draw_task(&mut self, rng: &mut Rng) -> usize {
        let any = rng.below(self.list.order.len());
        // Among shared resources, a chain is only one of many reasons for a delay.
        if !rng.chance(if self.machine_of(any) == NONE { VARIANT_SHARE } else { CRITICAL_SHARE }) {
            return any;
        }
        if rng.chance(VARIANT_SHARE) {
            self.draw_chain(rng);
        }
        rng.pick(&self.chain).map_or(any, |task| task as usize)
    }

    /// The position of one of the next tasks to one side that `matters`. On a machine, the nearer is
    /// the likelier.
    fn draw_partner(
        &self,
        position: usize,
        rng: &mut Rng,
        matters: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let order = &self.list.order;
        let has_machine = self.machine_of(order[position] as usize) != NONE;
        let count = if has_machine {
            rng.unit().powf(-PARTNER_SPREAD) as usize
        } else {
            rng.between(1, PLACES_PASSED)
        };
        let matters = |&index: &usize| matters(order[index] as usize);
        if rng.chance(0.5) {
            (0..position).rev().filter(matters).take(count).last()
        } else {
            (position + 1..order.len()).filter(matters).take(count).last()
        }
    }

    /// A mode of the task on this machine, at random.
    fn mode_on(&self, task: usize, machine: u32, rng: &mut Rng) -> Option<u32> {
        let problem = self.list.problem;
        let modes = problem.tasks[task].modes.clone();
        let first = rng.range(modes.clone());
        (first..modes.end)
            .chain(modes.start..first)
            .find(|&mode| problem.modes[mode as usize].machine == machine)
    }

    /// A task, and on a machine with set-ups perhaps the rest of its batch. Returns their positions.
    fn pick_up(&mut self, task: usize, rng: &mut Rng) -> Range<usize> {
        let List { problem, order, positions, schedule, .. } = &self.list;
        let (machine, first) = (self.machine_of(task), positions[task] as usize);
        let length = if problem.setups_of(machine).is_empty() || rng.chance(1.0 - VARIANT_SHARE) {
            1
        } else {
            usize::MAX
        };
        let is_on_machine = |other: &&u32| {
            problem.modes[schedule[**other as usize].mode as usize].machine == machine
        };
        let is_alike =
            |other: &&u32| problem.tasks[**other as usize].family == problem.tasks[task].family;
        self.carried.clear();
        self.carried
            .extend(order[first..].iter().filter(is_on_machine).take(length).take_while(is_alike));
        first..1 + positions[self.carried[self.carried.len() - 1] as usize] as usize
    }

    /// Moves the carried tasks to one end of a part of the trial. They take along what must stay
    /// after them, or before them.
    fn carry(&mut self, part: Range<usize>, to_front: bool) {
        let (problem, part): (&Problem, _) = (self.list.problem, &mut self.list.trial[part]);
        let links = if to_front { &problem.backward.links } else { &problem.forward.links };
        self.carried.drain(..).for_each(|task| self.is_carried[task as usize] = true);
        if to_front {
            part.reverse();
        }
        let mut kept = 0;
        for index in 0..part.len() {
            let task = part[index] as usize;
            self.is_carried[task] |=
                links[task].iter().any(|link| self.is_carried[link.task as usize]);
            if self.is_carried[task] {
                self.carried.push(task as u32);
            } else {
                (part[kept], kept) = (task as u32, kept + 1);
            }
        }
        part[kept..].copy_from_slice(&self.carried);
        self.carried.drain(..).for_each(|task| self.is_carried[task as usize] = false);
        if to_front {
            part.reverse();
        }
    }

    /// Gives each carried task a mode on this machine, if it has one.
    fn transfer(&mut self, machine: u32, rng: &mut Rng) {
        for index in 0..self.carried.len() {
            let task = self.carried[index] as usize;
            if let Some(mode) = (self.machine_of(task) != machine)
                .then(|| self.mode_on(task, machine, rng))
                .flatten()
            {
                self.list.set_mode(task, mode);
            }
        }
    }

    /// Moves a task or its batch past a competitor, perhaps in another mode. Returns what has changed.
    fn insert(&mut self, task: usize, changes_mode: bool, rng: &mut Rng) -> Option<Range<usize>> {
        let (problem, own) = (self.list.problem, self.pick_up(task, rng));
        if changes_mode {
            let modes = problem.tasks[task].modes.clone();
            let other = (modes.len() > 1).then(|| rng.range(modes.start..modes.end - 1))?;
            self.list.set_mode(task, other + u32::from(other >= self.list.schedule[task].mode));
            self.transfer(self.machine_of(task), rng);
        }
        let has_setups = !problem.setups_of(self.machine_of(task)).is_empty();
        let family =
            (has_setups && rng.chance(VARIANT_SHARE)).then_some(problem.tasks[task].family);
        let (machine, mode) = (self.machine_of(task), self.list.schedule[task].mode as usize);
        let is_any =
            machine == NONE || !problem.demands[mode].is_empty() && rng.chance(VARIANT_SHARE);
        let matters = |other: usize| {
            is_any
                || self.machine_of(other) == machine
                    && family.is_none_or(|it| it == problem.tasks[other].family)
        };
        let partner = (!changes_mode || rng.chance(0.5))
            .then(|| self.draw_partner(own.start, rng, matters))
            .flatten();
        let Some(partner) = partner else { return changes_mode.then_some(own) };
        let part = own.start.min(partner)..own.end.max(partner + 1);
        self.carry(part.clone(), partner < own.start);
        Some(part)
    }

    /// Exchanges the positions and the machines of two tasks or batches.
    fn swap(&mut self, task: usize, rng: &mut Rng) -> Option<Range<usize>> {
        let (problem, position) = (self.list.problem, self.list.positions[task] as usize);
        let may_use = |task: usize, machine: u32| {
            problem.modes_of(task).iter().any(|mode| mode.machine == machine)
        };
        let matters = |other: usize| {
            may_use(task, self.machine_of(other)) && may_use(other, self.machine_of(task))
        };
        let partner = self.draw_partner(position, rng, matters)?;
        let [earlier, later] =
            [position.min(partner), position.max(partner)].map(|it| self.list.order[it] as usize);
        let machines = [earlier, later].map(|task| self.machine_of(task));
        let second = self.pick_up(later, rng);
        let batch = self.carried.clone();
        let first = self.pick_up(earlier, rng);
        let part = first.start..first.end.max(second.end);
        self.transfer(machines[1], rng);
        self.carry(part.clone(), false);
        self.carried.extend(batch);
        self.transfer(machines[0], rng);
        self.carry(part.clone(), true);
        Some(part)
    }

    fn try_move(&mut self, step: &mut Step) -> Option<()> {
        let (kind, rng) = (KINDS[step.kind], &mut step.rng);
        let task = self.draw_task(rng);
        if kind == Kind::Justify && rng.chance(VARIANT_SHARE) {
            let position = self.list.positions[task] as usize;
            let other = self.list.order[position.saturating_sub(rng.between(1, PLACES_PASSED))];
            self.list.justify(Some([task, other as usize]), rng);
            return Some(());
        }
        let changed = match kind {
            Kind::Insert | Kind::Mode => self.insert(task, kind == Kind::Mode, rng),
            Kind::Justify if rng.chance(VARIANT_SHARE) => {
                let has_modes = self.list.problem.tasks[task].modes.len() > 1;
                self.insert(task, has_modes, rng)
            }
            _ => self.swap(task, rng),
        }?;
        self.list.decode(changed, self.price, step.tolerance)?.then_some(())?;
        if kind == Kind::Justify {
            self.list.justify(None, rng);
        }
        Some(())
    }
}

impl Model for ListSearch<'_> {
    type Cost = f64;
    type Move = ();
    const MOVES: &'static [&'static str] = MOVE_NAMES;
    const APPLIES_FIRST: bool = true;

    fn cost(&self) -> f64 {
        let (problem, kept) = (self.list.problem, self.list.totals);
        let totals = problem.totals(&self.list.schedule);
        debug_assert_eq!((totals.makespan, totals.excess), (kept.makespan, kept.excess));
        problem.cost_of(totals) + self.price * totals.excess
    }

    fn true_cost(&self, _cost: f64) -> Option<f64> {
        Some(self.priced(self.prices[1]))
    }

    /// A schedule that has just become valid ends the search, so that a listener can hear of it.
    fn is_optimal(&self, cost: f64) -> bool {
        self.list.totals.excess == 0.0 && (!self.began_valid || self.bounds.is_met_by(cost))
    }

    fn temperature_hint(&self) -> TemperatureHint {
        self.temperatures
    }

    fn reweigh(&mut self, _progress: f64) -> bool {
        let factor = PRICE_STEPS[usize::from(self.list.totals.excess == 0.0)];
        self.price = (self.price * factor).clamp(self.prices[0], self.prices[1]);
        self.list.totals.excess > 0.0
    }

    fn propose(&mut self, step: &mut Step) -> Option<((), f64)> {
        let before = self.priced(self.price);
        if self.try_move(step).is_none() {
            self.list.roll_back();
            return None;
        }
        Some(((), self.priced(self.price) - before))
    }

    fn apply(&mut self, (): ()) {
        self.list.commit();
    }

    fn undo(&mut self, (): ()) {
        self.list.roll_back();
    }

    fn save_into(&self, best: &mut Self) {
        best.list.schedule.clone_from(&self.list.schedule);
    }
}
