//! An assignment's cost and broken rules, computed from the statement alone.

use super::UNASSIGNED;
use super::calls::Calls;
use super::outcome::{Answer, Outcome};
use super::statement::{Choices, Measure, Rule, Sums, Terms};
use crate::models::statistics::Attached;
use crate::models::{BrokenRule, ModelError};
use std::collections::BTreeMap;

impl Choices<'_> {
    /// Checks and scores any assignment, with none of the search's incremental code.
    pub fn evaluate(&self, options: &[usize]) -> Result<Outcome, ModelError> {
        let calls = &Calls::new(self)?;
        self.check_assignment("the assignment", options)?;
        let mut answer = Answer {
            options: options.to_vec(),
            cost: 0.0,
            costs: BTreeMap::new(),
            goals: Vec::new(),
            bound: None,
            broken: Vec::new(),
            statistics: Attached::default(),
        };
        let mut evaluation =
            Evaluation { calls, options, allowed: Vec::new(), answer: &mut answer };
        evaluation.add_choices();
        self.sums.iter().for_each(|sums| evaluation.add_sums(sums));
        self.extensions.rules.inspect(|add_rules| add_rules(&mut evaluation));
        answer.goals = vec![answer.cost];
        self.extensions.goals.inspect(|goals| goals.rank(calls, &mut answer));
        calls.check()?;
        Ok(if answer.broken.is_empty() { Outcome::Valid(answer) } else { Outcome::Invalid(answer) })
    }
}

pub struct Evaluation<'a> {
    calls: &'a Calls<'a>,
    options: &'a [usize],
    /// By item. No other closure is asked about a choice that is not allowed.
    allowed: Vec<bool>,
    answer: &'a mut Answer,
}

impl Evaluation<'_> {
    fn add_choices(&mut self) {
        let Self { calls, options, .. } = *self;
        for (item, &option) in options.iter().enumerate() {
            let ban = calls.ban(item, option);
            ban.inspect(|name| self.add_violation(name, None, &[item], 1.0));
            self.allowed.push(ban.is_none());
        }
        for (name, cost) in &calls.model.costs {
            let items = (0..options.len()).filter(|&item| self.allowed[item]);
            let costs =
                items.map(|item| calls.finite(name, cost(item, options[item]), "item", item));
            self.add_cost(name, costs.sum());
        }
        for (name, costs) in &calls.model.left_out {
            let paid = costs.iter().filter(|it| options[it.0] == UNASSIGNED && self.allowed[it.0]);
            self.add_cost(name, paid.map(|it| calls.finite(name, it.1, "item", it.0)).sum());
        }
    }

    fn values(&self, sums: &Sums) -> Vec<i128> {
        let Self { calls, options, .. } = *self;
        let mut values = vec![0; sums.count];
        let mut add = |item: usize, sum: usize, amount: i64| {
            if self.allowed[item] && calls.is_term(sums, item, sum, amount) {
                values[sum] += i128::from(amount);
            }
        };
        if let Terms::Load(sizes) = &sums.terms {
            let assigned = (0..options.len()).filter(|&item| options[item] != UNASSIGNED);
            assigned.for_each(|item| add(item, options[item], sizes[item]));
        } else if let Some(terms) = calls.model.extensions.terms {
            terms.evaluate(calls, sums, options, &self.allowed, &mut add);
        }
        values
    }

    fn add_sums(&mut self, sums: &Sums) {
        let values = self.values(sums);
        for (sum, &value) in values.iter().enumerate() {
            let (least, most) = sums.limits(sum);
            let excess = (i128::from(least) - value).max(0) + (value - i128::from(most)).max(0);
            self.add_violation(&sums.name, Some(sum), &[], excess as f64);
        }
        for cost in sums.costs.iter().flatten() {
            self.add_cost(&sums.name, cost.evaluate(self.calls, sums, &values));
        }
    }

    /// Adds the rules over lists and over pairs of items.
    pub fn add_rules(evaluation: &mut Evaluation) {
        let Evaluation { calls, options, .. } = *evaluation;
        let mut own = Vec::new();
        for rule in &calls.model.rules {
            if rule.items.iter().all(|&item| evaluation.allowed[item]) {
                own.clear();
                own.extend(rule.items.iter().map(|&item| options[item]));
                let violation = violation(calls, rule, &mut own);
                match rule.unit_cost {
                    Some(unit_cost) => evaluation.add_cost(&rule.name, unit_cost * violation),
                    None => evaluation.add_violation(&rule.name, None, &rule.items, violation),
                }
            }
        }
        for table in &calls.model.pair_tables {
            let mut total = 0.0;
            for &(first, second, weight) in &table.pairs {
                let value = table.at(calls, options[first], options[second]);
                if table.is_hard {
                    evaluation.add_violation(&table.name, None, &[first, second], value);
                }
                total += weight * value;
            }
            if !table.is_hard {
                evaluation.add_cost(&table.name, total);
            }
        }
    }

    fn add_cost(&mut self, name: &str, cost: f64) {
        self.answer.cost += cost;
        match self.answer.costs.get_mut(name) {
            Some(total) => *total += cost,
            None => _ = self.answer.costs.insert(name.to_owned(), cost + 0.0),
        }
    }

    fn add_violation(&mut self, name: &str, sum: Option<usize>, items: &[usize], amount: f64) {
        if amount > 0.0 {
            let broken = BrokenRule { name: name.to_owned(), sum, items: items.into(), amount };
            self.answer.broken.push(broken);
        }
    }
}

/// How far `options`, those of the rule's items, break it. It may reorder them.
fn violation(calls: &Calls, rule: &Rule, options: &mut [usize]) -> f64 {
    let pairs = |count: usize| count as f64 * (count as f64 - 1.0) / 2.0;
    let mut equal_pairs = |counts_unassigned: bool| -> f64 {
        options.sort_unstable();
        let equal = options.chunk_by(|a, b| a == b);
        equal.filter(|it| counts_unassigned || it[0] != UNASSIGNED).map(|it| pairs(it.len())).sum()
    };
    let checked = |value| calls.not_negative(&rule.name, value, "violation");
    let value = match &rule.measure {
        Measure::EqualPairs => equal_pairs(false),
        Measure::UnequalPairs => pairs(rule.items.len()) - equal_pairs(true),
        Measure::Closure(closure) => checked(closure(options)),
        Measure::Automaton(automaton) => {
            let (mut state, mut total) = (0, 0.0);
            for (place, &option) in options.iter().enumerate() {
                let (next, units) = automaton.step(rule, state, place, option);
                (state, total) = (next, total + checked(units));
            }
            total
        }
    };
    (rule.limits.0 as f64 - value).max(0.0) + (value - rule.limits.1 as f64).max(0.0)
}
