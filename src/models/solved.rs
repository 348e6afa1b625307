//! The questions that the outcome of every ready-made model answers.

use super::Statistics;
use std::collections::BTreeMap;
use std::fmt;

/// The outcome of any ready-made model.
///
/// ```
/// use lehr::models::choices::Choices;
/// use lehr::models::{Solved, Status};
/// use lehr::{Budget, Search};
///
/// fn tell(outcome: &impl Solved) {
///     println!("{:?} at a cost of {}: {:?}", outcome.status(), outcome.cost(), outcome.costs_by_rule());
///     outcome.broken().iter().for_each(|rule| println!("it breaks {rule}"));
///     println!("{}", outcome.statistics());
/// }
///
/// let mut model = Choices::new(3, 2);
/// model.cost("rent", |_, room| 10 + room as i64);
/// model.capacity("desks", |_| 1, |_| 2);
/// let outcome = model.solve(&mut Search::new(Budget::iterations(1000), 1))?;
/// tell(&outcome);
/// assert_eq!((outcome.status(), outcome.cost()), (Status::Optimal, 31.0));
/// # Ok::<(), lehr::models::ModelError>(())
/// ```
pub trait Solved {
    /// The whole cost of the answer. Broken hard rules add nothing to it.
    fn cost(&self) -> f64;

    /// A cost that no valid answer is below, if the search has proven one.
    fn bound(&self) -> Option<f64>;

    /// The parts of the cost, by the names of the rules.
    fn costs_by_rule(&self) -> BTreeMap<String, f64>;

    /// The hard rules that the answer breaks.
    fn broken(&self) -> Vec<BrokenRule>;

    /// What the search did. They are empty for an answer that was only evaluated.
    fn statistics(&self) -> &Statistics;

    /// Whether the answer may be used, and whether a better one can exist.
    fn status(&self) -> Status {
        match self.bound() {
            _ if !self.broken().is_empty() => Status::Invalid,
            Some(bound) if self.cost() <= bound => Status::Optimal,
            _ => Status::Valid,
        }
    }
}

/// How good an answer is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It keeps every hard rule, and its cost meets the bound.
    Optimal,
    /// It keeps every hard rule. A cheaper one may exist.
    Valid,
    /// It breaks a hard rule. A valid one may exist, but none was found.
    Invalid,
}

/// One place where an answer breaks a hard rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BrokenRule {
    /// The rule's name. An item that leaves its pin breaks "pin", one that lacks an option breaks
    /// "unassigned", and one that is in no sequence breaks "unplaced".
    pub name: String,
    /// The number of the sum, if the rule limits sums.
    pub sum: Option<usize>,
    /// Otherwise, the items that the rule is about.
    pub items: Vec<usize>,
    /// By how many units it is broken.
    pub amount: f64,
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` by {}", self.name, self.amount)?;
        match (self.sum, &self.items[..]) {
            (Some(sum), _) => write!(f, " at sum {sum}"),
            (_, [first, _, .., last]) => write!(f, " at the items from {first} to {last}"),
            (_, items) => write!(f, " at the items {items:?}"),
        }
    }
}
