//! Automatic temperatures, from short pilot runs within the budget.
//!
//! After a descent, two pilots cool through all the scales that the model's losses have. The longer
//! one shows where the cost falls and where the state still moves. The difference of their results
//! shows what more time is worth. If neither matches the descent, the start was good, and the run
//! may keep it by starting colder.

use super::allocation::{self, Level};
use super::budget::Budget;
use super::cooling::Curve;
use super::cost::Cost;
use super::model::{Model, as_loss};
use super::schedule::Schedule;
use super::stats::MoveStats;
use super::walk::{Walk, Watch};

/// The shares of the budget for the descent and for the two pilots.
const DESCENT_SHARE: f64 = 0.01;
const SHORT_PILOT_SHARE: f64 = 0.008;
const LONG_PILOT_SHARE: f64 = 0.032;
/// The shares for the trials that discard and that keep a good start.
const HOT_TRIAL_SHARE: f64 = 0.1;
const COOL_TRIAL_SHARE: f64 = 0.05;
/// A sample of losses has two parts, each with a share and at most so many moves. The first makes
/// sure of a few moves in even the shortest budget.
const SAMPLES: [(f64, u64); 2] = [(0.03, 50), (0.002, 10_000)];
/// The whole budget is expected to add this many times the gain from one pilot to the other,
const GAIN_AFTER_PILOTS: f64 = 1.4;
/// and this share of the gain from the long pilot to the hot trial.
const GAIN_AFTER_TRIAL: f64 = 0.5;
/// The start is kept aside only if there is time for this many copies.
const COPIES_TO_SPARE: u64 = 100;
/// A start that even the cool trial spoilt is kept this many times colder.
const CAUTION: f64 = 3.0;

/// The curve for a walk whose schedule lacks a temperature.
pub(super) fn calibrate<M: Model>(
    walk: &mut Walk<M>,
    budget: &mut Budget,
    watch: Watch<M>,
) -> Curve {
    let plain = Schedule { acceptance: walk.schedule.acceptance, ..Schedule::default() };
    let schedule = std::mem::replace(&mut walk.schedule, plain);
    walk.is_pilot = true;
    let steps = Pilots { walk, budget, watch }.steps();
    (walk.schedule, walk.is_pilot) = (schedule, false);
    steps.map_or(Curve::constant(0.0), Curve::Steps).completing(&walk.schedule)
}

struct Pilots<'a, M: Model> {
    walk: &'a mut Walk<M>,
    budget: &'a mut Budget,
    watch: Watch<'a, M>,
}

impl<M: Model> Pilots<'_, M> {
    /// The temperatures at even steps of the run proper. `None` if no move changes the cost.
    fn steps(&mut self) -> Option<Vec<f64>> {
        let descended = self.follow(DESCENT_SHARE, &[0.0]).0;
        let mut sizes = self.sample_changes();
        // Copies of a huge state would eat the budget, so then the start is not kept.
        let can_copy = self.budget.nanos_left() > COPIES_TO_SPARE * self.walk.mover.copy_nanos;
        let start = can_copy.then(|| self.walk.mover.tracker.model.clone());
        let rough = self.follow(SHORT_PILOT_SHARE, &allocation::ladder(&mut sizes)?.0).0;
        sizes.extend(self.sample_changes());
        let (ladder, ratio) = allocation::ladder(&mut sizes)?;
        let (fine, levels) = self.follow(LONG_PILOT_SHARE, &ladder);

        let worth_of_time = (rough - fine).abs();
        let gain = worth_of_time.max((descended - fine).abs());
        let hot = allocation::from_disorder(&levels, gain, descended < fine);
        let hot = allocation::steps(hot, ratio, worth_of_time);
        let Some(start) = start.filter(|_| descended < fine) else { return Some(hot) };
        let will_beat_start = fine - GAIN_AFTER_PILOTS * (rough - fine) < descended;
        if will_beat_start || allocation::has_lagged(&levels) {
            self.walk.mover.tracker.jump(|model| *model = start);
            return Some(hot);
        }
        let cool = allocation::steps(allocation::from_first_motion(&levels), ratio, 0.0);
        Some(self.choose_by_trials(&start, descended, fine, hot, cool))
    }

    /// Chooses between discarding a good start and keeping it. `start_cost` and `pilot_cost` are
    /// signed as losses.
    fn choose_by_trials(
        &mut self,
        start: &M,
        start_cost: f64,
        pilot_cost: f64,
        hot: Vec<f64>,
        cool: Vec<f64>,
    ) -> Vec<f64> {
        let hot_cost = self.follow(HOT_TRIAL_SHARE, &hot).0;
        self.walk.mover.tracker.jump(|model| model.clone_from(start));
        let gain_to_come = GAIN_AFTER_TRIAL * (pilot_cost - hot_cost).max(0.0);
        // With such a margin, the other trial would only waste time.
        if hot_cost - gain_to_come / 2.0 < start_cost {
            return hot;
        }
        let cool_cost = self.follow(COOL_TRIAL_SHARE, &cool).0;
        if hot_cost - gain_to_come < cool_cost.min(start_cost) {
            return hot;
        }
        if cool_cost < start_cost {
            return cool;
        }
        self.walk.mover.tracker.jump(|model| model.clone_from(start));
        cool.iter().map(|temperature| temperature / CAUTION).collect()
    }

    /// The sizes of the changes that moves would make now. No loss is taken.
    fn sample_changes(&mut self) -> Vec<f64> {
        self.walk.mover.sampled_losses = Some(Vec::new());
        for (share, moves) in SAMPLES {
            let whole = self.budget.narrow(share, moves);
            self.follow(1.0, &[f64::INFINITY]);
            self.budget.restore(whole);
        }
        let losses = self.walk.mover.sampled_losses.take().unwrap_or_default();
        let mut sizes: Vec<f64> = losses.into_iter().map(f64::abs).collect();
        sizes.retain(|size| size.is_normal());
        // What is this far below both the cost and the other changes is a rounding error.
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let cost = self.walk.mover.tracker.cost.to_f64().abs();
        let scale = if cost > 0.0 { cost.min(largest) } else { largest };
        sizes.retain(|&size| size > scale * M::Cost::ROUNDING * M::Cost::ROUNDING.sqrt());
        sizes
    }

    /// Goes through `steps` in `share` of the budget that is left. Returns the cost that it ends
    /// at, signed as a loss, and what it saw on the way.
    fn follow(&mut self, share: f64, steps: &[f64]) -> (f64, Vec<Level>) {
        let Self { walk, budget, watch } = self;
        walk.curve = Curve::Steps(steps.to_vec());
        let whole = budget.narrow(share, u64::MAX);
        let (start, mut cost, mut levels) = (budget.used(), 0.0, Vec::new());
        for level in 0..allocation::LEVELS {
            let progress = |level: f64| level / allocation::LEVELS as f64;
            let until = progress(level as f64 + 1.0);
            walk.recent = MoveStats::default();
            walk.run(budget, start, until, watch);
            // The model takes the pilot's progress for the search's, so it may not end the search.
            while std::mem::take(&mut walk.mover.is_ended) {
                walk.run(budget, start, until, watch);
            }
            // Differences of costs must be numbers, even from a state that has none.
            cost = as_loss::<M>(walk.mover.tracker.cost);
            cost = if cost.is_finite() { cost } else { f64::MAX / 4.0 };
            let temperature = walk.curve.at(progress(level as f64 + 0.5));
            let tries = walk.recent.tries.max(1) as f64;
            let activity = walk.recent.loss / temperature / tries;
            levels.push(Level { temperature, fall: cost, tries, activity });
        }
        budget.restore(whole);
        levels.iter_mut().for_each(|level| level.fall -= cost);
        (cost, levels)
    }
}
