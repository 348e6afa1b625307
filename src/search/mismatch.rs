//! A move whose delta disagrees with the recomputed cost.

use super::cost::{Cost, agree};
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
    /// The cost according to [`Model::cost`](crate::Model::cost).
    pub found: f64,
    /// The same two with every digit.
    texts: [String; 2],
}

impl Mismatch {
    /// Compares the running and the recomputed cost, each before and after one move.
    ///
    /// Rounding from earlier moves is left out, so that it cannot pile up into a false alarm.
    pub(super) fn between<C: Cost>(running: [C; 2], found: [C; 2]) -> Option<Self> {
        let ([before, after], [found_before, found_after]) =
            (running.map(C::to_f64), found.map(C::to_f64));
        let earlier_error =
            if agree(running[0], found[0], 0.0) { 0.0 } else { before - found_before };
        let scale = before.abs().max(found_after.abs());
        if agree(running[1], found[1], 0.0)
            || (after - earlier_error - found_after).abs() < C::ROUNDING * scale
        {
            return None;
        }
        let texts = [running[1].to_text(), found[1].to_text()];
        Some(Self {
            name: "",
            applied: false,
            iteration: 0,
            expected: after,
            found: found_after,
            texts,
        })
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, iteration, texts: [expected, found], .. } = self;
        let fate = if self.applied { "applied" } else { "rejected" };
        write!(f, "move `{name}` was {fate} at iteration {iteration}: ")?;
        write!(f, "the deltas give a cost of {expected}, but recomputing gives {found}")
    }
}

impl std::error::Error for Mismatch {}
