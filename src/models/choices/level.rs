//! A constraint's present value, and what the search pays for it.

use super::problem::{Constraint, NONE, Problem};

/// A constraint as the search weighs it.
#[derive(Clone, Copy)]
pub struct Level {
    pub value: f64,
    /// What the search pays for that value.
    pub cost: f64,
    pub low: f64,
    pub high: f64,
    pub under: f64,
    pub over: f64,
    /// Paid for each unit, also within the limits.
    pub slope: f64,
    pub concavity: f64,
    /// The latest trial that has changed it.
    pub trial: u32,
    pub has_function: bool,
}

impl Level {
    pub fn new(constraint: &Constraint) -> Self {
        let Constraint { low, high, under, over, function, concavity, .. } = *constraint;
        let has_function = function.0 != NONE;
        Self {
            value: 0.0,
            cost: 0.0,
            low,
            high,
            under,
            over,
            slope: 0.0,
            concavity,
            trial: 0,
            has_function,
        }
    }

    pub fn make_free(&mut self) {
        (self.under, self.over, self.concavity, self.has_function) = (0.0, 0.0, 0.0, false);
    }

    /// The cost of its limits alone.
    #[inline]
    pub fn penalty(&self, value: f64) -> f64 {
        self.under * positive(self.low - value) + self.over * positive(value - self.high)
    }

    #[inline]
    pub fn cost_at(&self, value: f64, problem: &Problem, constraint: usize) -> f64 {
        let cost = self.penalty(value)
            + self.slope * value
            + self.concavity * positive(value * (self.high - value));
        if self.has_function { cost + problem.function(constraint, value) } else { cost }
    }
}

/// Unlike `max`, this is one instruction.
#[inline]
fn positive(amount: f64) -> f64 {
    if amount > 0.0 { amount } else { 0.0 }
}
