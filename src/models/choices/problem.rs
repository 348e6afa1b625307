//! The statement as the search reads it. Every rule is constraints on numeric values.

use super::UNASSIGNED;
use super::assignment::Assignment;
use super::calls::Calls;
use super::level::Level;
use super::moves::Moves;
use super::parts::{Curve, Part};
use super::statement::Choices;
use crate::models::deadline::Deadline;
use crate::models::lists::Lists;
use std::ops::Range;
use std::sync::Arc;

/// What a choice adds to the value of one constraint.
#[derive(Clone, Copy, PartialEq)]
pub struct Term {
    pub constraint: u32,
    pub amount: f64,
}

/// What makes up a constraint's value.
#[derive(Clone, Copy)]
pub enum Origin {
    Terms,
    /// The terms of all items that take this option.
    Load(u32),
    /// The part of this index computes it.
    Part(u32),
}

/// One choice in the table: its cost, and where its terms are.
#[derive(Clone, Copy)]
pub struct Cell {
    pub cost: f64,
    pub terms: [u32; 2],
}

pub struct Problem<'a> {
    pub model: &'a Choices<'a>,
    pub calls: &'a Calls<'a>,
    pub deadline: &'a Deadline,
    /// At a value of 0. A violation counts in typical amounts.
    pub constraints: Vec<Level>,
    pub origins: Vec<Origin>,
    /// What a choice typically adds to each.
    pub amounts: Vec<f64>,
    /// What each of the model's `costs` is multiplied by.
    pub cost_factors: Vec<f64>,
    /// The cost of leaving each item unassigned.
    pub left_out: Vec<f64>,
    /// Whether every item may take every option, at no cost.
    pub is_free: bool,
    /// Each item's terms on option 0 that follow it to any option.
    pub loads: Lists<Term>,
    /// Its listed terms, sorted by their columns. Only [`OtherTerms`](super::parts::terms::OtherTerms) reads
    /// this and the next two.
    pub listed: Lists<(u32, Term)>,
    /// The model's sums that a closure computes: for all items, and for each with its place.
    pub common_sums: Vec<u32>,
    pub own_sums: Lists<(u32, u32)>,
    /// For each of the model's sums, the first constraint of each of its limits and costs.
    pub first_constraints: Lists<u32>,
    /// By [`cell`](Self::cell), with all terms but the loads. Without it, each use calls the closures.
    pub table: Vec<Cell>,
    pub table_terms: Vec<Term>,
    /// Each with its constraints.
    pub curves: Vec<(Range<usize>, Box<dyn Curve>)>,
    pub parts: Vec<Arc<dyn Part>>,
    /// For each item, the next in the ring of those that must take the same option. It may be empty.
    pub partners: Vec<u32>,
    /// Whether the only rules are over pairs, and no items must move together.
    pub has_only_pairs: bool,
    pub moves: Moves,
    /// Adjusts the costs of the soft limits to the first temperature and the progress.
    pub ease: Option<fn(&mut Assignment, f64, f64) -> bool>,
}

impl Problem<'_> {
    pub fn all_options(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.model.options).chain([UNASSIGNED])
    }

    /// The place of an option among `options + 1`. The last is that of `UNASSIGNED`.
    #[inline]
    pub fn column(&self, option: usize) -> usize {
        option.min(self.model.options)
    }

    #[inline]
    pub fn option_at(&self, column: usize) -> usize {
        if column == self.model.options { UNASSIGNED } else { column }
    }

    #[inline]
    pub fn cell(&self, item: usize, option: usize) -> usize {
        item * (self.model.options + 1) + self.column(option)
    }

    pub fn is_tabulated(&self) -> bool {
        !self.table.is_empty()
    }

    /// Whether there are other terms than loads.
    #[inline]
    pub fn has_other_terms(&self) -> bool {
        self.model.extensions.terms.is_some()
    }

    /// The cost of one choice, which is infinite if that is not allowed.
    #[inline]
    pub fn cost(&self, item: usize, option: usize) -> f64 {
        match self.table.get(self.cell(item, option)) {
            Some(cell) => cell.cost,
            None if self.is_free && option != UNASSIGNED => 0.0,
            None => self.computed_cost(item, option),
        }
    }

    #[inline]
    pub fn allows(&self, item: usize, option: usize) -> bool {
        self.cost(item, option) < f64::INFINITY
    }

    #[inline(never)]
    pub fn computed_cost(&self, item: usize, option: usize) -> f64 {
        if self.calls.ban(item, option).is_some() {
            return f64::INFINITY;
        }
        let mut total = if option == UNASSIGNED { self.left_out[item] } else { 0.0 };
        for ((name, cost), factor) in self.model.costs.iter().zip(&self.cost_factors) {
            total += factor * self.calls.finite(name, cost(item, option), "item", item);
        }
        total
    }

    /// Visits the terms of a choice that is allowed.
    #[inline(always)]
    pub fn for_each_term(&self, item: usize, option: usize, mut visit: impl FnMut(Term)) {
        self.fold_terms(item, option, (), |(), term| visit(term));
    }

    /// The same with a total, which can stay in a register.
    #[inline(always)]
    pub fn fold_terms<T: Copy>(
        &self,
        item: usize,
        option: usize,
        mut total: T,
        mut add: impl FnMut(T, Term) -> T,
    ) -> T {
        if option != UNASSIGNED && !self.loads.all().is_empty() {
            for load in &self.loads[item] {
                total = add(total, Term { constraint: load.constraint + option as u32, ..*load });
            }
        }
        if let Some(&Cell { terms: [start, end], .. }) = self.table.get(self.cell(item, option)) {
            for &term in &self.table_terms[start as usize..end as usize] {
                total = add(total, term);
            }
        } else if let Some(other_terms) = self.model.extensions.terms {
            let mut in_memory = total;
            other_terms.for_each(self, item, option, &mut |term| in_memory = add(in_memory, term));
            return in_memory;
        }
        total
    }

    /// From scratch, the value of every constraint, and the cost that none of them holds.
    pub fn values(&self, options: &[usize]) -> (Vec<f64>, f64) {
        let (mut values, mut cost) = (vec![0.0; self.constraints.len()], 0.0);
        for (item, &option) in options.iter().enumerate() {
            cost += self.cost(item, option);
            self.for_each_term(item, option, |term| {
                values[term.constraint as usize] += term.amount
            });
        }
        cost +=
            self.parts.iter().map(|part| part.recompute(self, options, &mut values)).sum::<f64>();
        (values, cost)
    }
}
