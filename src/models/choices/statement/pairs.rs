//! Costs and bans that depend on the options of two items.

use super::{ByChoice, Choices};
use crate::Cost;
use crate::models::choices::UNASSIGNED;
use crate::models::choices::calls::Calls;
use crate::models::choices::evaluate::Evaluation;
use crate::models::choices::parts::pair_graph;

/// One table over two options, for many pairs of items.
pub struct PairTable<'a> {
    pub name: String,
    /// Each has a weight, which is 1 if the table is hard.
    pub pairs: Vec<(usize, usize, f64)>,
    table: ByChoice<'a, f64>,
    pub is_hard: bool,
}

impl PairTable<'_> {
    pub fn at(&self, calls: &Calls, first: usize, second: usize) -> f64 {
        if first == UNASSIGNED || second == UNASSIGNED {
            return 0.0;
        }
        calls.finite(&self.name, (self.table)(first, second), "a pair with option", first)
    }
}

impl<'a> Choices<'a> {
    /// For each `(first, second, weight)`, adds `weight` times `cost(option of first, option of
    /// second)`. A negative product is a reward.
    ///
    /// `cost` may be asked about any two options. A pair with an
    /// [`UNASSIGNED`] item costs nothing.
    ///
    /// ```
    /// # use lehr::models::choices::Choices;
    /// // The traffic between teams, times the floors between them.
    /// let mut model = Choices::new(3, 5);
    /// model.pair_costs("stairs", [(0, 1, 10), (1, 2, 3)], |a, b| a.abs_diff(b) as i64);
    /// assert_eq!(model.evaluate(&[0, 1, 4])?.answer().cost, 19.0);
    /// # Ok::<(), lehr::models::ModelError>(())
    /// ```
    pub fn pair_costs<W: Cost, C: Cost>(
        &mut self,
        name: &str,
        pairs: impl IntoIterator<Item = (usize, usize, W)>,
        cost: impl Fn(usize, usize) -> C + Sync + 'a,
    ) {
        let pairs =
            pairs.into_iter().map(|(first, second, weight)| (first, second, weight.to_f64()));
        let table = Box::new(move |first, second| cost(first, second).to_f64());
        self.add_pair_table(PairTable {
            name: name.into(),
            pairs: pairs.collect(),
            table,
            is_hard: false,
        });
    }

    /// For each `(first, second)`, forbids the options for which `is_forbidden(option of first,
    /// option of second)` holds.
    ///
    /// It may be asked about any two options. A pair with an [`UNASSIGNED`]
    /// item is allowed.
    pub fn forbid_pairs(
        &mut self,
        name: &str,
        pairs: impl IntoIterator<Item = (usize, usize)>,
        is_forbidden: impl Fn(usize, usize) -> bool + Sync + 'a,
    ) {
        let pairs = pairs.into_iter().map(|(first, second)| (first, second, 1.0));
        let table = Box::new(move |first, second| f64::from(is_forbidden(first, second)));
        self.add_pair_table(PairTable {
            name: name.into(),
            pairs: pairs.collect(),
            table,
            is_hard: true,
        });
    }

    fn add_pair_table(&mut self, table: PairTable<'a>) {
        let name = &table.name;
        for &(first, second, weight) in &table.pairs {
            self.has_items(name, &[first, second]);
            if first == second || !weight.is_finite() {
                self.note_fault(format!(
                    "`{name}`: expected two different items and a finite weight, \
                     found items {first} and {second}, and {weight}"
                ));
            }
        }
        self.extensions.pairs = Some(pair_graph::compile);
        self.extensions.rules = Some(Evaluation::add_rules);
        self.pair_tables.push(table);
    }
}
