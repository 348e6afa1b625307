//! What kind of cost a problem has, from taking items out of a plan.

use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Search;

const SAMPLED_REMOVALS: usize = 60;
/// The shares of the moves, in the order of their names. Each has one figure for a cost without
/// spillover, and one for a cost that is all spillover.
const MOVE_SHARES: [[f64; 2]; 6] =
    [[1.0, 0.003], [5.0, 8.0], [8.0, 16.0], [20.0, 0.1], [8.0, 0.1], [0.1, 0.001]];
/// The first temperature is lowered by at most this factor.
const COLDEST: f64 = 0.05;
/// A cost that is all spillover lowers it by this share.
const SPILLOVER_COOLING: f64 = 0.7;

#[derive(Clone, Copy)]
pub struct Survey {
    /// The share of a change's cost that arises beyond the next item, from 0 to 1.
    ///
    /// It is 0 for a distance. It is near 1 for tardiness, where a change delays all that follows.
    /// There, greedy insertion misjudges places, and small moves do better than ruin and recreate.
    spillover: f64,
    /// The share of the items without which their sequence costs more. It is 0 where the costs
    /// keep the triangle inequality.
    shortcuts: f64,
}

impl Survey {
    pub fn new<R: Rules>(mut solution: Solution<R>, search: &mut Search) -> Self {
        let (problem, layout) = (solution.problem, &mut solution.layout);
        let (mut far, mut whole, mut shortcuts, mut removals) = (0.0, f64::MIN_POSITIVE, 0, 0);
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
                (shortcuts, removals) = (shortcuts + u32::from(all < 0.0), removals + 1);
            }
        }
        let shortcuts = f64::from(shortcuts) / f64::from(removals.max(1));
        Self { spillover: (far / whole).min(1.0), shortcuts }
    }

    pub fn move_shares(self) -> [f64; 6] {
        MOVE_SHARES.map(|[without, with]| without * (with / without).powf(self.spillover))
    }

    /// Without the triangle inequality, near items are no guide, so a move that loses is seldom
    /// undone. No short run can tell that from a search that merely needs more time.
    /// With spillover, the losses of random moves are far greater than those that lead anywhere.
    pub fn temperature_factor(self) -> f64 {
        ((1.0 - self.shortcuts).powi(3) * (1.0 - SPILLOVER_COOLING * self.spillover)).max(COLDEST)
    }
}
