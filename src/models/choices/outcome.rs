//! What a solve or an evaluation returns.

use crate::models::statistics::Attached;
use crate::models::{BrokenRule, Solved, Statistics};
use std::collections::BTreeMap;

/// The best assignment that was found, and whether it may be used.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Outcome {
    /// It keeps every hard rule.
    Valid(Answer),
    /// No valid assignment was found. This one breaks the hard rules least, and has a low cost for
    /// that. It names what it breaks.
    Invalid(Answer),
}

impl Outcome {
    /// The assignment, valid or not.
    pub fn answer(&self) -> &Answer {
        let (Self::Valid(answer) | Self::Invalid(answer)) = self;
        answer
    }

    pub(super) fn answer_mut(&mut self) -> &mut Answer {
        let (Self::Valid(answer) | Self::Invalid(answer)) = self;
        answer
    }

    /// The valid assignment, or else a sentence that names the broken rules.
    pub fn into_valid(self) -> Result<Answer, String> {
        const LISTED: usize = 5;
        match self {
            Self::Valid(answer) => Ok(answer),
            Self::Invalid(Answer { broken, .. }) => {
                let mut parts: Vec<_> =
                    broken.iter().take(LISTED).map(ToString::to_string).collect();
                parts.extend(
                    (broken.len() > LISTED).then(|| format!("{} more", broken.len() - LISTED)),
                );
                Err(format!("no valid answer was found; the closest breaks {}", parts.join("; ")))
            }
        }
    }
}

/// An option for each item, and what that costs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Each item's option, or [`UNASSIGNED`](super::UNASSIGNED).
    pub options: Vec<usize>,
    /// The whole cost. Broken hard rules add nothing to it.
    pub cost: f64,
    /// Its parts, by the name of each rule that has a cost.
    pub costs: BTreeMap<String, f64>,
    /// Its parts, by [priority](super::Choices::set_priority) from the highest down.
    pub goals: Vec<f64>,
    /// No valid assignment costs less. The search proves no bound for a model with a function of a
    /// sum, with pair costs or with priorities.
    pub bound: Option<f64>,
    /// The hard rules that it breaks.
    pub broken: Vec<BrokenRule>,
    pub(super) statistics: Attached,
}

impl Solved for Outcome {
    fn cost(&self) -> f64 {
        self.answer().cost
    }

    fn bound(&self) -> Option<f64> {
        self.answer().bound
    }

    fn costs_by_rule(&self) -> BTreeMap<String, f64> {
        self.answer().costs.clone()
    }

    fn broken(&self) -> Vec<BrokenRule> {
        self.answer().broken.clone()
    }

    fn statistics(&self) -> &Statistics {
        &self.answer().statistics.0
    }
}
