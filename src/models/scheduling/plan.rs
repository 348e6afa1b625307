//! The answer: when and how each task is done.

use crate::models::statistics::Attached;
use crate::models::{BrokenRule, Solved, Statistics};
use std::collections::BTreeMap;

/// The names of the parts of the cost.
const PARTS: [&str; 4] = ["makespan", "tardiness", "flow time", "mode costs"];

/// A schedule. If no valid one was found, it is the closest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// By task.
    pub slots: Vec<Slot>,
    /// The end of the last task.
    pub makespan: i64,
    /// The sum of the parts of the goal.
    pub cost: f64,
    pub(super) costs: [f64; 4],
    pub(super) bound: Option<f64>,
    pub(super) broken: Vec<BrokenRule>,
    /// The first broken rule, in the user's names.
    pub(super) fault: Option<String>,
    pub(super) statistics: Attached,
}

/// When and how a task is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The number of its mode.
    pub mode: usize,
    /// The machine of that mode.
    pub machine: Option<usize>,
    /// When the work begins, after any set-up.
    pub start: i64,
    /// When it is done, after any pauses.
    pub end: i64,
}

impl Plan {
    /// The plan, if it keeps every rule. Otherwise the error names a task that breaks one.
    pub fn into_valid(self) -> Result<Self, String> {
        match (&self.fault, self.broken.len()) {
            (None, _) => Ok(self),
            (Some(fault), 1) => Err(fault.clone()),
            (Some(fault), count) => Err(format!("{fault}; {count} rules are broken in all")),
        }
    }
}

/// The costs are named "makespan", "tardiness", "flow time" and "mode costs".
///
/// The items of a broken rule are tasks. A solve can break only "deadline", and "precedence" before
/// a frozen task. An evaluation can also name "release", "frozen", "calendar", "machine" and "capacity".
impl Solved for Plan {
    fn cost(&self) -> f64 {
        self.cost
    }

    fn bound(&self) -> Option<f64> {
        self.bound
    }

    fn costs_by_rule(&self) -> BTreeMap<String, f64> {
        PARTS.into_iter().map(String::from).zip(self.costs).collect()
    }

    fn broken(&self) -> Vec<BrokenRule> {
        self.broken.clone()
    }

    fn statistics(&self) -> &Statistics {
        &self.statistics.0
    }
}
