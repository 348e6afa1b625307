//! A schedule with its tasks listed by their starts, and the decoding of a changed list.

use super::decoder::Decoder;
use super::problem::{Placed, Problem, Totals};
use super::timelines::NEVER;
use crate::Rng;
use std::ops::Range;

/// A task that is placed anew may start as early as the task this many places before the change.
/// The decoding goes on for as many tasks after the last that has moved.
const MARGIN: usize = 24;

#[derive(Clone)]
pub struct List<'a> {
    pub problem: &'a Problem<'a>,
    /// It keeps every rule but the tasks' limits.
    pub schedule: Vec<Placed>,
    pub totals: Totals,
    pub order: Vec<u32>,
    /// By task, its index in the order.
    pub positions: Vec<u32>,
    /// A copy of the order, which differs only during a trial.
    pub trial: Vec<u32>,
    /// What the trial has changed: a part of the order, and tasks, with their earlier places.
    touched: Range<usize>,
    journal: Vec<(u32, Placed)>,
    earlier_totals: Totals,
    forward: Decoder<'a>,
    backward: Decoder<'a>,
    keys: Vec<i64>,
}

impl<'a> List<'a> {
    pub fn new(problem: &'a Problem<'a>, schedule: Vec<Placed>) -> Self {
        let (order, totals) = (Vec::from_iter(0..schedule.len() as u32), problem.totals(&schedule));
        let mut list = Self {
            problem,
            totals,
            earlier_totals: totals,
            positions: order.clone(),
            trial: order.clone(),
            touched: 0..order.len(),
            journal: Vec::new(),
            forward: Decoder::new(problem, &problem.forward),
            backward: Decoder::new(problem, &problem.backward),
            keys: vec![0; order.len()],
            order,
            schedule,
        };
        list.commit();
        list
    }

    /// A schedule that keeps the rules, from the order and the modes of one that need not.
    pub fn decoded(problem: &'a Problem<'a>, schedule: Vec<Placed>, rng: &mut Rng) -> Vec<Placed> {
        let mut list = Self::new(problem, schedule);
        list.decode(0..list.order.len(), 0.0, f64::INFINITY);
        list.commit();
        list.justify(None, rng);
        list.schedule
    }

    /// Gives a task another mode for the trial. It must be among those that are then decoded.
    pub fn set_mode(&mut self, task: usize, mode: u32) {
        let (problem, old) = (self.problem, self.schedule[task]);
        self.journal.push((task as u32, old));
        self.totals.sum +=
            problem.modes[mode as usize].cost - problem.modes[old.mode as usize].cost;
        self.schedule[task].mode = mode;
    }

    /// Places the tasks of the trial anew from the part that has `changed`, until the old schedule
    /// holds again. Returns whether any task has moved.
    ///
    /// It gives up once the cost, with `price` for each unit of excess, has risen by more than
    /// `tolerance` and goes on rising.
    pub fn decode(&mut self, changed: Range<usize>, price: f64, tolerance: f64) -> Option<bool> {
        let Self { problem, schedule, trial, forward, totals, .. } = self;
        let first = changed.start.saturating_sub(MARGIN);
        let floor = if first > 0 { schedule[trial[first] as usize].period[0] } else { 0 };
        totals.makespan = problem.frozen_totals.makespan;
        let may_meet_frozen = problem.longest_setup > 0 && problem.has_frozen_bookings;
        forward.clear();
        let mut index = 0;
        for &task in &trial[..changed.start] {
            let placed = &schedule[task as usize];
            if placed.period[1] + problem.longest_setup >= floor {
                // A later task may have stood between this one and a frozen one, and saved a set-up.
                let ready = (placed.period[0], placed.cause);
                if may_meet_frozen
                    && forward.find(task as usize, placed.mode, ready).period != placed.period
                {
                    break;
                }
                forward.book(task as usize, placed);
            }
            (index, totals.makespan) = (index + 1, totals.makespan.max(placed.period[1]));
        }
        let first = first.min(index);

        // A task that starts after `reach` is touched by no move so far, nor by a change of mode.
        let delay = problem.longest_setup.max(problem.longest_lag);
        let mut reach =
            self.journal.iter().map(|entry| entry.1.period[1] + delay).max().unwrap_or(-NEVER);
        let (mut latest, mut earlier_rise) = (changed.end, f64::INFINITY);
        while let Some(task) = trial.get(index).map(|&task| task as usize) {
            let old = schedule[task];
            if index >= latest + MARGIN && old.period[0] > reach {
                break;
            }
            forward.place(task, problem.tasks[task].release.max(floor), schedule);
            let new = &schedule[task];
            (index, totals.makespan) = (index + 1, totals.makespan.max(new.period[1]));
            if new.period != old.period {
                self.journal.push((task as u32, old));
                let [before, after] = [&old, new].map(|placed| problem.charges(task, placed));
                totals.sum += after[0] - before[0];
                totals.excess += after[1] - before[1];
                (latest, reach) =
                    (latest.max(index), reach.max(old.period[1].max(new.period[1]) + delay));
            }
            if index > changed.end && (index - changed.end) % MARGIN == 0 {
                let rise = totals.sum - self.earlier_totals.sum
                    + price * (totals.excess - self.earlier_totals.excess);
                if rise > tolerance && rise > earlier_rise {
                    self.touched = first..index;
                    return None;
                }
                earlier_rise = rise;
            }
        }
        let ends = trial[index..].iter().map(|&task| schedule[task as usize].period[1]);
        totals.makespan = ends.fold(totals.makespan, i64::max);
        self.touched = first..index;
        Some(!self.journal.is_empty())
    }

    /// Moves every task as late as it can go at no cost, and then as early as it can. That closes
    /// gaps, and is known as forward-backward improvement.
    ///
    /// On the way back, two tasks may have their turns `exchanged`.
    pub fn justify(&mut self, exchanged: Option<[usize; 2]>, rng: &mut Rng) {
        let Self { problem, schedule, trial, keys, .. } = self;
        self.journal.extend((0..).zip(schedule.iter().copied()));
        self.touched = 0..trial.len();
        for is_backward in [true, false] {
            let decoder = if is_backward { &mut self.backward } else { &mut self.forward };
            keys.iter_mut().zip(&*schedule).for_each(|(key, placed)| *key = -placed.period[1]);
            trial.reverse();
            if let Some([a, b]) = exchanged.filter(|_| is_backward) {
                keys.swap(a, b);
            }
            let may_be_linked = problem.has_start_lags || is_backward && exchanged.is_some();
            if may_be_linked {
                decoder.raise_keys(trial, keys);
            }
            trial.sort_by_key(|&task| keys[task as usize]);
            // Tasks that end together have no precedence, unless one takes no time.
            for index in (1..trial.len()).filter(|_| !may_be_linked) {
                let [a, b] = [index - 1, index].map(|index| schedule[trial[index] as usize].period);
                if a[1] == b[1] && a[0].max(b[0]) < a[1] && rng.chance(0.5) {
                    trial.swap(index - 1, index);
                }
            }
            decoder.clear();
            for index in trial.iter().map(|&task| task as usize) {
                let (task, [start, end]) = (&problem.tasks[index], schedule[index].period);
                let dates = [
                    task.rates[0].0,
                    task.rates[1].0,
                    task.limits[1],
                    task.limits[0] + end - start,
                ];
                let latest_end = || dates.into_iter().fold(self.totals.makespan, i64::min).max(end);
                decoder.place(
                    index,
                    if is_backward { -latest_end() } else { task.release },
                    schedule,
                );
            }
        }
        self.totals = problem.totals(schedule);
    }

    /// Keeps the trial.
    pub fn commit(&mut self) {
        let touched = std::mem::take(&mut self.touched);
        self.trial[touched.clone()].sort_by_key(|&task| self.schedule[task as usize].period[0]);
        for index in touched {
            self.order[index] = self.trial[index];
            self.positions[self.trial[index] as usize] = index as u32;
        }
        self.journal.clear();
        self.earlier_totals = self.totals;
    }

    /// Takes the trial back.
    pub fn roll_back(&mut self) {
        let touched = std::mem::take(&mut self.touched);
        self.trial[touched.clone()].copy_from_slice(&self.order[touched]);
        self.journal
            .drain(..)
            .rev()
            .for_each(|(task, placed)| self.schedule[task as usize] = placed);
        self.totals = self.earlier_totals;
    }
}
