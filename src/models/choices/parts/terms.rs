//! The terms that are no loads: those that are listed, and those that a closure computes.

use crate::models::choices::UNASSIGNED;
use crate::models::choices::calls::Calls;
use crate::models::choices::candidates::Ranked;
use crate::models::choices::compile::Compiler;
use crate::models::choices::construct;
use crate::models::choices::level::NONE;
use crate::models::choices::problem::{Cell, Problem, Term};
use crate::models::choices::state::State;
use crate::models::choices::statement::{Sums, Terms};
use crate::models::lists::Lists;
use crate::{Rng, Search};

/// The share of the partners that are on the new option, if that has a load.
const OCCUPANT_SHARE: f64 = 0.7;

/// What a model with such terms does on top of any other.
pub trait OtherTerms: Sync {
    /// Passes on each item, sum and amount of the assignment, for the items that are `allowed`.
    fn evaluate(
        &self,
        calls: &Calls,
        sums: &Sums,
        options: &[usize],
        allowed: &[bool],
        add: &mut dyn FnMut(usize, usize, i64),
    );

    fn compile(&self, compiler: &mut Compiler);

    /// Visits the terms of a choice, without the table.
    fn for_each(&self, problem: &Problem, item: usize, option: usize, visit: &mut dyn FnMut(Term));

    /// Visits the item's options that have listed terms.
    fn for_listed_options(&self, problem: &Problem, item: usize, visit: &mut dyn FnMut(usize));

    /// Appends the terms of a choice to those of the table, unless they equal the `latest` range.
    fn tabulate(
        &self,
        problem: &Problem,
        item: usize,
        option: usize,
        terms: &mut Vec<Term>,
        latest: &mut [u32; 2],
    );

    /// The choices that add to each sum that may need more, from the best on.
    fn entries(&self, problem: &Problem, by_item: &Lists<Ranked>) -> Lists<Ranked>;

    /// The draw of a partner for a swap from the sums. `None` leaves it to the option's items.
    fn draw_partner(
        &self,
        state: &mut State,
        item: usize,
        option: usize,
        rng: &mut Rng,
    ) -> Option<Option<usize>>;

    /// Goes through the terms once the table is built, or is given up.
    fn review(&self, problem: &mut Problem);

    fn construct_by_room(
        &self,
        problem: &Problem,
        start: Option<&[usize]>,
        search: &mut Search,
    ) -> Vec<usize>;
}

pub struct ListedAndComputed;

impl OtherTerms for ListedAndComputed {
    fn evaluate(
        &self,
        calls: &Calls,
        sums: &Sums,
        options: &[usize],
        allowed: &[bool],
        add: &mut dyn FnMut(usize, usize, i64),
    ) {
        if let Terms::Listed(terms) = &sums.terms {
            let taken = terms.iter().filter(|term| options[term.0] == term.1);
            taken.for_each(|&(item, _, sum, amount)| add(item, sum, amount));
        } else if let Terms::Computed(items, _) = &sums.terms {
            for place in 0..items.as_ref().map_or(options.len(), Vec::len) {
                let item = items.as_ref().map_or(place, |items| items[place]);
                if allowed[item] {
                    for_each_computed(calls, sums, place, options[item], |sum, amount| {
                        add(item, sum, amount)
                    });
                }
            }
        }
    }

    fn compile(&self, compiler: &mut Compiler) {
        let (model, mut listed, mut own_sums) = (compiler.problem.model, Vec::new(), Vec::new());
        for (index, sums) in model.sums.iter().enumerate() {
            match &sums.terms {
                Terms::Load(_) => {}
                Terms::Listed(stated) => {
                    for &(item, option, sum, amount) in stated {
                        let (column, terms) = (
                            compiler.problem.column(option) as u32,
                            compiler.terms(index, item, sum, amount),
                        );
                        listed.extend(terms.map(|term| (item as u32, (column, term))));
                    }
                }
                Terms::Computed(Some(items), _) => {
                    let places = items.iter().zip(0..);
                    own_sums
                        .extend(places.map(|(&item, place)| (item as u32, (index as u32, place))));
                }
                Terms::Computed(None, _) => compiler.problem.common_sums.push(index as u32),
            }
        }
        compiler.problem.own_sums = Lists::grouped(model.items, &own_sums);
        compiler.problem.listed = Lists::grouped(model.items, &listed);
        compiler.problem.listed.sort_each_by_key(|term| term.0);
    }

    fn for_each(&self, problem: &Problem, item: usize, option: usize, visit: &mut dyn FnMut(Term)) {
        let (listed, column) = (&problem.listed[item], problem.column(option) as u32);
        let from_column = &listed[listed.partition_point(|term| term.0 < column)..];
        from_column.iter().take_while(|term| term.0 == column).for_each(|term| visit(term.1));
        let common = problem.common_sums.iter().map(|&index| (index, item as u32));
        for (index, place) in common.chain(problem.own_sums[item].iter().copied()) {
            let sums = &problem.model.sums[index as usize];
            for_each_computed(problem.calls, sums, place as usize, option, |sum, amount| {
                for first in &problem.first_constraints[index as usize] {
                    visit(Term { constraint: first + sum as u32, amount: amount as f64 });
                }
            });
        }
    }

    fn for_listed_options(&self, problem: &Problem, item: usize, visit: &mut dyn FnMut(usize)) {
        let columns = problem.listed[item].chunk_by(|a, b| a.0 == b.0);
        columns.for_each(|terms| visit(problem.option_at(terms[0].0 as usize)));
    }

    fn tabulate(
        &self,
        problem: &Problem,
        item: usize,
        option: usize,
        terms: &mut Vec<Term>,
        latest: &mut [u32; 2],
    ) {
        let first = terms.len();
        self.for_each(problem, item, option, &mut |term| terms.push(term));
        // A choice may be listed twice for one sum.
        terms[first..].sort_unstable_by_key(|term| term.constraint);
        let mut end = first;
        for index in first..terms.len() {
            if end > first && terms[end - 1].constraint == terms[index].constraint {
                terms[end - 1].amount += terms[index].amount;
            } else {
                (terms[end], end) = (terms[index], end + 1);
            }
        }
        terms.truncate(end);
        // Neighbouring choices often have the same terms. Sharing them saves cache.
        if terms[first..] == terms[latest[0] as usize..latest[1] as usize] {
            terms.truncate(first);
        } else {
            *latest = [first as u32, terms.len() as u32];
        }
    }

    fn entries(&self, problem: &Problem, by_item: &Lists<Ranked>) -> Lists<Ranked> {
        let mut entries = Vec::new();
        let mut add = |choice: Ranked| {
            problem.for_each_term(
                choice.item as usize,
                problem.option_at(choice.column as usize),
                |term| {
                    let level = &problem.constraints[term.constraint as usize];
                    entries.extend(
                        (level.low > 0.0 || level.has_negative_terms)
                            .then_some((term.constraint, choice)),
                    );
                },
            )
        };
        for (item, choices) in
            by_item.each().enumerate().filter(|it| problem.model.pins[it.0].is_none())
        {
            if problem.is_tabulated() {
                choices.iter().filter(|_| choices.len() > 1).for_each(|&choice| add(choice));
                continue;
            }
            self.for_listed_options(problem, item, &mut |option| {
                let choice = Ranked {
                    excess: 0.0,
                    item: item as u32,
                    column: problem.column(option) as u32,
                };
                problem.allows(item, option).then(|| add(choice));
            });
        }
        let mut entries = Lists::grouped(problem.constraints.len(), &entries);
        // Floats that are not negative have their bits in the same order.
        entries.sort_each_by_key(|choice| choice.excess.to_bits());
        entries
    }

    /// It is an item that stands in the way of the choice, or else one that could take the item's place.
    fn draw_partner(
        &self,
        state: &mut State,
        item: usize,
        option: usize,
        rng: &mut Rng,
    ) -> Option<Option<usize>> {
        let problem = state.assignment.problem;
        let takes_occupant = !problem.loads[item].is_empty() && rng.chance(OCCUPANT_SHARE);
        (!takes_occupant && problem.allows(item, option)).then_some(())?;
        if let Some(entered) = draw_constraint(problem, item, option, rng) {
            return Some(state.draw_member(entered, rng));
        }
        let left = draw_constraint(problem, item, state.assignment.options[item], rng)?;
        Some(Some(state.draw_entry(left, rng)?.item as usize))
    }

    fn review(&self, problem: &mut Problem) {
        if problem.is_tabulated() {
            drop_idle_terms(problem);
        }
        let listed = problem.listed.all().iter().map(|term| &term.1);
        for term in listed.chain(&problem.table_terms).filter(|term| term.amount < 0.0) {
            problem.constraints[term.constraint as usize].has_negative_terms = true;
        }
    }

    fn construct_by_room(
        &self,
        problem: &Problem,
        start: Option<&[usize]>,
        search: &mut Search,
    ) -> Vec<usize> {
        construct::by_room(problem, start, search)
    }
}

/// One of the constraints that a choice adds to.
fn draw_constraint(problem: &Problem, item: usize, option: usize, rng: &mut Rng) -> Option<usize> {
    problem
        .fold_terms(item, option, (0, None), |best, term| {
            best.max((rng.bits(), Some(term.constraint as usize)))
        })
        .1
}

/// Visits each sum and amount that a closure gives the item at `place` in its list.
#[inline]
fn for_each_computed(
    calls: &Calls,
    sums: &Sums,
    place: usize,
    option: usize,
    mut visit: impl FnMut(usize, i64),
) {
    let Terms::Computed(items, terms) = &sums.terms else { return };
    if option != UNASSIGNED || sums.counts_unassigned {
        terms(place, option, &mut |sum, amount| {
            if calls.is_term(sums, items.as_ref().map_or(place, |items| items[place]), sum, amount)
            {
                visit(sum, amount);
            }
        });
    }
}

/// Drops the terms of each constraint that no assignment can take beyond its limits.
fn drop_idle_terms(problem: &mut Problem) {
    // The least and the most that all items can add, and that the latest one can.
    let mut ranges = vec![[0.0; 2]; problem.constraints.len()];
    let mut latest = vec![(usize::MAX, [0.0; 2]); problem.constraints.len()];
    for (item, cells) in problem.table.chunks(problem.model.options + 1).enumerate() {
        for &Cell { terms: [start, end], .. } in cells {
            for term in &problem.table_terms[start as usize..end as usize] {
                let (range, own) =
                    (&mut ranges[term.constraint as usize], &mut latest[term.constraint as usize]);
                let [least, most] = if own.0 == item { own.1 } else { [0.0; 2] };
                *own = (item, [term.amount.min(least), term.amount.max(most)]);
                *range = [range[0] + own.1[0] - least, range[1] + own.1[1] - most];
            }
        }
    }
    let mut new_places = vec![0];
    problem.table_terms.retain(|term| {
        let level = &problem.constraints[term.constraint as usize];
        let ends = ranges[term.constraint as usize];
        let matters = level.curve != NONE || ends.iter().any(|&end| level.penalty(end) > 0.0);
        new_places.push(new_places[new_places.len() - 1] + u32::from(matters));
        matters
    });
    problem
        .table
        .iter_mut()
        .for_each(|cell| cell.terms = cell.terms.map(|old| new_places[old as usize]));
}
