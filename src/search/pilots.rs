//! Automatic temperatures, from the sizes of the changes in two short descents.
//!
//! One descent leaves from the user's start, and the other from a heated copy of its result. What
//! moves gain there sets the last temperature. What random moves lose sets the first, which is
//! lower if the descent was far from its end. The [`Thermostat`] corrects both during the run.

use super::budget::Budget;
use super::cooling::Curve;
use super::model::{Model, as_loss};
use super::schedule::{Cooling, Schedule, TemperatureHint};
use super::stats::MoveStats;
use super::thermostat::{SCALE_GAP, Thermostat};
use super::walk::{Walk, Watch};

/// The share of the budget for each half of a descent, for a sample, and for heating.
const PILOT_SHARE: f64 = 0.01;
const HEATING_SHARE: f64 = 0.003;
/// The shares for annealing at the scale of a large penalty. Each is used if the one before gains.
const PENALTY_SHARES: [f64; 3] = [0.02, 0.12, 0.8];
/// They start at this many mean losses, since the moves that pay no penalty lower the mean.
const PENALTY_START: f64 = 4.0;
/// A sample of random moves goes on until it has this many losses.
const SAMPLED_LOSSES: u64 = 64;
/// A temperature at which every finite loss passes.
const HOTTEST: f64 = 1e300;
/// The state is copied only if there is time for this many copies.
const COPIES_TO_SPARE: u64 = 100;
/// The typical gain is this quantile of a descent's gains.
const TYPICAL_QUANTILE: f64 = 0.4;
/// It is at least this share of the mean loss. With real numbers, a descent polishes without end.
const SMALLEST_GAIN: f64 = 0.003;
/// A start is good if its descent gains less than this share of what the heated copy's does.
const GOOD_START: f64 = 0.03;
/// It is annealed like any other if the copy gets within this share of its gain from it.
const WITHIN_REACH: f64 = 0.4;
/// The factors of the two temperatures, and of the rise in cost that a run allows.
const START_FACTOR: f64 = 0.23;
const END_FACTOR: f64 = 0.13;
const RISE_FACTOR: f64 = 0.7;
/// A run from a temperature that the model names ends this many times colder.
const HINTED_RANGE: f64 = 12.0;

/// The curve for a walk whose schedule lacks a temperature.
pub(super) fn automatic_curve<M: Model>(
    walk: &mut Walk<M>,
    budget: &mut Budget,
    watch: Watch<M>,
) -> Curve {
    let thermostat = match walk.mover.tracker.model.temperature_hint() {
        TemperatureHint::Start(start) if start.is_finite() && start >= 0.0 => {
            Thermostat::new(start, start / HINTED_RANGE, f64::INFINITY)
        }
        TemperatureHint::Factor(factor) if factor.is_finite() && factor >= 0.0 => {
            measure(walk, budget, watch, factor)
        }
        _ => measure(walk, budget, watch, 1.0),
    };
    Curve::Corrected(thermostat).completing(&walk.schedule)
}

fn measure<M: Model>(
    walk: &mut Walk<M>,
    budget: &mut Budget,
    watch: Watch<M>,
    factor: f64,
) -> Thermostat {
    let plain = Schedule { reheats: 0, stall_moves: 0, ..walk.schedule.clone() };
    let schedule = std::mem::replace(&mut walk.schedule, plain);
    walk.is_pilot = true;
    let thermostat = Pilots { walk, budget, watch, gains: Vec::new() }.thermostat(factor);
    (walk.schedule, walk.is_pilot) = (schedule, false);
    thermostat
}

/// What a run at temperature zero has shown.
#[derive(Clone, Copy)]
struct Descent {
    /// The number of improving moves, the typical gain of one, and the gain of all.
    count: f64,
    typical_gain: f64,
    gain: f64,
    /// The share of that gain that came in the second half. It is near 0 if there was ample time.
    late_share: f64,
    /// The cost at the end, signed as a loss.
    cost: f64,
}

struct Pilots<'a, M: Model> {
    walk: &'a mut Walk<M>,
    budget: &'a mut Budget,
    watch: Watch<'a, M>,
    /// For each round of the latest descent, the mean gain of its improving moves, and their number.
    gains: Vec<(f64, u64)>,
}

impl<M: Model> Pilots<'_, M> {
    fn thermostat(&mut self, factor: f64) -> Thermostat {
        let mut own = self.descend();
        let (mut heated, mut mean_loss) = (own, 0.0);
        if self.budget.nanos_left() / COPIES_TO_SPARE > self.walk.closing_nanos() {
            let mut kept = self.walk.mover.tracker.model.clone();
            mean_loss = self.ordinary_loss(&mut kept, &mut own.cost);
            self.follow(HEATING_SHARE, Curve::constant(mean_loss));
            heated = self.descend();
            self.walk.mover.tracker.jump(|model| *model = kept);
        }
        if !mean_loss.is_normal() {
            mean_loss = own.typical_gain;
        }
        let setback = (heated.cost - own.cost).max(0.0);
        let is_start_good = own.gain < GOOD_START * heated.gain;
        let discards_start = is_start_good && setback < WITHIN_REACH * heated.gain;
        let late_share = if is_start_good { heated.late_share } else { own.late_share };
        let guide = if discards_start { heated } else { own };
        let typical_gain = |descent: Descent| descent.typical_gain.max(SMALLEST_GAIN * mean_loss);

        // The slower the descent, the less the run can repair of what heat destroys.
        let ratio = typical_gain(guide) / mean_loss / late_share.powi(2);
        let start = mean_loss * (START_FACTOR * ratio.cbrt()).min(1.0);
        let end = END_FACTOR * typical_gain(guide).min(typical_gain(heated));
        // That much is enough to undo every improving move of a descent.
        let disorder = |descent: Descent| descent.count * typical_gain(descent);
        let rise = RISE_FACTOR * disorder(guide).max(disorder(heated));
        let most_rise = if discards_start { rise + setback } else { rise };
        Thermostat::new(factor * start, factor * end, most_rise)
    }

    fn descend(&mut self) -> Descent {
        self.gains.clear();
        let [early, late] = [(); 2].map(|()| self.follow(PILOT_SHARE, Curve::constant(0.0)));
        self.gains.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (count, gain) = ((early.gains + late.gains) as f64, early.gain + late.gain);
        let mut smaller = 0;
        let typical = self.gains.iter().find(|(_, count_of_round)| {
            smaller += count_of_round;
            smaller as f64 > TYPICAL_QUANTILE * count
        });
        let typical_gain = typical.map_or(0.0, |round| round.0);
        Descent { count, typical_gain, gain, late_share: late.gain / gain, cost: self.cost() }
    }

    /// The mean loss of a random move, without any penalty that dwarfs the other costs.
    ///
    /// Such a penalty gets an anneal of its own. If that gains, it replaces `kept` and its `cost`.
    fn ordinary_loss(&mut self, kept: &mut M, cost: &mut f64) -> f64 {
        let mean_loss = self.sample_loss(HOTTEST, kept);
        let colder = mean_loss / (2.0 * SCALE_GAP);
        let smaller_loss = self.sample_loss(colder, kept);
        if smaller_loss == 0.0 || smaller_loss * SCALE_GAP >= colder {
            return mean_loss;
        }
        for share in PENALTY_SHARES {
            self.follow(
                share,
                Curve::between(PENALTY_START * mean_loss, colder, Cooling::Geometric),
            );
            if self.cost() > *cost - colder {
                break;
            }
            *cost = self.descend().cost;
            kept.clone_from(&self.walk.mover.tracker.model);
        }
        self.walk.mover.tracker.jump(|model| model.clone_from(kept));
        smaller_loss
    }

    /// The mean of the first losses that pass at this temperature, or 0. It ends back at `kept`.
    fn sample_loss(&mut self, temperature: f64, kept: &M) -> f64 {
        let Self { walk, budget, .. } = self;
        let whole = budget.narrow(PILOT_SHARE, u64::MAX);
        let (mut sample, mut moves) = (MoveStats::default(), 2 * SAMPLED_LOSSES);
        walk.curve = Curve::constant(temperature);
        while sample.losses < SAMPLED_LOSSES && walk.may_go_on(budget) {
            let outer = budget.narrow(1.0, moves);
            run_pilot(walk, budget, &mut |walk, _| sample.add(&walk.latest));
            budget.restore(outer);
            moves = moves.saturating_mul(2);
        }
        budget.restore(whole);
        walk.mover.tracker.jump(|model| model.clone_from(kept));
        (sample.loss / sample.losses.max(1) as f64).min(HOTTEST)
    }

    /// Goes through a curve in `share` of the budget that is left.
    fn follow(&mut self, share: f64, curve: Curve) -> MoveStats {
        let Self { walk, budget, watch, gains } = self;
        let (whole, mut done) = (budget.narrow(share, u64::MAX), MoveStats::default());
        walk.curve = curve;
        run_pilot(walk, budget, &mut |walk, budget| {
            let round = &walk.latest;
            // Leaving a state of infinite cost says nothing about the moves.
            if round.gains > 0 && round.gain < HOTTEST {
                gains.push((round.gain / round.gains as f64, round.gains));
                done.add(round);
            }
            watch(walk, budget);
        });
        budget.restore(whole);
        done
    }

    fn cost(&self) -> f64 {
        as_loss::<M>(self.walk.mover.tracker.cost)
    }
}

/// Walks to the end of the budget. A model takes the pilot's progress for the search's, so it may
/// not end the search.
fn run_pilot<M: Model>(walk: &mut Walk<M>, budget: &mut Budget, watch: Watch<M>) {
    let start = budget.used();
    walk.run(budget, start, 1.0, watch);
    while std::mem::take(&mut walk.mover.is_ended) {
        walk.run(budget, start, 1.0, watch);
    }
}
