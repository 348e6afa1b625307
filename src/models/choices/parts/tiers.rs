//! Soft limits on sums.

use super::SumCost;
use crate::models::choices::assignment::Assignment;
use crate::models::choices::calls::Calls;
use crate::models::choices::compile::Compiler;
use crate::models::choices::level::Level;
use crate::models::choices::statement::Sums;

/// A typical amount beyond a soft limit first costs at most this many temperatures.
const EASED_COST: f64 = 8.0;
/// Between these points of progress, it rises to the stated cost.
const FIRMING: (f64, f64) = (0.5, 0.8);

pub struct BeyondLimits;

impl SumCost for BeyondLimits {
    fn evaluate(&self, _calls: &Calls, sums: &Sums, values: &[i128]) -> f64 {
        let mut total = 0.0;
        for (sum, &value) in values.iter().enumerate() {
            for [(low, under), (high, over)] in sums.tiers().map(|tier| sums.tier(tier, sum)) {
                total += under * (i128::from(low) - value).max(0) as f64;
                total += over * (value - i128::from(high)).max(0) as f64;
            }
        }
        total
    }

    fn compile(&self, compiler: &mut Compiler, index: usize) {
        let (sums, calls) = (&compiler.problem.model.sums[index], compiler.problem.calls);
        let factor = (compiler.factors)(&sums.name);
        let checked = |(limit, cost)| (limit, factor * calls.unit_cost(&sums.name, cost));
        for tier in sums.tiers() {
            compiler.add_sum_constraints(sums, |sum| {
                Level::new(sums.tier(tier, sum).map(checked), false)
            });
        }
        compiler.problem.ease = Some(ease_soft_limits);
    }
}

/// A soft limit that costs many temperatures would stop the search like a wall. So it starts
/// cheaper, doubles at each reweighing that finds it passed, and is whole well before the end.
///
/// Returns whether any cost has changed.
pub fn ease_soft_limits(
    assignment: &mut Assignment,
    first_temperature: f64,
    progress: f64,
) -> bool {
    let (problem, mut has_changed) = (assignment.problem, false);
    let firmness = ((progress - FIRMING.0) / (FIRMING.1 - FIRMING.0)).clamp(0.0, 1.0);
    for ((level, stated), amount) in
        assignment.levels.iter_mut().zip(&problem.constraints).zip(&problem.amounts)
    {
        let lightest = EASED_COST * first_temperature / amount;
        let sides = [
            (&mut level.under, stated.under, level.value < level.low),
            (&mut level.over, stated.over, level.value > level.high),
        ];
        for (cost, whole, is_passed) in
            sides.into_iter().filter(|it| !stated.is_hard && 0.0 < lightest && lightest < it.1)
        {
            let factor = if progress < 0.01 {
                0.0
            } else if is_passed {
                2.0
            } else {
                1.0
            };
            *cost = (*cost * factor).max(lightest * (whole / lightest).powf(firmness)).min(whole);
            has_changed = true;
        }
    }
    has_changed
}
