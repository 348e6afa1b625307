//! The fixed lists that moves draw from.

use super::lagrangian::reduced_cost;
use super::problem::{NONE, Problem};
use crate::models::lists::Lists;

/// Options are drawn up to a reduced cost of this many temperatures.
const REACH: f64 = 4.0;
/// At least so many choices are within reach.
const FEWEST_PROMISING: usize = 200;

/// An item, and the column of one of its options.
pub type Choice = (u32, u32);

pub struct Draws {
    /// The items that may have more than one option.
    pub movable: Vec<u32>,
    /// The items before and after each in the longest rule that lists it, or `NONE`.
    pub neighbours: Vec<[u32; 2]>,
    /// Each item's allowed columns, by how far their reduced cost is above its least. This and the
    /// next two are empty without a table, and where nothing would read them.
    pub columns: Lists<(f64, u32)>,
    /// All choices by the same measure.
    pub promising: Vec<(f64, Choice)>,
    /// The choices that add to each constraint.
    pub entries: Lists<Choice>,
}

impl Draws {
    pub fn new(problem: &Problem, multipliers: &[f64]) -> Self {
        let model = problem.model;
        let mut movable: Vec<u32> = (0..model.items as u32).collect();
        movable.retain(|&item| model.pins[item as usize].is_none());
        let (mut columns, mut promising, mut entries) = (Lists::new(), Vec::new(), Vec::new());
        let needs_entries = !problem.closures.all().is_empty()
            || problem.constraints.iter().any(|constraint| constraint.low > 0.0);
        let differs = !model.costs.is_empty() || !model.bans.is_empty();
        if problem.is_tabulated() && (needs_entries || differs || !multipliers.is_empty()) {
            (0..model.items)
                .for_each(|item| columns.push(ranked_columns(problem, multipliers, item)));
            movable.retain(|&item| columns[item as usize].len() > 1);
            for &item in &movable {
                let own = &columns[item as usize];
                for &(rank, column) in own {
                    // An item's best option is worth a draw only if the item may have left it.
                    promising.extend(
                        (!multipliers.is_empty()).then(|| (rank.max(own[1].0), (item, column))),
                    );
                    problem.for_each_term(
                        item as usize,
                        problem.option_at(column as usize),
                        |term| {
                            entries
                                .extend(needs_entries.then_some((term.constraint, (item, column))));
                        },
                    );
                }
            }
        }
        promising.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let entries = Lists::grouped(problem.constraints.len(), &entries);
        Self { movable, neighbours: neighbours(problem), columns, promising, entries }
    }

    /// How much more an item's second option costs than its first, in reduced costs. It is the
    /// mean without the largest quarter, and 0 without multipliers.
    pub fn typical_regret(&self) -> f64 {
        if self.promising.is_empty() {
            return 0.0;
        }
        let mut regrets: Vec<f64> =
            self.movable.iter().map(|&item| self.columns[item as usize][1].0).collect();
        regrets.sort_unstable_by(f64::total_cmp);
        regrets.truncate(regrets.len() - regrets.len() / 4);
        regrets.iter().sum::<f64>() / regrets.len() as f64
    }

    /// The reach that suits this temperature, and covers at least a few choices.
    pub fn reach(&self, temperature: f64) -> Reach {
        let reduced_cost = REACH * temperature;
        let within = self.promising.partition_point(|choice| choice.0 <= reduced_cost);
        let choices =
            within.max(self.movable.len().min(FEWEST_PROMISING)).min(self.promising.len());
        let reached = self.promising[..choices].last().map_or(0.0, |last| last.0);
        Reach { reduced_cost: reached.max(reduced_cost), choices }
    }
}

/// The reduced cost up to which options are drawn, and how many choices are within it.
#[derive(Clone, Copy)]
pub struct Reach {
    pub reduced_cost: f64,
    pub choices: usize,
}

fn ranked_columns(problem: &Problem, multipliers: &[f64], item: usize) -> Vec<(f64, u32)> {
    let allowed = problem.all_options().filter(|&option| problem.cost(item, option).is_finite());
    let cost = |option| match multipliers {
        [] => problem.cost(item, option),
        _ => reduced_cost(problem, multipliers, item, option),
    };
    let mut costs: Vec<_> =
        allowed.map(|option| (cost(option), problem.column(option) as u32)).collect();
    // Items do not all favour the same one of equal options.
    let turn = item % costs.len();
    costs.rotate_left(turn);
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    costs.iter().map(|&(cost, column)| (cost - costs[0].0, column)).collect()
}

fn neighbours(problem: &Problem) -> Vec<[u32; 2]> {
    let mut neighbours = vec![[NONE; 2]; problem.model.items];
    // The scopes come from short to long.
    for scope in problem.scopes.iter().filter(|scope| scope.rule.measure.is_some()) {
        for pair in scope.rule.items.windows(2) {
            (neighbours[pair[0]][1], neighbours[pair[1]][0]) = (pair[1] as u32, pair[0] as u32);
        }
    }
    neighbours
}
