//! Calls of the user's closures, with their results checked. A bad result is a fault, and counts as 0.

use super::UNASSIGNED;
use super::statement::{Choices, Sums};
use crate::models::ModelError;
use std::sync::OnceLock;

/// Sums are kept as floats, which hold whole numbers exactly up to about nine times this.
const LARGEST_AMOUNT: u64 = 1_000_000_000_000_000;

/// One solve's or evaluation's use of a model. Its faults do not outlast it.
pub struct Calls<'a> {
    pub model: &'a Choices<'a>,
    fault: OnceLock<ModelError>,
}

impl<'a> Calls<'a> {
    pub fn new(model: &'a Choices<'a>) -> Result<Self, ModelError> {
        model.fault.clone().map_or(Ok(Self { model, fault: OnceLock::new() }), Err)
    }

    #[cold]
    pub fn note_fault(&self, message: String) {
        self.fault.get_or_init(|| ModelError(message));
    }

    pub fn check(&self) -> Result<(), ModelError> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    /// The name of a rule that keeps the item from the option.
    pub fn ban(&self, item: usize, option: usize) -> Option<&'a str> {
        let model = self.model;
        if model.pins[item].is_some_and(|pin| pin != option) {
            return Some("pin");
        }
        if option == UNASSIGNED {
            return (!model.is_optional[item]).then_some("unassigned");
        }
        model.bans.iter().find(|ban| ban.1(item, option)).map(|ban| ban.0.as_str())
    }

    /// The cost, which is that of the item or the sum that `subject` and `number` name.
    #[inline]
    pub fn finite(&self, name: &str, cost: f64, subject: &str, number: usize) -> f64 {
        if cost.is_finite() {
            return cost;
        }
        self.note_fault(format!(
            "`{name}`: expected a finite cost for {subject} {number}, found {cost}"
        ));
        0.0
    }

    /// The number, which is a `what` of the rule.
    #[inline]
    pub fn not_negative(&self, name: &str, number: f64, what: &str) -> f64 {
        if (0.0..f64::INFINITY).contains(&number) {
            return number;
        }
        self.note_fault(format!(
            "`{name}`: expected a finite {what} of at least 0, found {number}"
        ));
        0.0
    }

    pub fn unit_cost(&self, name: &str, cost: f64) -> f64 {
        self.not_negative(name, cost, "unit cost")
    }

    /// Whether a term of the item is in order, and adds anything.
    #[inline]
    pub fn is_term(&self, sums: &Sums, item: usize, sum: usize, amount: i64) -> bool {
        if sum < sums.count && amount.unsigned_abs() <= LARGEST_AMOUNT {
            return amount != 0;
        }
        let (name, count) = (&sums.name, sums.count);
        self.note_fault(format!(
            "`{name}`: expected one of {count} sums and an amount within 10^15, \
             found sum {sum} and {amount} for item {item}"
        ));
        false
    }

    #[inline]
    pub fn function_of(&self, sums: &Sums, sum: usize, value: i64) -> f64 {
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
}
