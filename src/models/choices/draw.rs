//! Drawing the items, the options and the partners of moves.

use super::candidates::Choice;
use super::members::option_list;
use super::penalties::Aim;
use super::problem::NONE;
use super::state::State;
use crate::Rng;

/// The share of the moves that start at a broken constraint: in a greedy search for validity, and
/// in any other. A further share starts at a soft limit that is passed.
const GREEDY_FOCUS: f64 = 0.8;
const BROKEN_FOCUS: f64 = 0.25;
const COSTLY_FOCUS: f64 = 0.35;
/// The share of a closure's draws that stay within so many items of the change that broke it.
const NEAR_CULPRIT: f64 = 0.7;
const CULPRIT_DISTANCE: usize = 3;
/// The share of the draws that go by reduced costs.
const GUIDED_SHARE: f64 = 0.95;
/// Among so many options, this share of the other draws takes one of the cheapest. Without a
/// table, that is the best of a sample and of the one that the item started on.
const MANY_OPTIONS: usize = 12;
const CHEAP_SHARE: f64 = 0.3;
const CHEAP_SAMPLE: usize = 16;
/// With a function of a sum, most options may be empty. This share of the draws takes one in use.
const IN_USE_SHARE: f64 = 0.7;
/// The share of the partners that come from a rule, though the choice has sums to offer one.
const RULE_PARTNER_SHARE: f64 = 0.1;

impl State<'_> {
    #[inline]
    fn unpacked(&self, (item, column): Choice) -> (usize, usize) {
        (item as usize, self.assignment.problem.option_at(column as usize))
    }

    /// An item and an option for it, from which a move starts.
    #[inline]
    pub fn draw_choice(&self, rng: &mut Rng) -> Option<(usize, usize)> {
        let is_greedy = self.penalties.aim == Aim::Validity { is_greedy: true };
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
    pub fn promising_columns(&self, item: usize) -> &[(f64, u32)] {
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
            let sample = (0..CHEAP_SAMPLE).map(|_| rng.below(model.options));
            let candidates = sample.chain(model.start.as_ref().map(|start| start[item]));
            let others = candidates.filter(|&option| option != options[item]);
            let costed = others.map(|option| (problem.cost(item, option), option));
            return costed.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(options[item], |best| best.1);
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
