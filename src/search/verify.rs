//! The check of each move's delta against a recomputed cost.

use super::batch::{Batch, Mover};
use super::cost::{Cost, agree};
use super::model::Model;
use super::run::Search;
use super::stats::MoveStats;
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
    fn between<C: Cost>(running: [C; 2], found: [C; 2]) -> Option<Self> {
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

impl Search {
    /// Recomputes the cost after every move and undo, and stops at the first
    /// [`mismatch`](Self::mismatch). Up to there, it is the very search that it would be without.
    #[must_use]
    pub fn with_verified_deltas(mut self, verify: bool) -> Self {
        self.verifier = verify.then_some(|mover| mover.verify_deltas());
        self
    }
}

/// The moves of any model, as a [`Search`] sees them before it knows the model's type.
pub(super) trait Verifiable {
    fn verify_deltas(&mut self);
}

impl<M: Model> Verifiable for Mover<M> {
    fn verify_deltas(&mut self) {
        self.runner = Some(try_verified_moves);
    }
}

/// The same moves as the plain loop, with the cost recomputed after each. It ends at a mismatch.
fn try_verified_moves<M: Model>(
    mover: &mut Mover<M>,
    batch: Batch,
    earlier_moves: u64,
) -> MoveStats {
    let (mut done, mut found) = (MoveStats::default(), mover.tracker.model.cost());
    for factors in batch.factors.chunks(1) {
        let before = (mover.tracker.cost, found);
        let one = mover.try_moves(Batch { factors, ..batch });
        done.add(&one);
        found = mover.tracker.model.cost();
        mover.mismatch = Mismatch::between([before.0, mover.tracker.cost], [before.1, found]);
        if let Some(mismatch) = &mut mover.mismatch {
            (mismatch.name, mismatch.applied) = (M::MOVES[batch.kind], one.accepted > 0);
            mismatch.iteration = earlier_moves + done.tries;
        }
        if mover.has_paused || mover.mismatch.is_some() {
            break;
        }
    }
    done
}
