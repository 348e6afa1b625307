//! Lagrangian multipliers for the limits of the sums, by the subgradient method.
//!
//! With each limit replaced by a multiplier, every item takes its cheapest option on its own. That
//! gives a lower bound, and a reduced cost that says which options a good answer is likely to use.

use super::problem::Problem;
use crate::Budget;

/// The most steps, and the most choices that all of them together may look at.
const MOST_STEPS: usize = 600;
const MOST_WORK: usize = 100_000_000;
/// The steps halve after so many without a better bound.
const PATIENCE: usize = 15;
const LEAST_STEP: f64 = 1e-6;
/// The share of the last direction that stays in the next, which damps zigzags.
const MOMENTUM: f64 = 0.7;
/// The bound is lowered by this share of the size of its terms, for their rounding errors.
const ROUNDING: f64 = 1e-11;

pub struct Relaxation {
    pub multipliers: Vec<f64>,
    /// It takes every closure to cost nothing.
    pub bound: f64,
}

/// `known_cost` is that of a valid answer, and `amounts` is the scale of each constraint.
/// It is `None` with a function of a sum, without a table, or without the time for one step.
pub fn relax(
    problem: &Problem,
    amounts: &[f64],
    known_cost: f64,
    budget: &mut Budget,
) -> Option<Relaxation> {
    let count = problem.constraints.len();
    if problem.model.costs.is_empty()
        && problem.constraints.iter().all(|constraint| constraint.is_hard)
    {
        return Some(Relaxation { multipliers: vec![0.0; count], bound: 0.0 });
    }
    if problem.has_functions || !problem.is_tabulated() {
        return None;
    }
    let work = problem.model.items * (problem.model.options + 1) + count + 1;
    let (mut multipliers, mut direction) = (vec![0.0; count], vec![0.0; count]);
    let (mut best, mut step, mut idle) = (None::<Relaxation>, 1.0, 0);
    for _ in 0..MOST_STEPS.min(MOST_WORK / work) {
        if budget.out_of_time() || step < LEAST_STEP {
            break;
        }
        let (bound, slopes) = dual(problem, &multipliers);
        if let Some(best) = best.as_ref().filter(|best| bound < 2.0 * best.bound - known_cost) {
            // The step has lost more than there is to gain.
            multipliers.clone_from(&best.multipliers);
            direction.fill(0.0);
            (step, idle) = (step / 2.0, 0);
            continue;
        }
        if best.as_ref().is_none_or(|best| bound > best.bound) {
            (best, idle) = (Some(Relaxation { multipliers: multipliers.clone(), bound }), 0);
        } else if idle == PATIENCE {
            (step, idle) = (step / 2.0, 0);
        } else {
            idle += 1;
        }
        for index in 0..count {
            direction[index] = MOMENTUM * direction[index] + slopes[index] / amounts[index];
        }
        let square: f64 = direction.iter().map(|part| part * part).sum();
        if square == 0.0 || bound >= known_cost {
            break;
        }
        // Polyak's step, in units of each constraint's typical amount.
        let length = step * (known_cost - bound) / square;
        for (index, multiplier) in multipliers.iter_mut().enumerate() {
            let (least, most) = range(problem, index);
            *multiplier =
                (*multiplier + length * direction[index] / amounts[index]).clamp(least, most);
        }
    }
    best.map(|best| Relaxation {
        bound: if has_whole_costs(problem) { best.bound.ceil() + 0.0 } else { best.bound },
        ..best
    })
}

/// Whether every assignment costs a whole number. A closure that has a cost may return any.
fn has_whole_costs(problem: &Problem) -> bool {
    let is_whole = |cost: f64| cost.is_infinite() || cost.fract() == 0.0;
    problem.costs.iter().all(|&cost| is_whole(cost))
        && problem
            .constraints
            .iter()
            .all(|constraint| is_whole(constraint.under) && is_whole(constraint.over))
        && problem
            .scopes
            .iter()
            .all(|scope| scope.rule.unit_cost.is_none() || scope.rule.measure.is_none())
}

/// The multipliers with which the relaxed constraint never costs more than the real one.
fn range(problem: &Problem, index: usize) -> (f64, f64) {
    let constraint = &problem.constraints[index];
    let most = |limit: f64, unit_cost: f64| match constraint.is_hard {
        _ if index < problem.scopes.len() || limit.abs() >= i64::MAX as f64 => 0.0,
        true => f64::INFINITY,
        false => unit_cost,
    };
    (-most(constraint.low, constraint.under), most(constraint.high, constraint.over))
}

pub fn reduced_cost(problem: &Problem, multipliers: &[f64], item: usize, option: usize) -> f64 {
    let mut cost = problem.cost(item, option);
    problem.for_each_term(item, option, |term| {
        cost += multipliers[term.constraint as usize] * term.amount
    });
    cost
}

/// The bound that these multipliers prove, and how it changes with each, within its range.
fn dual(problem: &Problem, multipliers: &[f64]) -> (f64, Vec<f64>) {
    let (mut bound, mut size, mut values) = (0.0, 0.0, vec![0.0; multipliers.len()]);
    for item in 0..problem.model.items {
        let mut cheapest = (f64::INFINITY, 0);
        for option in problem.all_options() {
            let cost = reduced_cost(problem, multipliers, item, option);
            if cost < cheapest.0 {
                cheapest = (cost, option);
            }
        }
        problem.for_each_term(item, cheapest.1, |term| {
            values[term.constraint as usize] += term.amount
        });
        (bound, size) = (bound + cheapest.0, size + cheapest.0.abs());
    }
    for (index, (value, &multiplier)) in values.iter_mut().zip(multipliers).enumerate() {
        let (constraint, (least, most)) = (&problem.constraints[index], range(problem, index));
        let limit = match multiplier {
            0.0 => value.min(constraint.high).max(constraint.low),
            _ if multiplier > 0.0 => constraint.high,
            _ => constraint.low,
        };
        (bound, size) = (bound - multiplier * limit, size + (multiplier * limit).abs());
        *value -= limit;
        if multiplier >= most && *value > 0.0 || multiplier <= least && *value < 0.0 {
            *value = 0.0;
        }
    }
    (bound - ROUNDING * size, values)
}
