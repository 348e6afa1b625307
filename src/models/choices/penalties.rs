//! The penalty weight of each hard constraint, which rises while it is broken and else falls.

use super::members::Subset;
use super::state::{Aim, State};
use crate::Step;

/// The moves between two updates while seeking validity and while lowering the cost. There are
/// at least two for each weight that an update visits.
const VALIDITY_PERIOD: usize = 200;
const COST_PERIOD: usize = 1000;

/// While seeking validity, a broken constraint gains this share of its first weight, in a greedy
/// search and in the other kind. A kept one loses this share of what it has gained.
const GREEDY_GAIN: f64 = 0.3;
const SLOW_GAIN: f64 = 0.02;
const DECAY: f64 = 0.1;

/// While lowering the cost, a typical violation first costs this many typical changes.
const FIRST_WEIGHT: f64 = 0.5;
/// A weight stays within these multiples of its first value.
const LIGHTEST: f64 = 1e-4;
const HEAVIEST: f64 = 1e6;
/// The share by which a weight rises in one update. Where updates are few, it is as much as adds up
/// to the third figure over a search.
const LEAST_RISE: f64 = 0.02;
const MOST_RISE: f64 = 0.4;
const WHOLE_RISE: f64 = 40.0;
/// Weights fall as fast as keeps so many constraints broken, and at first this share of all too.
const WANTED_BROKEN: f64 = 2.0;
const WANTED_SHARE: f64 = 0.02;
/// From this progress on, weights fall only after a valid state.
const SETTLING: f64 = 0.7;
/// They also rise faster, by this factor for each unit of progress since the last valid state.
const URGENCY: f64 = 100.0;
/// Those of kept constraints then rise too, by this share of that for each unit of progress.
const COMMON_URGENCY: f64 = 5.0;

/// The share of each multiplier that is paid for every unit, at the start and at the end. At 1,
/// unused capacity would look free.
const MULTIPLIER_SHARES: (f64, f64) = (0.93, 0.85);
/// Options are drawn up to a reduced cost of this many temperatures.
const REACH: f64 = 4.0;

#[derive(Clone)]
pub struct Penalties {
    /// Whether there was a valid state since the last update.
    pub has_been_valid: bool,
    /// The constraints that an update visits.
    active: Subset,
    period: usize,
    moves: usize,
    /// The sum of those moves' tolerances, whose mean is the temperature.
    tolerances: f64,
    /// The progress at the latest update, and at the latest one after a valid state.
    progress: f64,
    valid_progress: f64,
    rise: f64,
}

impl Penalties {
    pub fn new(constraints: usize) -> Self {
        Self {
            has_been_valid: false,
            active: Subset::new(constraints),
            period: VALIDITY_PERIOD,
            moves: 0,
            tolerances: 0.0,
            progress: 0.0,
            valid_progress: 0.0,
            rise: 0.0,
        }
    }

    #[inline]
    pub fn is_update_due(&mut self, step: &Step) -> bool {
        if self.moves < self.period {
            (self.moves, self.tolerances) = (self.moves + 1, self.tolerances + step.tolerance);
            return false;
        }
        if self.has_been_valid || step.progress < SETTLING {
            self.valid_progress = step.progress;
        }
        let urgency = 1.0 + URGENCY * (step.progress - self.valid_progress);
        let usual = (WHOLE_RISE * (step.progress - self.progress)).max(LEAST_RISE);
        (self.rise, self.progress) = ((usual * urgency).min(MOST_RISE), step.progress);
        true
    }
}

impl State<'_> {
    fn first_weight(&self, constraint: usize) -> f64 {
        let cost = if self.aim.counts_costs() { FIRST_WEIGHT * self.scales.cost } else { 1.0 };
        cost / self.scales.amounts[constraint]
    }

    pub fn set_up_weights(&mut self) {
        let counts_costs = self.aim.counts_costs();
        self.assignment.cost_factor = f64::from(counts_costs);
        for (index, constraint) in self.assignment.problem.constraints.iter().enumerate() {
            if !constraint.is_hard && !counts_costs {
                self.assignment.levels[index].make_free();
            }
            if constraint.is_hard {
                self.penalties.active.set(index, counts_costs);
                self.assignment.set_weight(index, self.first_weight(index));
            }
            self.assignment.refresh_cost(index);
        }
        self.assignment.tabulate_clashes();
        self.fade_multipliers(0.0);
    }

    /// Returns whether the cost has changed.
    pub fn fade_multipliers(&mut self, progress: f64) -> bool {
        let (first, last) = MULTIPLIER_SHARES;
        for (index, multiplier) in self.scales.multipliers.iter().enumerate() {
            if self.assignment.problem.constraints[index].is_hard {
                self.assignment.levels[index].slope =
                    (first + (last - first) * progress) * multiplier;
                self.assignment.refresh_cost(index);
            }
        }
        !self.scales.multipliers.is_empty()
    }

    fn raised_weight(&self, constraint: usize) -> f64 {
        let (weight, first) =
            (self.assignment.levels[constraint].over, self.first_weight(constraint));
        match self.aim {
            Aim::Validity { is_greedy } => {
                weight + first * if is_greedy { GREEDY_GAIN } else { SLOW_GAIN }
            }
            Aim::Cost(_) => (weight * (1.0 + self.penalties.rise)).min(first * HEAVIEST),
        }
    }

    /// What [`update_weights`](Self::update_weights) will add to the cost.
    pub fn delta_of_update(&self) -> f64 {
        let rise = |&index: &u32| {
            let level = &self.assignment.levels[index as usize];
            level.penalty(level.value) * (self.raised_weight(index as usize) / level.over - 1.0)
        };
        self.broken.members.iter().map(rise).sum()
    }

    #[inline(never)]
    pub fn update_weights(&mut self) {
        for &index in &self.broken.members {
            self.penalties.active.set(index as usize, true);
        }
        let (count, fall) = (self.penalties.active.members.len(), self.fall());
        for position in (0..count).rev() {
            let index = self.penalties.active.members[position] as usize;
            let (level, first) = (&self.assignment.levels[index], self.first_weight(index));
            let weight = match self.aim {
                _ if level.penalty(level.value) > 0.0 => self.raised_weight(index),
                Aim::Cost(_) => {
                    (level.over * (1.0 - fall)).clamp(first * LIGHTEST, first * HEAVIEST)
                }
                _ if level.over > first * (1.0 + SLOW_GAIN / 2.0) => {
                    level.over + DECAY * (first - level.over)
                }
                _ => {
                    self.penalties.active.set(index, false);
                    first
                }
            };
            self.assignment.set_weight(index, weight);
        }
        let penalties = &mut self.penalties;
        self.reach = self.draws.reach(REACH * penalties.tolerances / penalties.period as f64);
        let period = if self.aim.counts_costs() { COST_PERIOD } else { VALIDITY_PERIOD };
        (penalties.period, penalties.moves, penalties.tolerances) = (period.max(2 * count), 0, 0.0);
        penalties.has_been_valid = self.broken.members.is_empty();
    }

    /// The share by which the weight of a kept constraint falls.
    fn fall(&self) -> f64 {
        let Penalties { has_been_valid, progress, valid_progress, rise, .. } = self.penalties;
        if progress > SETTLING && !has_been_valid {
            // A violation may wander from one constraint to the next, so all weights must rise.
            return -rise * (COMMON_URGENCY * (progress - valid_progress)).min(0.5);
        }
        let early_share = WANTED_SHARE * (1.0 - progress / SETTLING).max(0.0);
        rise * (WANTED_BROKEN / self.penalties.active.members.len() as f64 + early_share).min(0.5)
    }
}
