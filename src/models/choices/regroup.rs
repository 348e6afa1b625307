//! The moves that close or open an option. Single changes seldom pass a charge for its use.

use super::UNASSIGNED;
use super::members::option_list;
use super::state::State;
use crate::Rng;

/// An option with more items is vacated less often, since drawing an item favours it.
const SMALL_OPTION: usize = 4;
/// One with more than this many would take too long for one move.
const MOST_ITEMS: usize = 1000;
/// Each of the items looks at all options if there are at most so many, and else at a sample.
const ALL_OPTIONS: usize = 128;
const LOOKS: usize = 24;

impl State<'_> {
    /// Moves all items off the option of `item`, each to the cheapest of some others. If `option`
    /// is unused, `item` opens it.
    pub fn vacate(
        &mut self,
        item: usize,
        option: usize,
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<()> {
        let (problem, old) = (self.assignment.problem, self.assignment.options[item]);
        let list = option_list(problem, old);
        let count = self.members.count(list);
        if !(2..=MOST_ITEMS).contains(&count) || rng.below(count) >= SMALL_OPTION {
            return None;
        }
        // About the most that the rest of the move can gain.
        let mut relief = 0.0;
        problem.for_each_term(item, old, |term| {
            relief += 2.0 * self.assignment.levels[term.constraint as usize].cost.abs()
        });
        if self.members.count(option_list(problem, option)) == 0 {
            self.assignment.change(item, option)?;
        }
        for position in 0..count {
            let member = self.members.at(list, position);
            if self.assignment.options[member] == old {
                self.assignment.lift(member);
                let new = self.cheapest_other_option(member, option, rng);
                self.assignment.place(member, new);
                relief += (problem.cost(member, old) - problem.cost(member, new)).max(0.0);
                let is_hopeless = position > 1 && self.assignment.delta - relief > tolerance;
                if new == old || is_hopeless || problem.deadline.has_passed() {
                    return None;
                }
            }
        }
        Some(())
    }

    /// For a lifted item, among `first` and some more. It is the old one if no other is allowed.
    fn cheapest_other_option(&self, item: usize, first: usize, rng: &mut Rng) -> usize {
        let (problem, old) = (self.assignment.problem, self.assignment.options[item]);
        let (columns, mut best) = (problem.model.options + 1, (f64::INFINITY, old));
        let looks = if columns <= ALL_OPTIONS { columns } else { LOOKS };
        let others = (0..looks).map(|look| match looks == columns {
            true => problem.option_at(look),
            false => self.draw_any_option(item, rng),
        });
        let is_open = |&option: &usize| {
            option == UNASSIGNED || self.members.count(option_list(problem, option)) > 0
        };
        for option in others.filter(is_open).chain([first]).filter(|&option| option != old) {
            let cost = self.assignment.placing_cost(item, option);
            if cost < best.0 {
                best = (cost, option);
            }
        }
        best.1
    }

    /// Opens an unused option with `item`. Every item of a sample that gains by it follows.
    pub fn gather(&mut self, item: usize, option: usize, rng: &mut Rng) -> Option<()> {
        let (problem, movable) = (self.assignment.problem, &self.draws.movable);
        let is_drawn =
            |item: usize, old: usize| problem.cost(item, option) < problem.cost(item, old);
        if !is_drawn(item, self.assignment.options[item]) {
            return None;
        }
        self.assignment.change(item, option)?;
        let (before, after) = movable.split_at(rng.below(movable.len()));
        for other in after.iter().chain(before).take(MOST_ITEMS).map(|&other| other as usize) {
            let delta = self.assignment.delta;
            if problem.deadline.has_passed() {
                return None;
            } else if is_drawn(other, self.assignment.options[other]) {
                self.assignment.lift(other);
                if self.assignment.delta + self.assignment.placing_cost(other, option) < delta {
                    self.assignment.place(other, option);
                } else {
                    self.assignment.put_back(delta);
                }
            }
        }
        Some(())
    }
}
