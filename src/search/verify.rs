//! The check of a running cost against a recomputed one.

use super::Cost;
use std::fmt;

/// A move after which the recomputed cost differed from the one that the deltas add up to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// The kind of move.
    pub name: &'static str,
    /// Whether it was applied, or else rejected and undone.
    pub applied: bool,
    /// Its number among all moves of the search, from 1.
    pub iteration: u64,
    /// The cost according to the deltas.
    pub expected: f64,
    /// The cost according to [`Model::cost`](super::Model::cost).
    pub found: f64,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, iteration, expected, found, .. } = self;
        let fate = if self.applied { "applied" } else { "rejected" };
        write!(f, "move `{name}` was {fate} at iteration {iteration}: ")?;
        write!(f, "the deltas give a cost of {expected}, but recomputing gives {found}")
    }
}

impl std::error::Error for Mismatch {}

/// Whether `expected`, reached from `before` by one move, is `found` up to rounding.
pub(super) fn agree<C: Cost>(before: C, expected: C, found: C) -> bool {
    let scale = before.to_f64().abs().max(found.to_f64().abs());
    let error = (expected.to_f64() - found.to_f64()).abs();
    expected == found || error < C::ROUNDING * scale
}
