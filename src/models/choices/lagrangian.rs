//! Lagrangian multipliers for the limits of the sums, by the subgradient method.
//!
//! With each limit replaced by a multiplier, every item takes its cheapest option on its own. That
//! gives a lower bound, and a reduced cost that says which options a good answer is likely to use.

use super::level::{Level, NONE};
use super::problem::{Origin, Problem};
use crate::{Budget, Search};

/// The most steps, and the most choices and terms that all of them together may look at.
const MOST_STEPS: usize = 600;
const MOST_WORK: usize = 200_000_000;
/// The steps halve after this many without a better bound.
const PATIENCE: usize = 15;
/// They halve sooner if there would not be time to do so this often.
const HALVINGS: usize = 40;
const LEAST_SHARE: f64 = 1e-6;
/// The share of the last direction that stays in the next, which damps zigzags.
const MOMENTUM: f64 = 0.7;
/// The bound is lowered by this share of the size of its terms, for their rounding errors.
const ROUNDING: f64 = 1e-11;

/// An estimate takes this many steps, within this share of the budget.
const ESTIMATE_STEPS: usize = 80;
const ESTIMATE_SHARE: f64 = 0.2;
/// Its bound may dip below the first by this share of the gap. Where costs tie, every step along
/// the first subgradient may lead down, and only the next one up.
const ESTIMATE_DIP: f64 = 1e-3;
/// Its sample has at least this many items for each constraint, and at most one in this many of all.
const SAMPLED_PER_CONSTRAINT: usize = 30;
const ITEMS_PER_SAMPLED: usize = 10;

pub struct Relaxation {
    /// By constraint, unless there are none.
    pub multipliers: Vec<f64>,
    pub bound: Option<f64>,
}

/// `options` is the best assignment so far, and has this cost. If it breaks a hard limit, that is
/// widened to suit it, so that the multipliers stay finite.
pub fn relax(problem: &Problem, options: &[usize], cost: f64, budget: &mut Budget) -> Relaxation {
    let mut multipliers = vec![0.0; problem.constraints.len()];
    // The relaxation takes the parts to cost nothing, but a pair may bring a reward.
    let is_bounded = restrict(problem, &mut multipliers)
        && problem.model.pair_tables.iter().all(|it| it.is_hard);
    if !problem.is_tabulated() {
        let has_costs =
            problem.model.costs.len() + problem.model.left_out.len() + problem.curves.len() > 0;
        return Relaxation {
            multipliers: Vec::new(),
            bound: (is_bounded && !has_costs).then_some(0.0),
        };
    }
    let work = problem.table.len() + problem.table_terms.len() + multipliers.len();
    let mut dual = Dual::new(problem, (0..problem.model.items).collect());
    dual.widen_limits_for(options);
    let (bound, multipliers) =
        ascend(dual, multipliers, cost, MOST_STEPS.min(MOST_WORK / work), budget);
    let bound = if has_whole_costs(problem) { bound.ceil() + 0.0 } else { bound };
    Relaxation { multipliers, bound: Some(bound).filter(|it| is_bounded && it.is_finite()) }
}

/// Rough multipliers from a sample of the items, for a problem that is too large for [`relax`] to
/// get far. There are none unless the sample can have many items for each constraint.
pub fn estimate(problem: &Problem, search: &mut Search) -> Vec<f64> {
    let (items, constraints) = (problem.model.items, problem.constraints.len());
    let fewest = SAMPLED_PER_CONSTRAINT * constraints;
    let most =
        (MOST_WORK / MOST_STEPS / (problem.model.options + 1)).min(items / ITEMS_PER_SAMPLED);
    let is_large = !problem.is_tabulated() || problem.table.len() > MOST_WORK / ESTIMATE_STEPS;
    let is_suitable = problem.curves.is_empty() && problem.deadline.slow_call().is_none();
    if !(is_large && is_suitable && (1..=most).contains(&fewest)) {
        return Vec::new();
    }
    let count = (items / ESTIMATE_STEPS).clamp(fewest, most);
    let dual = Dual::new(problem, (0..count).map(|_| search.rng().below(items)).collect());
    let dearest = |&item: &usize| {
        let costs = problem.all_options().map(|option| problem.cost(item, option));
        costs.filter(|cost| cost.is_finite()).fold(f64::MIN, f64::max)
    };
    let cost = dual.weight * dual.items.iter().map(dearest).sum::<f64>();
    search.with_share(ESTIMATE_SHARE, |search| {
        ascend(dual, vec![0.0; constraints], cost, ESTIMATE_STEPS, search.budget()).1
    })
}

/// The best bound within `steps` steps, and its multipliers unless all are 0. It stops at a
/// bound of `cost`.
fn ascend(
    mut dual: Dual,
    mut multipliers: Vec<f64>,
    cost: f64,
    steps: usize,
    budget: &mut Budget,
) -> (f64, Vec<f64>) {
    let problem = dual.problem;
    let (mut direction, mut best) =
        (vec![0.0; multipliers.len()], (f64::NEG_INFINITY, multipliers.clone()));
    let (mut share, mut idle, mut distance, mut farthest) = (1.0, 0, f64::INFINITY, f64::INFINITY);
    let mut least_bound = 0.0;
    for done in 0..steps {
        if budget.out_of_time() || share < LEAST_SHARE {
            break;
        }
        let (left, bound) = (budget.time_left(), dual.solve(&multipliers));
        let times = left.zip(budget.time_left());
        let steps_left =
            times.map_or(f64::INFINITY, |(before, after)| after.div_duration_f64(before - after));
        let patience = PATIENCE.min(steps.min(done.saturating_add(steps_left as usize)) / HALVINGS);
        // A step is taken back if it has lost more than there is to gain, or than all before have won.
        if done == 0 {
            let allowance = if dual.is_sample() { ESTIMATE_DIP * (cost - bound) } else { 0.0 };
            least_bound = bound - allowance;
        }
        let has_overshot = bound < least_bound.max(2.0 * best.0 - cost);
        idle += 1;
        if bound > best.0 {
            (best, idle) = ((bound, multipliers.clone()), 0);
        } else if has_overshot || idle > patience {
            (share, idle, farthest) = (share / 2.0, 0, distance);
        }
        if has_overshot {
            multipliers.clone_from(&best.1);
            direction.fill(0.0);
            continue;
        }
        let momentum = MOMENTUM * patience as f64 / PATIENCE as f64;
        for (index, part) in direction.iter_mut().enumerate() {
            *part = momentum * *part + dual.gradient[index] / problem.amounts[index];
        }
        let norm = direction.iter().map(|part| part * part).sum::<f64>().sqrt();
        if norm == 0.0 || bound >= cost {
            break;
        }
        // Polyak's step, in units of each constraint's typical amount.
        distance = farthest.min(share * (cost - bound) / norm);
        for (index, multiplier) in multipliers.iter_mut().enumerate() {
            let ((least, most), step) =
                (range(&dual.levels[index]), distance * direction[index] / norm);
            *multiplier = (*multiplier + step / problem.amounts[index]).clamp(least, most);
        }
        restrict(problem, &mut multipliers);
    }
    let are_zero = |multipliers: &[f64]| multipliers.iter().all(|&multiplier| multiplier == 0.0);
    // Small multipliers raise no bound where costs tie, but a construction needs them to break ties.
    if dual.is_sample() && are_zero(&best.1) {
        best.1 = multipliers;
    }
    if are_zero(&best.1) {
        best.1.clear();
    }
    best
}

/// Returns whether every curve gives a bound.
fn restrict(problem: &Problem, multipliers: &mut [f64]) -> bool {
    problem
        .curves
        .iter()
        .fold(true, |all, (range, curve)| curve.restrict(&mut multipliers[range.clone()]) & all)
}

/// Whether all costs that the relaxation knows are whole numbers.
fn has_whole_costs(problem: &Problem) -> bool {
    let of_limits =
        problem.constraints.iter().filter(|it| !it.is_hard).flat_map(|it| [it.under, it.over]);
    let of_peaks = problem.model.sums.iter().filter_map(|sums| sums.greatest);
    let mut costs = problem.table.iter().map(|cell| cell.cost).chain(of_limits).chain(of_peaks);
    costs.all(|cost| cost.is_infinite() || cost.fract() == 0.0)
}

/// The multipliers with which the relaxed constraint never costs more than the real one.
pub fn range(level: &Level) -> (f64, f64) {
    let most = |limit: f64, unit_cost: f64| match level.is_hard {
        _ if level.curve != NONE => f64::INFINITY,
        _ if limit.abs() >= i64::MAX as f64 => 0.0,
        true => f64::INFINITY,
        false => unit_cost,
    };
    (-most(level.low, level.under), most(level.high, level.over))
}

#[inline]
pub fn reduced_cost(problem: &Problem, multipliers: &[f64], item: usize, option: usize) -> f64 {
    let cost = problem.cost(item, option);
    if multipliers.is_empty() || cost == f64::INFINITY {
        return cost;
    }
    problem.fold_terms(item, option, cost, |cost, term| {
        cost + multipliers[term.constraint as usize] * term.amount
    })
}

struct Dual<'a> {
    problem: &'a Problem<'a>,
    /// All items or a sample, and how many items each stands for.
    items: Vec<usize>,
    weight: f64,
    /// The constraints with the limits that are relaxed.
    levels: Vec<Level>,
    /// How the latest bound changes with each multiplier, within its range.
    gradient: Vec<f64>,
}

impl<'a> Dual<'a> {
    fn new(problem: &'a Problem<'a>, items: Vec<usize>) -> Self {
        let mut levels = problem.constraints.clone();
        for (level, origin) in levels.iter_mut().zip(&problem.origins) {
            if matches!(origin, Origin::Part(_)) {
                (level.low, level.high) = (f64::MIN, f64::MAX);
            } else if level.curve != NONE {
                (level.low, level.high) = (0.0, 0.0);
            }
        }
        let weight = problem.model.items as f64 / items.len() as f64;
        Self { problem, items, weight, gradient: vec![0.0; levels.len()], levels }
    }

    fn is_sample(&self) -> bool {
        self.weight > 1.0
    }

    fn widen_limits_for(&mut self, options: &[usize]) {
        for (level, value) in self.levels.iter_mut().zip(self.problem.values(options).0) {
            if level.is_hard && level.curve == NONE {
                (level.low, level.high) = (level.low.min(value), level.high.max(value));
            }
        }
    }

    /// The bound that these multipliers prove.
    fn solve(&mut self, multipliers: &[f64]) -> f64 {
        let Self { problem, ref items, weight, ref levels, ref mut gradient } = *self;
        let (mut bound, mut size) = (0.0, 0.0);
        gradient.fill(0.0);
        for &item in items {
            let mut cheapest = (f64::INFINITY, 0);
            for option in problem.all_options() {
                let cost = reduced_cost(problem, multipliers, item, option);
                if cost < cheapest.0 {
                    cheapest = (cost, option);
                }
            }
            problem.for_each_term(item, cheapest.1, |term| {
                gradient[term.constraint as usize] += weight * term.amount
            });
            (bound, size) = (bound + weight * cheapest.0, size + cheapest.0.abs());
        }
        for ((value, &multiplier), level) in gradient.iter_mut().zip(multipliers).zip(levels) {
            let limit = match multiplier {
                0.0 => value.min(level.high).max(level.low),
                _ if multiplier > 0.0 => level.high,
                _ => level.low,
            };
            (bound, size) = (bound - multiplier * limit, size + (multiplier * limit).abs());
            *value -= limit;
            let (least, most) = range(level);
            if multiplier >= most && *value > 0.0 || multiplier <= least && *value < 0.0 {
                *value = 0.0;
            }
        }
        problem.curves.iter().for_each(|(range, curve)| curve.direct(&mut gradient[range.clone()]));
        bound - ROUNDING * size
    }
}
