//! First schedules by a priority rule, and a search for the rule's weights.
//!
//! One such step changes the whole schedule. So on a large problem it gains more than moves of
//! single tasks could in the same time.

use super::bound::Bounds;
use super::decoder::Decoder;
use super::problem::{Placed, Problem, Totals};
use super::timelines::NEVER;
use crate::{Model, Step};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Each of a rule's settings is a power of ten. Its exponent lies within these.
const EXPONENTS: [f64; 2] = [-4.0, 1.0];

/// The exponents for the weights of a task's four [`Features`], for the length of a round of
/// batches, and for the weights of a mode's time and of its cost.
type Rule = [f64; 7];
/// By the latest start, by the due date, by the shortest weighted work, and by the earliest start.
const FIRST_RULES: [Rule; 4] = [
    [-4.0, 0.0, -4.0, -4.0, -4.0, -0.3, 0.0],
    [-3.0, -4.0, 0.0, -4.0, -2.0, -0.3, 0.0],
    [-3.0, -4.0, -4.0, 0.0, -4.0, -0.3, 0.0],
    [0.0, -4.0, -4.0, -4.0, -2.0, -0.3, 0.0],
];

/// The times by which a task may be ranked: its earliest start, its latest start, the date that
/// the latter comes from, and its turn if the least work for each weight goes first.
type Features = [f64; 4];

pub struct Dispatcher<'a> {
    problem: &'a Problem<'a>,
    features: Vec<Features>,
    horizon: f64,
    /// The cost of a unit of time, for a typical task.
    pub rate: f64,
}

impl<'a> Dispatcher<'a> {
    pub fn new(problem: &'a Problem<'a>, bounds: &Bounds) -> Self {
        let count = problem.tasks.len();
        let begin = bounds.earliest.iter().map(|period| period[0]).min().unwrap_or(0);
        let horizon = (bounds.makespan - begin).max(1);
        // By task: its latest start, the date that this comes from, and the greatest rate after it.
        let mut urgencies = vec![(0, 0, 0.0); count];
        for (index, task) in problem.tasks.iter().enumerate().rev() {
            let duration = bounds.durations[index];
            // A deadline comes before a due date at about the same time.
            let limit = task.limits[1].min(task.limits[0] + duration);
            let limit = if limit < NEVER { begin + (limit - begin) / 2 } else { NEVER };
            let date = task.rates[0].0.min(limit).min(bounds.makespan + horizon);
            let (mut urgency, mut rate) = ((date - duration, date), task.rate());
            for link in &problem.backward.links[index] {
                let (start, date, later_rate) = urgencies[link.task as usize];
                urgency = urgency
                    .min((start - link.lag - if link.from_start { 0 } else { duration }, date));
                rate = rate.max(later_rate);
            }
            urgencies[index] = (urgency.0, urgency.1, if limit < NEVER { f64::MAX } else { rate });
        }

        let (mut before, mut features) = (vec![0; count], Vec::new());
        for (task, &(start, date, rate)) in urgencies.iter().enumerate() {
            let earlier = problem.forward.links[task].iter().map(|link| link.task as usize);
            before[task] = earlier.map(|it| before[it] + bounds.durations[it]).max().unwrap_or(0);
            let [earliest, latest, date] =
                [bounds.earliest[task][0], start, date].map(|time| (time - begin) as f64);
            features.push([
                earliest,
                latest,
                date,
                (before[task] + bounds.tails[task]) as f64 / rate.max(1e-9),
            ]);
        }
        let mut ratios = Vec::from_iter(features.iter().map(|it| it[3]));
        ratios.sort_unstable_by(f64::total_cmp);
        for [.., ratio] in &mut features {
            *ratio = horizon as f64 * ratios.partition_point(|other| other < ratio) as f64
                / count as f64;
        }
        let rates = problem.tasks.iter().map(|task| task.rate()).filter(|&rate| rate > 0.0);
        let rate =
            problem.model.goal.makespan + rates.clone().sum::<f64>() / rates.count().max(1) as f64;
        Self { problem, features, horizon: horizon as f64, rate }
    }

    pub fn first_schedule(&self) -> Vec<Placed> {
        self.by_rule(&FIRST_RULES[0])
    }

    /// The tasks in their present order and modes. The others come as early as they can, or else last.
    pub fn by_present_order(&self, new_ones_first: bool) -> Vec<Placed> {
        let present =
            |task: usize| self.problem.model.tasks[self.problem.tasks[task].number].present;
        let key = |task| present(task).map_or(if new_ones_first { -1 } else { NEVER }, |it| it.1);
        self.build(|task| [key(task), 0], |task| present(task).map(|it| it.0), [0.0, 1.0])
    }

    fn by_rule(&self, rule: &Rule) -> Vec<Placed> {
        let [weights @ .., round, time, cost] = rule.map(|exponent| 10_f64.powf(exponent));
        let (total, round) = (weights.iter().sum::<f64>(), round * self.horizon);
        let key = |task: usize| {
            let key = self.features[task]
                .iter()
                .zip(weights)
                .map(|(time, weight)| time * weight)
                .sum::<f64>()
                / total;
            // Each family has its turn once in a round, which makes batches.
            let turn =
                (f64::from(self.problem.tasks[task].family) * std::f64::consts::FRAC_1_PI).fract();
            let batch = if self.problem.longest_setup > 0 {
                ((key / round - turn).floor() + turn) * round
            } else {
                key
            };
            [batch, key].map(ordered_bits)
        };
        self.build(key, |_| None, [time, cost])
    }

    /// Places the tasks by their keys, as far as the precedences allow. Each takes any mode that
    /// it `prefers`. Otherwise it takes the best by its end, its time and its cost.
    fn build(
        &self,
        key: impl Fn(usize) -> [i64; 2],
        prefers: impl Fn(usize) -> Option<usize>,
        [time, cost]: [f64; 2],
    ) -> Vec<Placed> {
        let (problem, count) = (self.problem, self.problem.tasks.len());
        let (mut decoder, mut schedule) =
            (Decoder::new(problem, &problem.forward), vec![Placed::default(); count]);
        let mut waiting = Vec::from_iter(problem.forward.links.each().map(<[_]>::len));
        let entry = |task: usize| Reverse((key(task), task));
        let mut eligible =
            BinaryHeap::from_iter((0..count).filter(|&task| waiting[task] == 0).map(entry));
        while let Some(Reverse((_, index))) = eligible.pop() {
            let (task, preferred) = (&problem.tasks[index], prefers(index));
            let (ready, mut least) =
                (decoder.ready(index, task.release, &schedule), (true, NEVER, 0.0));
            for (number, mode) in task.modes.clone().zip(problem.modes_of(index)) {
                let placed = decoder.find(index, number, ready);
                let busy = mode.duration + decoder.setup_at_end(index, mode.machine);
                let price =
                    self.rate * (placed.period[1] as f64 + time * busy as f64) + cost * mode.cost;
                let rank =
                    (preferred != Some(mode.number as usize), task.excess_in(placed.period), price);
                if rank < least {
                    (schedule[index], least) = (placed, rank);
                }
            }
            decoder.book(index, &schedule[index]);
            for later in problem.backward.links[index].iter().map(|link| link.task as usize) {
                waiting[later] -= 1;
                eligible.extend((waiting[later] == 0).then(|| entry(later)));
            }
        }
        schedule
    }
}

/// A whole number that sorts as the float does.
fn ordered_bits(number: f64) -> i64 {
    let size = number.abs().to_bits() as i64;
    if number < 0.0 { -size } else { size }
}

/// A rule, with its schedule.
#[derive(Clone)]
pub struct RuleSearch<'a> {
    dispatcher: &'a Dispatcher<'a>,
    rule: Rule,
    pub schedule: Vec<Placed>,
    cost: f64,
    /// The cost of a unit of excess.
    price: f64,
    trials: usize,
    bounds: &'a Bounds,
}

impl<'a> RuleSearch<'a> {
    /// It starts from the dispatcher's first schedule.
    pub fn new(
        dispatcher: &'a Dispatcher<'a>,
        bounds: &'a Bounds,
        schedule: Vec<Placed>,
        price: f64,
    ) -> Self {
        let search = Self {
            dispatcher,
            rule: FIRST_RULES[0],
            schedule,
            cost: 0.0,
            price,
            trials: 0,
            bounds,
        };
        Self { cost: search.cost(), ..search }
    }

    fn cost_of(&self, schedule: &[Placed]) -> f64 {
        let problem = self.dispatcher.problem;
        let totals @ Totals { excess, .. } = problem.totals(schedule);
        problem.cost_of(totals) + self.price * excess
    }
}

impl Model for RuleSearch<'_> {
    type Cost = f64;
    type Move = (Rule, Vec<Placed>, f64);
    const MOVES: &'static [&'static str] = &["rule"];

    fn cost(&self) -> f64 {
        self.cost_of(&self.schedule)
    }

    fn is_optimal(&self, cost: f64) -> bool {
        self.bounds.is_met_by(cost)
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, f64)> {
        self.trials += 1;
        let (rng, [low, high]) = (&mut step.rng, EXPONENTS);
        let mut varied = |exponent: f64| match rng.below(self.rule.len()) {
            0 => rng.range(low..high),
            1 | 2 => rng.normal(exponent, 0.3).clamp(low, high),
            _ => exponent,
        };
        let rule =
            FIRST_RULES.get(self.trials).copied().unwrap_or_else(|| self.rule.map(&mut varied));
        let schedule = self.dispatcher.by_rule(&rule);
        let cost = self.cost_of(&schedule);
        Some(((rule, schedule, cost), cost - self.cost))
    }

    fn apply(&mut self, change: Self::Move) {
        (self.rule, self.schedule, self.cost) = change;
    }
}
