//! A constraint: a value with limits, and what the search pays for it.

use std::ops::{Add, AddAssign};

pub const NONE: u32 = u32::MAX;

/// An amount of cost, and one of violation.
#[derive(Clone, Copy, Default)]
pub struct Delta {
    pub soft: f64,
    pub hard: f64,
}

impl Add for Delta {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { soft: self.soft + other.soft, hard: self.hard + other.hard }
    }
}

impl AddAssign for Delta {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[derive(Clone, Copy)]
pub struct Level {
    pub value: f64,
    /// What the move that is being tried adds to it.
    pub flow: f64,
    pub low: f64,
    pub high: f64,
    /// What a unit beyond each limit costs, or else weighs as a violation.
    pub under: f64,
    pub over: f64,
    /// A cost for each unit, also within the limits. In a search, only hard constraints have one.
    pub slope: f64,
    /// The curve that gives its cost in place of the limits, or `NONE`.
    pub curve: u32,
    pub is_hard: bool,
    /// Whether the move has added to it.
    pub is_touched: bool,
    /// Whether some choices lower it.
    pub has_negative_terms: bool,
}

impl Level {
    /// Each limit comes with the cost of a unit beyond it.
    pub fn new([low, high]: [(i64, f64); 2], is_hard: bool) -> Self {
        Self {
            value: 0.0,
            flow: 0.0,
            low: low.0 as f64,
            high: high.0 as f64,
            under: low.1,
            over: high.1,
            slope: 0.0,
            curve: NONE,
            is_hard,
            is_touched: false,
            has_negative_terms: false,
        }
    }

    /// It is hard if it has no cost for a unit.
    pub fn between((low, high): (i64, i64), unit_cost: Option<f64>) -> Self {
        Self::new([low, high].map(|limit| (limit, unit_cost.unwrap_or(1.0))), unit_cost.is_none())
    }

    #[inline]
    pub fn penalty(&self, value: f64) -> f64 {
        self.under * positive(self.low - value) + self.over * positive(value - self.high)
    }

    #[inline]
    pub fn is_violated(&self) -> bool {
        self.penalty(self.value) > 0.0
    }

    /// A penalty, as a cost or as a violation.
    #[inline]
    pub fn delta(&self, penalty: f64) -> Delta {
        if self.is_hard {
            Delta { soft: 0.0, hard: penalty }
        } else {
            Delta { soft: penalty, hard: 0.0 }
        }
    }
}

/// Unlike `max`, this is one instruction.
#[inline]
fn positive(amount: f64) -> f64 {
    if amount > 0.0 { amount } else { 0.0 }
}
