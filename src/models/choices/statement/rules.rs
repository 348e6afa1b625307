//! The rules over a list of items.

use super::{Automaton, Choices};
use crate::Cost;
use crate::models::choices::evaluate::Evaluation;
use crate::models::choices::moves::{rebuild, rows};
use crate::models::choices::parts::pair_graph;
use std::sync::Arc;

type Closure<'a> = Box<dyn Fn(&[usize]) -> f64 + Sync + 'a>;

/// How a rule gets a value from the options of its items.
pub enum Measure<'a> {
    /// The number of pairs that take the same option.
    EqualPairs,
    /// The number of pairs that do not.
    UnequalPairs,
    Closure(Closure<'a>),
    /// The total of what it finds at each item.
    Automaton(Box<dyn Automaton + 'a>),
}

/// A rule over a list of items. It is hard unless it is made [`soft`](Self::soft).
///
/// ```
/// # use lehr::models::choices::Choices;
/// let mut model = Choices::new(2, 9);
/// model.rule("distance", [0, 1], |places| places[0].abs_diff(places[1]) as i64).soft(2.5);
/// assert_eq!(model.evaluate(&[3, 7])?.answer().cost, 10.0);
/// # Ok::<(), lehr::models::ModelError>(())
/// ```
pub struct Rule<'a> {
    pub(crate) name: Arc<str>,
    pub(crate) items: Vec<usize>,
    pub(crate) measure: Measure<'a>,
    /// The rule is broken by as much as its value is outside these.
    pub(crate) limits: (i64, i64),
    pub(crate) unit_cost: Option<f64>,
    pub(crate) is_open_ended: bool,
}

impl Rule<'_> {
    /// Allows the rule to be broken, at a cost for each unit.
    pub fn soft(&mut self, unit_cost: impl Cost) {
        self.unit_cost = Some(unit_cost.to_f64());
    }

    /// For [`Choices::runs`]: a run that touches an end of the row may be shorter than the least
    /// length, since it may go on beyond the row.
    pub fn open_ended(&mut self) -> &mut Self {
        self.is_open_ended = true;
        self
    }
}

impl<'a> Choices<'a> {
    /// No two of `items` take the same option. Each pair that does breaks the rule by one unit.
    /// Any number of them may be [`UNASSIGNED`](crate::models::choices::UNASSIGNED).
    pub fn all_different(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
    ) -> &mut Rule<'a> {
        let mut items = Vec::from_iter(items);
        items.sort_unstable();
        if let Some(pair) = items.windows(2).find(|pair| pair[0] == pair[1]) {
            self.note_fault(format!("`{name}`: item {} cannot differ from itself", pair[0]));
        }
        self.extensions.pairs = Some(pair_graph::compile);
        self.add_rule(name, items, Measure::EqualPairs)
    }

    /// All of `items` take the same option, or all are [`UNASSIGNED`](crate::models::choices::UNASSIGNED). Each pair
    /// that differs breaks the rule by one unit.
    pub fn same_option(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
    ) -> &mut Rule<'a> {
        let mut items = Vec::from_iter(items);
        items.sort_unstable();
        items.dedup();
        self.extensions.pairs = Some(pair_graph::compile);
        self.add_rule(name, items, Measure::UnequalPairs)
    }

    /// Any rule. `violation` gets the options of `items`, in that order, and returns how far they
    /// break the rule: 0 if it holds, and else more.
    ///
    /// A move calls it only if it changes one of the items. Items that follow each other in the
    /// list also move as blocks, so list a row of days in order.
    pub fn rule<C: Cost>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = usize>,
        violation: impl Fn(&[usize]) -> C + Sync + 'a,
    ) -> &mut Rule<'a> {
        self.extensions.pairs = Some(pair_graph::compile);
        self.extensions.scopes.get_or_insert(rebuild::compile_closures);
        self.extensions.rows = Some(rows::compile);
        let closure = Box::new(move |options: &[usize]| violation(options).to_f64());
        self.add_rule(name, Vec::from_iter(items), Measure::Closure(closure))
    }

    pub(super) fn add_rule(
        &mut self,
        name: &str,
        items: Vec<usize>,
        measure: Measure<'a>,
    ) -> &mut Rule<'a> {
        self.has_items(name, &items);
        self.extensions.rules = Some(Evaluation::add_rules);
        let last = self.rules.len();
        // Long runs of rules share a name, and so its memory.
        let shared = self.rules.last().filter(|rule| *rule.name == *name);
        let name = shared.map_or_else(|| name.into(), |rule| rule.name.clone());
        let limits = (i64::MIN, 0);
        self.rules.push(Rule {
            name,
            items,
            measure,
            limits,
            unit_cost: None,
            is_open_ended: false,
        });
        &mut self.rules[last]
    }
}
