//! A plan's cost and its missing items, computed from `append` alone.

use super::rules::{Rules, append_all, finite_cost};
use super::statement::{Sequences, Tie};
use crate::models::statistics::Attached;
use crate::models::{BrokenRule, ModelError, Solved, Statistics};
use std::collections::BTreeMap;

/// The best plan that was found, and whether it has every item that it must have.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Outcome {
    /// Only optional items are left out.
    Complete(Plan),
    /// No place was found for the items in [`Plan::unplaced`]. The rest keeps every rule.
    Incomplete(Plan),
}

impl Outcome {
    /// The plan, complete or not.
    pub fn plan(&self) -> &Plan {
        let (Self::Complete(plan) | Self::Incomplete(plan)) = self;
        plan
    }

    /// The complete plan, or else a sentence that names the unplaced items.
    pub fn into_complete(self) -> Result<Plan, String> {
        const LISTED: usize = 10;
        match self {
            Self::Complete(plan) => Ok(plan),
            Self::Incomplete(Plan { unplaced, .. }) => {
                let (count, listed) = (unplaced.len(), &unplaced[..unplaced.len().min(LISTED)]);
                Err(format!("no place was found for {count} of the items, among them {listed:?}"))
            }
        }
    }
}

/// The items of each sequence, and what they cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The items of every sequence in order, fixed ones included. Some may be empty.
    pub sequences: Vec<Vec<usize>>,
    /// The whole cost: that of the sequences, that of the items which are left out, and any charge for
    /// the longest sequence.
    pub cost: f64,
    /// The cost of each sequence, with its charge.
    pub costs: Vec<f64>,
    /// The optional items that are in no sequence.
    pub left_out: Vec<usize>,
    /// The other items that are in no sequence. They add nothing to the cost.
    pub unplaced: Vec<usize>,
    /// The parts of the cost that are charges for use, and that are for the items left out.
    charges: f64,
    absence_cost: f64,
    longest_charge: Option<f64>,
    pub(super) unplaced_weight: i64,
    pub(super) statistics: Attached,
}

/// The rules are named "sequences", "charges" and "left out", and "longest" if that is charged for.
/// The search proves no bound.
impl Solved for Outcome {
    fn cost(&self) -> f64 {
        self.plan().cost
    }

    fn bound(&self) -> Option<f64> {
        None
    }

    fn costs_by_rule(&self) -> BTreeMap<String, f64> {
        let Plan { ref costs, charges, absence_cost, longest_charge, .. } = *self.plan();
        let of_sequences = costs.iter().fold(0.0, |total, cost| total + cost) - charges;
        let parts = [("sequences", of_sequences), ("charges", charges), ("left out", absence_cost)];
        let parts = parts.into_iter().chain(longest_charge.map(|charge| ("longest", charge)));
        parts.map(|(name, cost)| (name.to_owned(), cost)).collect()
    }

    fn broken(&self) -> Vec<BrokenRule> {
        let unplaced = |&item: &usize| BrokenRule {
            name: "unplaced".to_owned(),
            sum: None,
            items: vec![item],
            amount: 1.0,
        };
        self.plan().unplaced.iter().map(unplaced).collect()
    }

    fn statistics(&self) -> &Statistics {
        &self.plan().statistics.0
    }
}

impl Plan {
    pub(super) fn into_outcome(self) -> Outcome {
        if self.unplaced.is_empty() { Outcome::Complete(self) } else { Outcome::Incomplete(self) }
    }

    /// Less unplaced weight is better at any cost.
    pub(super) fn is_better_than(&self, other: &Self) -> bool {
        (self.unplaced_weight, self.cost) < (other.unplaced_weight, other.cost)
    }
}

impl<R: Rules> Sequences<'_, R> {
    /// Checks and scores any plan, with none of the search's caches and without `join`.
    ///
    /// If the plan breaks a rule, the error names the item or the sequence.
    pub fn evaluate(&self, sequences: &[Vec<usize>]) -> Result<Outcome, ModelError> {
        self.check()?;
        let places = self.places_in(sequences)?;
        let (mut absence_cost, mut left_out, mut unplaced) = (0.0, Vec::new(), Vec::new());
        for (item, &place) in places.iter().enumerate() {
            if let (Tie::After(first), Some(place)) = (self.ties[item], place) {
                if !places[first].is_some_and(|first| first.0 == place.0 && first.1 < place.1) {
                    return Err(ModelError(format!("item {item} does not follow item {first}")));
                }
            }
            if place.is_some() {
                continue;
            }
            // A pair that is begun must be finished.
            let is_due = matches!(self.ties[item], Tie::After(first) if places[first].is_some());
            if is_due || self.absence_cost(item).is_none() {
                unplaced.push(item);
            } else {
                left_out.push(item);
                absence_cost += self.absence_costs[item].unwrap_or(0.0);
            }
        }
        let sequences = self.padded(sequences);
        let costs = sequences.iter().enumerate().map(|(index, items)| self.cost_of(index, items));
        let costs = costs.collect::<Result<Vec<f64>, ModelError>>()?;
        let (mut charges, mut longest) = (0.0, 0.0_f64);
        for sequence in (0..costs.len()).filter(|&sequence| !sequences[sequence].is_empty()) {
            charges += self.charges[sequence];
            longest = longest.max(costs[sequence] - self.charges[sequence]);
        }
        let longest_charge = (self.longest_weight > 0.0).then_some(self.longest_weight * longest);
        let plan = Plan {
            cost: absence_cost + costs.iter().sum::<f64>() + longest_charge.unwrap_or(0.0),
            unplaced_weight: unplaced
                .iter()
                .map(|&item| i64::from(self.unplaced_weights[item]))
                .sum(),
            sequences,
            costs,
            left_out,
            unplaced,
            charges,
            absence_cost,
            longest_charge,
            statistics: Attached::default(),
        };
        Ok(plan.into_outcome())
    }

    pub(super) fn cost_of(&self, sequence: usize, items: &[usize]) -> Result<f64, ModelError> {
        let fault = |cause: String| ModelError(format!("sequence {sequence} {cause}"));
        if !items.starts_with(self.fixed(sequence)) {
            return Err(fault("does not begin with its fixed items".into()));
        }
        let Some(last) = items.last() else { return Ok(0.0) };
        let state = append_all(self.rules, &self.rules.start(sequence), items)
            .map_err(|position| fault(format!("refuses item {}", items[position])))?;
        let cost = finite_cost(self.rules, &state)
            .ok_or_else(|| fault(format!("may not end after item {last}")))?;
        Ok(cost + self.charges[sequence])
    }
}
