//! The shares of the moves and the temperatures, from measurements on a plan.

use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Search;

const SAMPLED_REMOVALS: usize = 60;
const SAMPLED_RUINS: u64 = 1500;
/// The next three have one figure for a cost without spillover, and one for a cost that is all spillover.
/// These are the shares of the moves, in the order of their names.
const MOVE_SHARES: [[f64; 2]; 5] = [[1.0, 0.1], [5.0, 12.0], [8.0, 8.0], [20.0, 1.0], [8.0, 1.0]];
/// The share of the losing ruins that pass at the first temperature, and at the last.
const FIRST_PASSING: [f64; 2] = [0.55, 0.2];
const LAST_PASSING: [f64; 2] = [0.06, 0.02];
/// A search of fewer moves for each item starts colder, as it could not repair what heat destroys.
const AMPLE_MOVES_PER_ITEM: [f64; 2] = [8000.0, 2000.0];

/// The share of a change's cost that arises beyond the next item, from 0 to 1.
///
/// It is 0 for a distance. It is near 1 for tardiness, where a change delays all that follows.
/// There, greedy insertion misjudges places, and small moves do better than ruin and recreate.
#[derive(Clone, Copy)]
pub struct Spillover(f64);

impl Spillover {
    pub fn measure<R: Rules>(mut solution: Solution<R>, search: &mut Search) -> Self {
        let (problem, layout) = (solution.problem, &mut solution.layout);
        let (mut far, mut whole) = (0.0, f64::MIN_POSITIVE);
        for _ in 0..SAMPLED_REMOVALS {
            let item = problem.free_items[search.rng().below(problem.free_items.len())];
            if search.budget().out_of_time() {
                break;
            }
            // The second item of a pair may not be appended without the first.
            let is_needed = matches!(problem.tie(item), Tie::Before(_));
            if is_needed || !layout.is_placed(item) || layout.is_head(layout.next(item)) {
                continue;
            }
            let (previous, next, sequence) =
                (layout.previous(item), layout.next(item), layout.sequence_of(item));
            let (end, rest) = (layout.head(sequence), layout.next(next));
            let mut gain = |rest| {
                let with = layout.cost_with(previous, &[item, next], rest, f64::INFINITY)?;
                Some(with - layout.cost_with(previous, &[next], rest, f64::INFINITY)?)
            };
            if let (Some(near), Some(all)) = (gain(end), gain(rest)) {
                (far, whole) = (far + (all - near).abs(), whole + all.abs());
            }
        }
        Self((far / whole).min(1.0))
    }

    pub fn move_shares(self) -> [f64; 5] {
        MOVE_SHARES.map(|figures| self.blend(figures))
    }

    /// The first and the last temperature for a search of so many moves.
    pub fn temperatures<R: Rules>(
        self,
        solution: Solution<R>,
        search: &mut Search,
        moves: f64,
    ) -> (f64, f64) {
        let ample = self.blend(AMPLE_MOVES_PER_ITEM) * solution.problem.free_items.len() as f64;
        let patience = (moves / ample).cbrt().clamp(0.05, 1.0);
        let losses = sample_losses(solution, search);
        let first = passing(&losses, self.blend(FIRST_PASSING) * patience);
        (first, passing(&losses, self.blend(LAST_PASSING) * patience.sqrt()))
    }

    fn blend(self, [without, with]: [f64; 2]) -> f64 {
        without * (with / without).powf(self.0)
    }
}

fn sample_losses<R: Rules>(mut solution: Solution<R>, search: &mut Search) -> Vec<f64> {
    // A change this small beside the costs is a rounding error.
    let noise = 1e-12 * solution.layout.costs.iter().fold(0.0, |most, cost| cost.abs().max(most));
    let mut losses = Vec::new();
    for _ in 0..SAMPLED_RUINS {
        if search.budget().exhausted() {
            break;
        }
        search.budget().spend(1);
        let item = solution.draw_item(search.rng());
        let change = solution.ruin_and_recreate(item, search.rng(), f64::INFINITY);
        losses.extend(change.map(|change| change.cost).filter(|&loss| loss > noise));
        solution.layout.roll_back();
    }
    losses
}

/// The temperature at which `share` of the losses would pass, or 0 if there are none.
fn passing(losses: &[f64], share: f64) -> f64 {
    let mut low = losses.iter().copied().reduce(f64::min).unwrap_or(0.0).min(f64::MAX) / 10.0;
    let mut high = losses.iter().copied().fold(0.0, f64::max).min(f64::MAX / 4.0) * 2.0;
    for _ in 0..20 {
        let middle = low.sqrt() * high.sqrt();
        let passed: f64 = losses.iter().map(|loss| (-loss / middle).exp()).sum();
        if passed < share * losses.len() as f64 { low = middle } else { high = middle }
    }
    low
}
