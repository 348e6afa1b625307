//! An assignment's cost and broken rules, computed from the statement alone.

use super::UNASSIGNED;
use super::statement::Choices;
use crate::models::statistics::Attached;
use crate::models::{BrokenRule, ModelError, Solved, Statistics};
use std::collections::BTreeMap;

/// The best assignment that was found, and whether it may be used.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Outcome {
    /// It keeps every hard rule.
    Valid(Answer),
    /// No valid assignment was found. This one comes closest, and names what it breaks.
    Invalid(Answer),
}

impl Outcome {
    /// The assignment, valid or not.
    pub fn answer(&self) -> &Answer {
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
    /// Each item's option, or [`UNASSIGNED`].
    pub options: Vec<usize>,
    /// The whole cost. Broken hard rules add nothing to it.
    pub cost: f64,
    /// Its parts, by the name of each rule that has a cost.
    pub costs: BTreeMap<String, f64>,
    /// No valid assignment costs less. The search proves none if a sum has a function as its cost.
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

impl Answer {
    fn add_cost(&mut self, name: &str, cost: f64) {
        self.cost += cost;
        match self.costs.get_mut(name) {
            Some(total) => *total += cost,
            None => _ = self.costs.insert(name.to_owned(), cost + 0.0),
        }
    }

    fn add_violation(&mut self, name: &str, sum: Option<usize>, items: &[usize], amount: f64) {
        if amount > 0.0 {
            self.broken.push(BrokenRule {
                name: name.to_owned(),
                sum,
                items: items.into(),
                amount,
            });
        }
    }
}

impl Choices<'_> {
    /// Checks and scores any assignment, with none of the search's incremental code.
    pub fn evaluate(&self, options: &[usize]) -> Result<Outcome, ModelError> {
        self.is_assignment("the assignment", options);
        self.check()?;
        let mut answer = Answer {
            options: options.to_vec(),
            cost: 0.0,
            costs: BTreeMap::new(),
            bound: None,
            broken: Vec::new(),
            statistics: Attached::default(),
        };
        // No other closure is asked about a choice that is not allowed.
        let mut allowed = Vec::new();
        for (item, &option) in options.iter().enumerate() {
            match self.ban(item, option) {
                Some(name) => answer.add_violation(name, None, &[item], 1.0),
                None => allowed.push((item, option)),
            }
        }
        for (index, (name, _)) in self.costs.iter().enumerate() {
            let costs = allowed.iter().map(|&(item, option)| self.cost_of(index, item, option));
            answer.add_cost(name, costs.sum());
        }
        let is_allowed = |item: &usize| {
            allowed.len() == self.items || allowed.binary_search_by_key(item, |it| it.0).is_ok()
        };
        self.evaluate_sums(&mut answer, &is_allowed);
        let mut own = Vec::new();
        for rule in self.rules.iter().filter(|rule| rule.items.iter().all(is_allowed)) {
            own.clear();
            own.extend(rule.items.iter().map(|&item| options[item]));
            let violation = self.violation_of(rule, &own);
            match rule.unit_cost {
                Some(unit_cost) => answer.add_cost(&rule.name, unit_cost * violation),
                None => answer.add_violation(&rule.name, None, &rule.items, violation),
            }
        }
        self.check()?;
        Ok(if answer.broken.is_empty() { Outcome::Valid(answer) } else { Outcome::Invalid(answer) })
    }

    fn evaluate_sums(&self, answer: &mut Answer, is_allowed: &dyn Fn(&usize) -> bool) {
        let everyone = Vec::from_iter(0..self.items);
        for sums in &self.sums {
            let mut values = vec![0_i128; sums.count];
            for &item in sums.items.as_ref().unwrap_or(&everyone) {
                let option = answer.options[item];
                if option != UNASSIGNED && is_allowed(&item) {
                    let term = self.term_of(sums, item, option);
                    term.into_iter().for_each(|(sum, amount)| values[sum] += i128::from(amount));
                }
            }
            for (sum, value) in values.into_iter().enumerate() {
                let below = |limit: i64| (i128::from(limit) - value).max(0) as f64;
                let above = |limit: i64| (value - i128::from(limit)).max(0) as f64;
                let (least, most) = sums.limits(sum);
                answer.add_violation(&sums.name, Some(sum), &[], below(least) + above(most));
                if sums.has_cost() {
                    let [(low, under), (high, over)] = sums.soft_limits(sum);
                    let function = self.function_of(sums, sum, value as i64);
                    answer.add_cost(&sums.name, under * below(low) + over * above(high) + function);
                }
            }
        }
    }
}
