//! Calls of the user's closures, with their results checked. A bad result is a fault, and counts as 0.

use super::UNASSIGNED;
use super::rules::{Rule, Sums};
use super::statement::Choices;

/// Sums are kept as floats, which hold whole numbers exactly up to about nine times this.
const LARGEST_AMOUNT: u64 = 1_000_000_000_000_000;

impl Choices<'_> {
    /// The name of a rule that keeps the item from the option.
    pub(super) fn ban(&self, item: usize, option: usize) -> Option<&str> {
        if self.pins[item].is_some_and(|pin| pin != option) {
            return Some("pin");
        }
        if option == UNASSIGNED {
            return (!self.is_optional[item]).then_some("unassigned");
        }
        self.bans.iter().find(|ban| ban.1(item, option)).map(|ban| ban.0.as_str())
    }

    pub(super) fn cost_of(&self, index: usize, item: usize, option: usize) -> f64 {
        let (name, cost) = &self.costs[index];
        let cost = cost(item, option);
        if cost.is_finite() {
            return cost;
        }
        self.note_fault(format!("`{name}`: expected a finite cost for item {item}, found {cost}"));
        0.0
    }

    #[inline]
    pub(super) fn term_of(&self, sums: &Sums, item: usize, option: usize) -> Option<(usize, i64)> {
        let (sum, amount) = (sums.term)(item, option)?;
        if sum < sums.count && amount.unsigned_abs() <= LARGEST_AMOUNT {
            return (amount != 0).then_some((sum, amount));
        }
        let (name, count) = (&sums.name, sums.count);
        self.note_fault(format!(
            "`{name}`: expected one of {count} sums and an amount within 10^15, \
             found sum {sum} and {amount} for item {item} and option {option}"
        ));
        None
    }

    #[inline]
    pub(super) fn function_of(&self, sums: &Sums, sum: usize, value: i64) -> f64 {
        let cost = sums.function.as_ref().map_or(0.0, |function| function(sum, value));
        if cost.is_finite() {
            return cost;
        }
        let name = &sums.name;
        self.note_fault(format!(
            "`{name}`: expected a finite cost for sum {sum} at {value}, found {cost}"
        ));
        0.0
    }

    /// How far `options`, those of the rule's items, break it.
    #[inline]
    pub(super) fn violation_of(&self, rule: &Rule, options: &[usize]) -> f64 {
        let Some(measure) = &rule.measure else { return equal_pairs(options) };
        let violation = measure(options);
        if (0.0..f64::INFINITY).contains(&violation) {
            return violation;
        }
        let name = &rule.name;
        self.note_fault(format!(
            "`{name}`: expected a finite violation of at least 0, found {violation}"
        ));
        0.0
    }
}

fn equal_pairs(options: &[usize]) -> f64 {
    if let [first, second] = *options {
        return f64::from(first == second && first != UNASSIGNED);
    }
    let mut sorted = options.to_vec();
    sorted.retain(|&option| option != UNASSIGNED);
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a == b).map(|equal| (equal.len() * (equal.len() - 1) / 2) as f64).sum()
}
