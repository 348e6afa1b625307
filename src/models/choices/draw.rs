//! What moves draw from: items, their options, their partners and the items next to them.

use super::lagrangian::reduced_cost;
use super::members::option_list;
use super::problem::{NONE, Problem};
use super::state::{Aim, State};
use crate::Rng;
use crate::models::lists::Lists;

/// The share of the moves that start at a broken constraint: in a greedy search for validity, and
/// in any other. A further share starts at a soft limit that is passed.
const GREEDY_FOCUS: f64 = 0.8;
const BROKEN_FOCUS: f64 = 0.25;
const COSTLY_FOCUS: f64 = 0.35;
/// The share of a closure's draws that stay within so many items of the change that broke it.
const NEAR_CULPRIT: f64 = 0.7;
const CULPRIT_DISTANCE: usize = 3;
/// The share of the draws that go by reduced costs, and the fewest choices that they draw from.
const GUIDED_SHARE: f64 = 0.95;
const FEWEST_PROMISING: usize = 200;
/// Among so many options, this share of the other draws takes one of the cheapest, or without a
/// table the one that the item started on.
const MANY_OPTIONS: usize = 12;
const CHEAP_SHARE: f64 = 0.3;
/// With a function of a sum, most options may be empty. This share of the draws takes one in use.
const IN_USE_SHARE: f64 = 0.7;
/// The share of the partners that come from a rule, though the choice has sums to offer one.
const RULE_PARTNER_SHARE: f64 = 0.1;

/// An item, and the column of one of its options.
type Choice = (u32, u32);

pub struct Draws {
    /// The items that may have more than one option.
    pub movable: Vec<u32>,
    /// The items before and after each in the longest rule that lists it, or `NONE`.
    pub neighbours: Vec<[u32; 2]>,
    /// Each item's allowed columns, by how far their reduced cost is above its least. This and the
    /// next two are empty without a table, and where nothing would read them.
    columns: Lists<(f32, u32)>,
    /// All choices by the same measure.
    promising: Vec<(f32, Choice)>,
    /// The choices that add to each constraint.
    entries: Lists<Choice>,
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
        let mut regrets: Vec<f32> =
            self.movable.iter().map(|&item| self.columns[item as usize][1].0).collect();
        regrets.sort_unstable_by(f32::total_cmp);
        regrets.truncate(regrets.len() - regrets.len() / 4);
        f64::from(regrets.iter().sum::<f32>()) / regrets.len() as f64
    }

    /// The reach that covers this reduced cost, and at least a few choices.
    pub fn reach(&self, reduced_cost: f64) -> Reach {
        let within = self.promising.partition_point(|choice| f64::from(choice.0) <= reduced_cost);
        let choices =
            within.max(self.movable.len().min(FEWEST_PROMISING)).min(self.promising.len());
        let reached = self.promising[..choices].last().map_or(0.0, |last| last.0);
        Reach { reduced_cost: reached.max(reduced_cost as f32), choices }
    }
}

/// The reduced cost up to which options are drawn, and how many choices are within it.
#[derive(Clone, Copy)]
pub struct Reach {
    reduced_cost: f32,
    pub choices: usize,
}

fn ranked_columns(problem: &Problem, multipliers: &[f64], item: usize) -> Vec<(f32, u32)> {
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
    costs.iter().map(|&(cost, column)| ((cost - costs[0].0) as f32, column)).collect()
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

impl State<'_> {
    #[inline]
    fn unpacked(&self, (item, column): Choice) -> (usize, usize) {
        (item as usize, self.assignment.problem.option_at(column as usize))
    }

    /// An item and an option for it, from which a move starts.
    #[inline]
    pub fn draw_choice(&self, rng: &mut Rng) -> Option<(usize, usize)> {
        let is_greedy = self.aim == Aim::Validity { is_greedy: true };
        let (luck, broken_focus) =
            (rng.unit(), if is_greedy { GREEDY_FOCUS } else { BROKEN_FOCUS });
        if !self.broken.members.is_empty() && luck < broken_focus {
            return self.draw_remedy(rng.pick(&self.broken.members)? as usize, rng);
        }
        if !self.costly.members.is_empty() && luck > 1.0 - COSTLY_FOCUS {
            return self.draw_remedy(rng.pick(&self.costly.members)? as usize, rng);
        }
        if self.reach.choices > 0 && rng.chance(GUIDED_SHARE) {
            return Some(self.unpacked(self.draws.promising[rng.below(self.reach.choices)].1));
        }
        let item = rng.pick(&self.draws.movable)? as usize;
        Some((item, self.draw_any_option(item, rng)))
    }

    /// A choice that may bring a constraint back within its limits.
    #[inline]
    pub fn draw_remedy(&self, constraint: usize, rng: &mut Rng) -> Option<(usize, usize)> {
        let level = &self.assignment.levels[constraint];
        let item = match self.assignment.problem.scopes.get(constraint) {
            Some(_) if self.culprits[constraint] != NONE && rng.chance(NEAR_CULPRIT) => {
                let (side, distance) = rng.pair_below(2, CULPRIT_DISTANCE + 1);
                let next = |&item: &u32| {
                    Some(self.draws.neighbours[item as usize][side]).filter(|&next| next != NONE)
                };
                std::iter::successors(Some(self.culprits[constraint]), next)
                    .take(distance + 1)
                    .last()? as usize
            }
            Some(scope) => rng.pick(&scope.rule.items)?,
            None if level.value > level.high => self.members.draw(constraint, rng)?,
            None => match rng.pick(&self.draws.entries[constraint]) {
                Some(choice) => return Some(self.unpacked(choice)),
                None => rng.pick(&self.draws.movable)? as usize,
            },
        };
        Some((item, self.draw_option(item, rng)))
    }

    #[inline]
    pub fn draw_option(&self, item: usize, rng: &mut Rng) -> usize {
        if self.reach.choices > 0 && rng.chance(GUIDED_SHARE) {
            let columns = self.promising_columns(item);
            return self.assignment.problem.option_at(columns[rng.below(columns.len())].1 as usize);
        }
        self.draw_any_option(item, rng)
    }

    /// Those within reach, and at least the two best.
    #[inline]
    pub fn promising_columns(&self, item: usize) -> &[(f32, u32)] {
        let columns = &self.draws.columns[item];
        let further =
            columns.iter().skip(2).take_while(|column| column.0 <= self.reach.reduced_cost);
        &columns[..columns.len().min(2 + further.count())]
    }

    #[inline]
    pub fn draw_any_option(&self, item: usize, rng: &mut Rng) -> usize {
        let (problem, options) = (self.assignment.problem, &self.assignment.options);
        let model = problem.model;
        if model.options >= MANY_OPTIONS && !model.costs.is_empty() && rng.chance(CHEAP_SHARE) {
            if !self.draws.columns.all().is_empty() {
                let (columns, rank) = (&self.draws.columns[item], rng.bits().trailing_zeros());
                return problem.option_at(columns[rank as usize % columns.len()].1 as usize);
            }
            if let Some(start) = &model.start {
                return start[item];
            }
        }
        if problem.has_functions && rng.chance(IN_USE_SHARE) {
            return options[rng.below(options.len())];
        }
        if problem.model.bans.is_empty() || self.draws.columns.all().is_empty() {
            let columns = problem.model.options + usize::from(problem.model.is_optional[item]);
            return problem.option_at(rng.below(columns));
        }
        let columns = &self.draws.columns[item];
        problem.option_at(columns[rng.below(columns.len())].1 as usize)
    }

    /// An item that stands in the way of this choice, or one that could take the item's place, or
    /// one that shares a rule with it.
    #[inline]
    pub fn draw_partner(&self, item: usize, option: usize, rng: &mut Rng) -> Option<usize> {
        let problem = self.assignment.problem;
        if problem.has_sources() || !problem.scopes.is_empty() {
            let entered = self.draw_constraint(item, option, rng);
            if entered.is_none() {
                let left = self.draw_constraint(item, self.assignment.options[item], rng);
                if let Some(choice) = left.and_then(|left| rng.pick(&self.draws.entries[left])) {
                    return Some(choice.0 as usize);
                }
            }
            if rng.chance(if entered.is_some() {
                RULE_PARTNER_SHARE
            } else {
                1.0 - RULE_PARTNER_SHARE
            }) {
                let closure = rng.pick(&problem.closures[item]);
                if let Some(scope) = closure.or_else(|| Some(rng.pick(&problem.rivals[item])?.1)) {
                    return rng.pick(&problem.scopes[scope as usize].rule.items);
                }
            }
            if let Some(constraint) = entered {
                return self.members.draw(constraint, rng);
            }
        }
        self.members.draw(option_list(problem, option), rng)
    }

    /// One of the constraints that a choice adds to.
    #[inline]
    fn draw_constraint(&self, item: usize, option: usize, rng: &mut Rng) -> Option<usize> {
        let (problem, mut best) = (self.assignment.problem, (0, None));
        if problem.cost(item, option).is_finite() {
            problem.for_each_term(item, option, |term| {
                best = best.max((rng.bits(), Some(term.constraint as usize)))
            });
        }
        best.1
    }
}
