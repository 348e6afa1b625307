//! Automatic temperatures, from the losses that a model's moves make near a local optimum.

use super::run::Observer;
use super::walk::Walk;
use super::{Budget, Model, Schedule};

/// The share of the budget that goes to finding the local optimum, and a cap on its moves.
const DESCENT: (f64, u64) = (0.02, u64::MAX);
/// The same for the sample of losses.
const PROBE: (f64, u64) = (0.01, 40_000);
/// The share of the sampled losing moves that would pass at the start.
const START_RATE: f64 = 0.09;
/// The same at the end.
const END_RATE: f64 = 0.001;

/// Fills in the temperatures that `schedule` lacks. The walk's state only improves meanwhile.
pub(super) fn calibrate<M: Model>(
    walk: &mut Walk<M>,
    schedule: &mut Schedule,
    budget: &mut Budget,
    observer: &mut Observer,
) {
    for (share, moves) in [DESCENT, PROBE] {
        walk.probed_losses = ((share, moves) == PROBE).then(Vec::new);
        let whole = budget.narrow(share, moves);
        walk.run(budget, budget.used(), 1.0, observer);
        budget.restore(whole);
    }
    let mut losses = walk.probed_losses.take().unwrap_or_default();
    losses.retain(|loss| loss.is_finite());
    let start = schedule.start_temperature.unwrap_or_else(|| {
        temperature_for(&losses, START_RATE).max(schedule.end_temperature.unwrap_or(0.0))
    });
    schedule.start_temperature = Some(start);
    schedule.end_temperature.get_or_insert_with(|| temperature_for(&losses, END_RATE).min(start));
    walk.set_schedule(schedule.clone());
}

/// The temperature at which annealing accepts the share `rate` of `losses`.
fn temperature_for(losses: &[f64], rate: f64) -> f64 {
    let mut losses = losses.to_vec();
    losses.sort_unstable_by(f64::total_cmp);
    // What is this far below the median is rounding noise on a move that changes nothing.
    let noise = losses.get(losses.len() / 2).map_or(0.0, |median| median * 1e-9);
    losses.retain(|&loss| loss > noise);
    let (Some(least), Some(most)) = (losses.first(), losses.last()) else { return 0.0 };
    let (mut low, mut high) = ((least / 50.0).ln(), most.ln());
    for _ in 0..14 {
        let middle = (low + high) / 2.0;
        let temperature = middle.exp();
        let likely = losses.iter().take_while(|&&loss| loss < 20.0 * temperature);
        let passing: f64 = likely.map(|loss| (-loss / temperature).exp()).sum();
        if passing > rate * losses.len() as f64 {
            high = middle;
        } else {
            low = middle;
        }
    }
    high.exp()
}
