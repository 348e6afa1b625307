//! The typical sizes of a problem's amounts and costs, from a sample.

use super::UNASSIGNED;
use super::problem::Problem;
use crate::{Rng, Search};

/// The scales come from about this many choices, and from this many changes.
const SAMPLED_CHOICES: usize = 200_000;
const SAMPLED_CHANGES: usize = 100;
/// Slow closures get at most one in so many of the calls that there is time for.
const SAMPLED_PART: usize = 20;

/// The sizes that weights are measured against.
pub struct Scales {
    /// For each constraint, what a choice typically adds to it.
    pub amounts: Vec<f64>,
    /// What a change typically does to the cost.
    pub cost: f64,
    /// Each constraint's Lagrangian multiplier, if they are in use.
    pub multipliers: Vec<f64>,
}

/// Visits a few allowed choices of each item, or of some items if the closures are slow.
pub fn for_sampled_choices(problem: &Problem, rng: &mut Rng, mut visit: impl FnMut(usize, usize)) {
    let (items, columns) = (problem.model.items, problem.model.options + 1);
    let affordable = problem.deadline.calls_left() / SAMPLED_PART;
    let count = (SAMPLED_CHOICES.min(affordable) / items.max(1)).max(2).min(columns);
    for item in (0..items).step_by((items * count).div_ceil(affordable.max(1)).max(1)) {
        let first = rng.below(columns);
        for column in (first..first + count).map(|column| column % columns) {
            let option = problem.option_at(column);
            if problem.cost(item, option).is_finite() {
                visit(item, option);
            }
        }
    }
}

pub fn measure(problem: &Problem, search: &mut Search) -> Scales {
    let mut totals = vec![(0.0, 0.0); problem.constraints.len()];
    let (mut differences, mut last) = (Vec::new(), (usize::MAX, 0.0));
    for_sampled_choices(problem, search.rng(), |item, option| {
        let (cost, mut of_sums) = (problem.cost(item, option), 0.0);
        problem.for_each_term(item, option, |term| {
            let (index, constraint) =
                (term.constraint as usize, &problem.constraints[term.constraint as usize]);
            totals[index] = (totals[index].0 + term.amount.abs(), totals[index].1 + 1.0);
            if !constraint.is_hard {
                of_sums += constraint.under.max(constraint.over) * term.amount.abs()
                    + (problem.function(index, term.amount) - problem.function(index, 0.0)).abs();
            }
        });
        let rival =
            problem.rivals[item].first().map(|rival| &problem.constraints[rival.1 as usize]);
        let of_rival = rival.filter(|rule| !rule.is_hard).map_or(0.0, |rule| rule.over);
        let of_choice = if last.0 == item { (cost - last.1).abs() } else { 0.0 };
        differences.push(of_choice + of_sums + of_rival);
        last = (item, cost);
    });
    differences.retain(|&difference| difference > 0.0);
    let cost = differences.iter().sum::<f64>() / differences.len().max(1) as f64
        + search.with_share(1.0 / SAMPLED_PART as f64, |search| closure_scale(problem, search));
    Scales {
        amounts: totals
            .iter()
            .map(|&(total, count)| if count > 0.0 { total / count } else { 1.0 })
            .collect(),
        cost: if cost.is_normal() { cost } else { 1.0 },
        multipliers: Vec::new(),
    }
}

/// What a change typically does to the cost of the soft closures, in a random assignment.
fn closure_scale(problem: &Problem, search: &mut Search) -> f64 {
    let is_soft = |scope: &&u32| !problem.constraints[**scope as usize].is_hard;
    let has_time = problem.deadline.calls_left() / SAMPLED_PART > problem.model.items;
    if !has_time || !problem.closures.all().iter().any(|scope| is_soft(&scope)) {
        return 0.0;
    }
    let (items, columns) = (problem.model.items, problem.model.options + 1);
    let draw = |item: usize, rng: &mut Rng| {
        let first = rng.below(columns);
        let mut options =
            (first..first + columns).map(|column| problem.option_at(column % columns));
        options.find(|&option| problem.cost(item, option).is_finite()).unwrap_or(UNASSIGNED)
    };
    let mut options: Vec<usize> = (0..items).map(|item| draw(item, search.rng())).collect();
    let (mut total, mut changes, gathered) = (0.0, 0, &mut Vec::new());
    let mut cost_around = |item: usize, options: &[usize]| -> f64 {
        let soft = problem.closures[item].iter().filter(is_soft).map(|&scope| scope as usize);
        soft.map(|scope| {
            problem.constraints[scope].over * problem.violation(scope, options, gathered)
        })
        .sum()
    };
    while changes < SAMPLED_CHANGES && (changes == 0 || !search.budget().out_of_time()) {
        let item = search.rng().below(items);
        let before = cost_around(item, &options);
        options[item] = draw(item, search.rng());
        total += (cost_around(item, &options) - before).abs();
        changes += 1;
    }
    total / changes as f64
}
