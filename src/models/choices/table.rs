//! The table of each choice's cost and terms, which saves the search from calling the closures.

use super::problem::{Cell, Problem, Term};
use crate::Budget;
use std::time::Duration;

/// The most choices and terms that the table holds, and the most calls that it may take.
const MOST_ENTRIES: usize = 16_000_000;
const MOST_CALLS: usize = 200_000_000;
/// A search with less time for each choice would not use the table often enough to pay for it.
const TIME_PER_CELL: Duration = Duration::from_nanos(250);
const CALLS_PER_READING: usize = 20_000;

impl Problem<'_> {
    /// Whether the choices differ in more than their loads.
    pub fn needs_table(&self) -> bool {
        !self.is_free || self.has_other_terms() || !self.model.left_out.is_empty()
    }

    /// Fills the table, unless it is too large or would not be done in time.
    pub fn tabulate(&mut self, budget: &mut Budget) {
        let (items, columns) = (self.model.items, self.model.options + 1);
        let calls_per_item = columns * (1 + self.common_sums.len());
        let is_too_large =
            items * columns > MOST_ENTRIES || items.saturating_mul(calls_per_item) > MOST_CALLS;
        let pays = budget.has_time_for(TIME_PER_CELL * (items * columns).min(MOST_ENTRIES) as u32);
        if self.needs_table()
            && pays
            && !is_too_large
            && items * columns < self.deadline.calls_left() / 2
        {
            if let Some((table, terms)) =
                self.table(CALLS_PER_READING.div_ceil(calls_per_item), budget)
            {
                (self.table, self.table_terms) = (table, terms);
            }
        }
        self.model.extensions.terms.inspect(|terms| terms.review(self));
    }

    fn table(
        &self,
        items_per_reading: usize,
        budget: &mut Budget,
    ) -> Option<(Vec<Cell>, Vec<Term>)> {
        let (items, start) = (self.model.items, budget.elapsed());
        let mut table = Vec::with_capacity(items * (self.model.options + 1));
        let (mut terms, mut latest) = (Vec::new(), [0; 2]);
        for item in 0..items {
            if item % items_per_reading == 0 {
                // A first tenth of the items tells whether the rest can be done in time.
                let rest = (items - item) as f64 / item.max(items / 10).max(1) as f64;
                let taken = budget.elapsed().saturating_sub(start);
                let is_late = budget.out_of_time() || !budget.has_time_for(taken.mul_f64(rest));
                if is_late || terms.len() > MOST_ENTRIES {
                    return None;
                }
            }
            for option in self.all_options() {
                let cost = self.computed_cost(item, option);
                let other_terms = self.model.extensions.terms.filter(|_| cost < f64::INFINITY);
                other_terms
                    .inspect(|other| other.tabulate(self, item, option, &mut terms, &mut latest));
                table.push(Cell { cost, terms: other_terms.map_or([0; 2], |_| latest) });
            }
        }
        Some((table, terms))
    }
}
