//! The short runs that measure a model for its automatic temperatures.
//!
//! One descent leaves from the user's start, and another from a heated copy of its result. Between
//! them, a sample shows what random moves lose. `estimate.rs` turns that into temperatures.

use super::budget::Budget;
use super::cooling::Curve;
use super::estimate::{Descent, estimate};
use super::model::{Model, as_loss};
use super::schedule::{Schedule, TemperatureHint};
use super::stats::{Gains, MoveStats};
use super::thermostat::{SCALE_GAP, Thermostat};
use super::walk::{Walk, Watch};

/// The share of the budget for each half of a descent, for a sample, and for heating.
const PILOT_SHARE: f64 = 0.01;
const HEATING_SHARE: f64 = 0.003;
/// The shares for annealing at the scale of a large penalty. They end when it is settled.
const PENALTY_SHARES: [f64; 3] = [0.02, 0.12, 0.8];
/// They go from this many times above the mean loss to as many times below it.
const PENALTY_SPREAD: f64 = 4.0;
/// A sample of random moves goes on until it has this many losses.
const SAMPLED_LOSSES: u64 = 64;
/// Its first few moves may take this share, so that a pause of the process does not leave it empty.
const FIRST_SAMPLE_SHARE: f64 = 0.05;
/// A temperature at which every finite loss passes.
const HOTTEST: f64 = 1e300;
/// The state is copied only if there is time for this many copies.
const COPIES_TO_SPARE: u64 = 100;

/// The curve for a walk whose schedule lacks a temperature.
pub(super) fn automatic_curve<M: Model>(
    walk: &mut Walk<M>,
    budget: &mut Budget,
    watch: Watch<M>,
) -> Thermostat {
    let hint = walk.mover.tracker.model.temperature_hint();
    Thermostat::hinted(hint).unwrap_or_else(|| match hint {
        TemperatureHint::Factor(factor) if (0.0..f64::INFINITY).contains(&factor) => {
            measure(walk, budget, watch, factor)
        }
        _ => measure(walk, budget, watch, 1.0),
    })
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
    let thermostat = Pilots { walk, budget, watch }.thermostat(factor);
    (walk.schedule, walk.is_pilot) = (schedule, false);
    thermostat
}

struct Pilots<'a, M: Model> {
    walk: &'a mut Walk<M>,
    budget: &'a mut Budget,
    watch: Watch<'a, M>,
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
        estimate(own, heated, mean_loss, factor)
    }

    fn descend(&mut self) -> Descent {
        self.walk.mover.gains = Some(Gains::default());
        let halves = [(); 2].map(|()| self.follow(PILOT_SHARE, Curve::constant(0.0)));
        self.walk.mover.gains = None;
        Descent::new(halves, self.cost())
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
        let thermostat =
            Thermostat::new(PENALTY_SPREAD * mean_loss, mean_loss / PENALTY_SPREAD, f64::INFINITY);
        let first_cost = *cost;
        for (earlier_anneals, share) in PENALTY_SHARES.into_iter().enumerate() {
            self.follow(share, Curve::Corrected(thermostat.clone()));
            let change = self.descend().cost - *cost;
            if change < 0.0 {
                *cost = self.cost();
                kept.clone_from(&self.walk.mover.tracker.model);
            }
            // The first anneal is too short for a loss to say that a longer one will not gain.
            let has_failed = earlier_anneals > 0 && *cost > first_cost - colder;
            if change.abs() < colder || has_failed {
                break;
            }
        }
        self.walk.mover.tracker.jump(|model| model.clone_from(kept));
        smaller_loss
    }

    /// The mean of the first losses that pass at this temperature, or 0. It ends back at `kept`.
    fn sample_loss(&mut self, temperature: f64, kept: &M) -> f64 {
        let Self { walk, budget, .. } = self;
        let (mut sample, mut moves) = (MoveStats::default(), 2 * SAMPLED_LOSSES);
        walk.curve = Curve::constant(temperature);
        for (share, most_moves) in [(FIRST_SAMPLE_SHARE, 4 * moves), (PILOT_SHARE, u64::MAX)] {
            let whole = budget.narrow(share, most_moves);
            while sample.losses < SAMPLED_LOSSES && walk.may_go_on(budget) {
                let outer = budget.narrow(1.0, moves);
                run_pilot(walk, budget, &mut |walk, _| sample.add(&walk.latest));
                budget.restore(outer);
                moves = moves.saturating_mul(2);
            }
            budget.restore(whole);
        }
        walk.mover.tracker.jump(|model| model.clone_from(kept));
        (sample.loss / sample.losses.max(1) as f64).min(HOTTEST)
    }

    /// Goes through a curve in `share` of the budget that is left. Returns any gains that each
    /// round has noted.
    fn follow(&mut self, share: f64, curve: Curve) -> Vec<Gains> {
        let Self { walk, budget, watch } = self;
        let (whole, mut rounds) = (budget.narrow(share, u64::MAX), Vec::new());
        walk.curve = curve;
        run_pilot(walk, budget, &mut |walk, budget| {
            rounds.extend(walk.mover.gains.filter(|gains| gains.count > 0.0));
            watch(walk, budget);
        });
        budget.restore(whole);
        rounds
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
