//! Automatic temperatures, from short pilot runs within the budget.
//!
//! After a descent, two pilots cool through all the scales that the model's losses have. The longer
//! one shows where the cost falls and where the state still moves, and the two together show what
//! more time is worth. If neither matches the descent, the start was good, and two trial runs
//! decide whether to melt it or to keep it.

use super::allocation::{self as curve, Level};
use super::budget::Budget;
use super::cooling::Curve;
use super::cost::Cost;
use super::model::{Model, as_loss};
use super::schedule::Schedule;
use super::walk::{Walk, Watch};

/// The shares of the budget for the descent and for the two pilots.
const DESCENT_SHARE: f64 = 0.01;
const SHORT_PILOT_SHARE: f64 = 0.008;
const LONG_PILOT_SHARE: f64 = 0.032;
/// The shares for the trials that melt and that keep a good start.
const MELTING_TRIAL_SHARE: f64 = 0.1;
const THAWING_TRIAL_SHARE: f64 = 0.05;
/// A sample of losses has two parts, each with a share and at most so many moves. The first makes
/// sure of a few moves in even the shortest budget.
const PROBES: [(f64, u64); 2] = [(0.03, 50), (0.002, 10_000)];
/// How many temperatures a pilot measures.
const LEVELS: usize = 40;
/// A pilot ends this many times below the smallest losses.
const BELOW_LOSSES: f64 = 15.0;
/// A run starts at most this many times below its pilots, or twice that from a good start.
const MOST_LAG: f64 = 4.0;
/// The whole budget is expected to add this share of the gain from the pilot to the trial.
const GAIN_TO_COME: f64 = 0.5;
/// The start is kept aside only if there is time for this many copies.
const COPIES_TO_SPARE: u64 = 100;
/// A start that even the gentle trial spoilt is kept this many times colder.
const CAUTION: f64 = 3.0;

/// The curve for a walk whose schedule lacks a temperature.
pub(super) fn calibrate<M: Model>(
    walk: &mut Walk<M>,
    budget: &mut Budget,
    watch: Watch<M>,
) -> Curve {
    let plain = Schedule { acceptance: walk.schedule.acceptance, ..Schedule::default() };
    let schedule = std::mem::replace(&mut walk.schedule, plain);
    let steps = Pilots { walk, budget, watch }.curve();
    walk.schedule = schedule;
    steps.map_or(Curve::constant(0.0), Curve::Steps).completing(&walk.schedule)
}

struct Pilots<'a, M: Model> {
    walk: &'a mut Walk<M>,
    budget: &'a mut Budget,
    watch: Watch<'a, M>,
}

impl<M: Model> Pilots<'_, M> {
    /// The temperatures for the run proper. `None` if no move changes the cost.
    fn curve(&mut self) -> Option<Vec<f64>> {
        let descended = self.follow(DESCENT_SHARE, vec![0.0]).0;
        let (hot, cold) = self.scales()?;
        // Copies of a huge state would eat the budget, so then the start is not kept.
        let can_copy = self.budget.nanos_left() > COPIES_TO_SPARE * self.walk.mover.copy_nanos;
        let start = can_copy.then(|| self.walk.mover.tracker.model.clone());
        let rough = self.follow(SHORT_PILOT_SHARE, geometric(hot, cold)).0;
        let cold = self.scales().map_or(cold, |scales| scales.1.min(cold));
        let (fine, levels) = self.follow(LONG_PILOT_SHARE, geometric(hot, cold));

        let (ratio, worth_of_time) = (levels[1].temperature / hot, (rough - fine).abs());
        let most_lag = if descended < fine { 2.0 * MOST_LAG } else { MOST_LAG };
        let melting =
            curve::melting(&levels, worth_of_time.max((descended - fine).abs()), most_lag);
        let melting = curve::spread(melting, ratio, worth_of_time);
        let Some(start) = start.filter(|_| descended < fine) else { return Some(melting) };

        let thawing = curve::spread(curve::thawing(&levels), ratio, 0.0);
        let melted = self.follow(MELTING_TRIAL_SHARE, melting.clone()).0;
        self.walk.mover.tracker.jump(|model| model.clone_from(&start));
        let kept = self.follow(THAWING_TRIAL_SHARE, thawing.clone()).0;
        if melted - GAIN_TO_COME * (fine - melted) < kept.min(descended) {
            return Some(melting);
        }
        if kept < descended {
            return Some(thawing);
        }
        self.walk.mover.tracker.jump(|model| *model = start);
        Some(thawing.iter().map(|temperature| temperature / CAUTION).collect())
    }

    /// A temperature above most of the changes that moves make now, and one far below them.
    fn scales(&mut self) -> Option<(f64, f64)> {
        self.walk.mover.sampled_losses = Some(Vec::new());
        for (share, moves) in PROBES {
            let whole = self.budget.narrow(share, moves);
            self.follow(1.0, vec![f64::INFINITY]);
            self.budget.restore(whole);
        }
        let mut sizes: Vec<f64> =
            self.walk.mover.sampled_losses.take()?.into_iter().map(f64::abs).collect();
        sizes.retain(|size| size.is_normal());
        sizes.sort_unstable_by(f64::total_cmp);
        let hot = *sizes.get(sizes.len() * 9 / 10)?;
        // What is this far below the rest is rounding, on a move that changes nothing.
        sizes.retain(|&size| size > hot * M::Cost::ROUNDING * M::Cost::ROUNDING.sqrt());
        Some((hot, sizes[sizes.len() / 100] / BELOW_LOSSES))
    }

    /// Follows a curve for `share` of the budget that is left. Returns the cost that it ends at,
    /// signed as a loss, and what it saw on the way.
    fn follow(&mut self, share: f64, curve: Vec<f64>) -> (f64, Vec<Level>) {
        let Self { walk, budget, watch } = self;
        walk.curve = Curve::Steps(curve);
        let whole = budget.narrow(share, u64::MAX);
        let (start, mut cost, mut levels) = (budget.used(), 0.0, Vec::new());
        for level in 0..LEVELS {
            let temperature = walk.curve.at((level as f64 + 0.5) / LEVELS as f64);
            let before = walk.totals;
            walk.run(budget, start, (level + 1) as f64 / LEVELS as f64, watch);
            let (loss, tries) = (walk.totals.loss - before.loss, walk.totals.tries - before.tries);
            cost = as_loss::<M>(walk.mover.tracker.cost);
            let tries = tries.max(1) as f64;
            levels.push(Level {
                temperature,
                fall: cost,
                tries,
                activity: loss / temperature / tries,
            });
        }
        budget.restore(whole);
        levels.iter_mut().for_each(|level| level.fall -= cost);
        (cost, levels)
    }
}

fn geometric(hot: f64, cold: f64) -> Vec<f64> {
    (0..LEVELS).map(|level| hot * (cold / hot).powf(level as f64 / LEVELS as f64)).collect()
}
