//! What kind of cost a problem has, and its scale, from trial changes to a plan.

use super::model::MoveKind;
use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Search;

const SAMPLED_REMOVALS: usize = 60;
/// Small moves are tried until the first number of them has lost, or the second was tried.
const SAMPLED_MOVES: [usize; 2] = [500, 10_000];
/// The shares of the moves, in the order of their names. Each has one figure for a cost without
/// spillover, and one for a cost that is all spillover.
const MOVE_SHARES: [[f64; 2]; 6] =
    [[1.0, 0.003], [5.0, 8.0], [8.0, 16.0], [20.0, 0.1], [8.0, 0.1], [0.1, 0.001]];
/// The first and the last temperature, in units of a typical change.
const TEMPERATURES: [f64; 2] = [2.5, 0.025];
/// The first temperature is lowered by at most this factor.
const COLDEST: f64 = 0.01;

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
    /// What an item typically adds to its sequence, plus a low loss of a small move. Both are
    /// quantiles, which rare penalties do not sway.
    change: f64,
}

fn quantile(mut values: Vec<f64>, divisor: usize) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / divisor).copied().unwrap_or(0.0)
}

impl Survey {
    pub fn new<R: Rules>(mut solution: Solution<R>, search: &mut Search) -> Self {
        let (problem, layout) = (solution.problem, &mut solution.layout);
        let draw = |search: &mut Search| {
            search.rng().pick(&problem.free_items).filter(|_| !search.budget().out_of_time())
        };
        let (mut far, mut gains, mut shortcuts) = (0.0, Vec::new(), 0.0);
        for item in (0..SAMPLED_REMOVALS).map_while(|_| draw(search)) {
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
                (far, shortcuts) = (far + (all - near).abs(), shortcuts + f64::from(all < 0.0));
                gains.push(all.abs());
            }
        }

        let mut losses = Vec::new();
        for kind in [MoveKind::Relocate, MoveKind::Swap].repeat(SAMPLED_MOVES[1] / 2) {
            let Some(item) = draw(search).filter(|_| losses.len() < SAMPLED_MOVES[0]) else {
                break;
            };
            let tried = solution.propose_exchange(kind, item, search.rng(), f64::MAX);
            losses.extend(tried.map(|(_, delta)| delta).filter(|&delta| delta > 0.0));
            solution.layout.roll_back();
        }
        Self {
            spillover: (far / (f64::MIN_POSITIVE + gains.iter().sum::<f64>())).min(1.0),
            shortcuts: shortcuts / gains.len().max(1) as f64,
            change: quantile(gains, 2) + quantile(losses, 4),
        }
    }

    pub fn move_shares(self) -> [f64; 6] {
        MOVE_SHARES.map(|[without, with]| without * (with / without).powf(self.spillover))
    }

    /// Without the triangle inequality, near items are no guide, so a move that loses is seldom
    /// undone. With spillover, the losses of random moves are far greater than those that lead anywhere.
    pub fn temperatures(self) -> [f64; 2] {
        let factor = ((1.0 - self.shortcuts).powi(3) * (1.0 - self.spillover).powi(2)).max(COLDEST);
        [TEMPERATURES[0] * self.change * factor, TEMPERATURES[1] * self.change * factor.sqrt()]
    }
}
