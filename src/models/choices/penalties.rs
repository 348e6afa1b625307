//! The penalty weight of each hard constraint, which rises while it is broken and else falls.

use super::members::Subset;
use super::scales::Scales;
use super::trial::Assignment;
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
const HEAVIEST: f64 = 1e7;
/// That of a kept constraint rises no higher than this, so a broken one can always outweigh it.
const HEAVIEST_KEPT: f64 = 300.0;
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

/// What a search is after.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Any valid assignment. Costs do not count. A greedy search relies on rising weights, and
    /// any other on its temperature.
    Validity { is_greedy: bool },
    /// The cheapest valid assignment, which costs at least this.
    Cost(f64),
}

impl Aim {
    pub fn counts_costs(self) -> bool {
        matches!(self, Self::Cost(_))
    }
}

#[derive(Clone)]
pub struct Penalties<'a> {
    pub scales: &'a Scales,
    pub aim: Aim,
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

impl<'a> Penalties<'a> {
    /// Gives the assignment its first weights.
    pub fn new(assignment: &mut Assignment, scales: &'a Scales, aim: Aim) -> Self {
        let mut penalties = Self {
            scales,
            aim,
            has_been_valid: false,
            active: Subset::new(assignment.levels.len()),
            period: VALIDITY_PERIOD,
            moves: 0,
            tolerances: 0.0,
            progress: 0.0,
            valid_progress: 0.0,
            rise: 0.0,
        };
        assignment.cost_factor = f64::from(aim.counts_costs());
        for (index, constraint) in assignment.problem.constraints.iter().enumerate() {
            if constraint.is_hard {
                penalties.active.set(index, aim.counts_costs());
                assignment.set_weight(index, penalties.first_weight(index));
            } else if !aim.counts_costs() {
                assignment.levels[index].make_free();
            }
            assignment.refresh_cost(index);
        }
        assignment.tabulate_clashes();
        penalties.fade_multipliers(assignment, 0.0);
        penalties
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

    /// The mean tolerance since the last update.
    pub fn temperature(&self) -> f64 {
        self.tolerances / self.period as f64
    }

    /// Returns whether the cost has changed.
    pub fn fade_multipliers(&self, assignment: &mut Assignment, progress: f64) -> bool {
        let (first, last) = MULTIPLIER_SHARES;
        for (index, multiplier) in self.scales.multipliers.iter().enumerate() {
            if assignment.problem.constraints[index].is_hard {
                assignment.levels[index].slope = (first + (last - first) * progress) * multiplier;
                assignment.refresh_cost(index);
            }
        }
        !self.scales.multipliers.is_empty()
    }

    fn first_weight(&self, constraint: usize) -> f64 {
        let cost = if self.aim.counts_costs() { FIRST_WEIGHT * self.scales.cost } else { 1.0 };
        cost / self.scales.amounts[constraint]
    }

    fn raised(&self, constraint: usize, weight: f64) -> f64 {
        let first = self.first_weight(constraint);
        match self.aim {
            Aim::Validity { is_greedy: true } => weight + GREEDY_GAIN * first,
            Aim::Validity { is_greedy: false } => weight + SLOW_GAIN * first,
            Aim::Cost(_) => (weight * (1.0 + self.rise)).min(first * HEAVIEST),
        }
    }

    /// What [`update`](Self::update) will add to the cost.
    pub fn delta_of_update(&self, assignment: &Assignment, broken: &Subset) -> f64 {
        let rise = |&index: &u32| {
            let level = &assignment.levels[index as usize];
            level.penalty(level.value)
                * (self.raised(index as usize, level.over) / level.over - 1.0)
        };
        broken.members.iter().map(rise).sum()
    }

    #[inline(never)]
    pub fn update(&mut self, assignment: &mut Assignment, broken: &Subset) {
        broken.members.iter().for_each(|&index| _ = self.active.set(index as usize, true));
        let (count, fall) = (self.active.members.len(), self.fall());
        for position in (0..count).rev() {
            let index = self.active.members[position] as usize;
            let (level, first) = (&assignment.levels[index], self.first_weight(index));
            let weight = match self.aim {
                _ if level.penalty(level.value) > 0.0 => self.raised(index, level.over),
                Aim::Cost(_) if fall < 0.0 && level.over > first * HEAVIEST_KEPT => {
                    level.over * (1.0 + fall * DECAY)
                }
                Aim::Cost(_) => (level.over * (1.0 - fall)).max(first * LIGHTEST),
                _ if level.over > first * (1.0 + SLOW_GAIN / 2.0) => {
                    level.over + DECAY * (first - level.over)
                }
                _ => {
                    self.active.set(index, false);
                    first
                }
            };
            assignment.set_weight(index, weight);
        }
        let period = if self.aim.counts_costs() { COST_PERIOD } else { VALIDITY_PERIOD };
        (self.period, self.moves, self.tolerances) = (period.max(2 * count), 0, 0.0);
        self.has_been_valid = broken.members.is_empty();
    }

    /// The share by which the weight of a kept constraint falls.
    fn fall(&self) -> f64 {
        let Penalties { has_been_valid, progress, valid_progress, rise, .. } = *self;
        if progress > SETTLING && !has_been_valid {
            // A violation may wander from one constraint to the next, so all weights must rise.
            return -rise * (COMMON_URGENCY * (progress - valid_progress)).min(0.5);
        }
        let early_share = WANTED_SHARE * (1.0 - progress / SETTLING).max(0.0);
        rise * (WANTED_BROKEN / self.active.members.len() as f64 + early_share).min(0.5)
    }
}
