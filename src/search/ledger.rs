//! The current state and the best one, with their costs kept true.

use super::cost::Cost;
use super::model::{self, Model};
use std::fmt;

/// A float that has shrunk to this share of its former size has lost too many digits to be used.
const CANCELLED: f64 = 1e-6;
/// So many moves may add up to one more [`Cost::ROUNDING`].
const MOVES_PER_ROUNDING: f64 = 1e4;

/// A difference between the deltas' sum and the recomputed cost that rounding cannot explain.
#[derive(Clone, Debug)]
pub struct Drift(pub(crate) String);

#[cfg(not(unused = "drift"))]
impl fmt::Display for Drift {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub(super) struct Ledger<M: Model> {
    pub model: M,
    /// The running cost: the last recomputed one plus the deltas since.
    pub cost: M::Cost,
    /// The true cost of the best state.
    pub best_cost: M::Cost,
    pub is_optimal: bool,
    /// Once there is one, only recomputed costs can make a state the best.
    pub drift: Option<Drift>,
    /// The model is in the best state so far, and `saved` has no copy of it yet.
    pub is_unsaved: bool,
    /// Set by each copy, for the walk to clear.
    pub has_copied: bool,
    pub saved: M,
    saved_cost: M::Cost,
    /// Whether `saved` can be asked for its cost, unless that cost is known for certain.
    saved_whole: Option<bool>,
    /// The greatest size of the running cost since it was recomputed.
    peak: f64,
}

impl<M: Model> Ledger<M> {
    /// `copy` is a clone of `model`, whose cost is `cost`.
    pub fn new(model: M, copy: M, cost: M::Cost) -> Self {
        let best_cost = model::true_cost(&model, cost);
        Self {
            is_optimal: model.is_optimal(best_cost),
            model,
            cost,
            best_cost,
            drift: None,
            is_unsaved: false,
            has_copied: false,
            saved: copy,
            saved_cost: best_cost,
            saved_whole: None,
            peak: cost.to_f64().abs(),
        }
    }

    /// Whether a move with this loss can leave a worse state.
    pub fn may_worsen(&self, loss: f64) -> bool {
        // A true cost of its own can rise while the cost falls.
        loss > 0.0 || loss.is_nan() || self.model.true_cost(self.cost).is_some()
    }

    /// Carries out a move. If it may lose, the best state must have been saved.
    #[inline]
    pub fn apply(&mut self, change: M::Move, delta: M::Cost) {
        self.model.apply(change);
        self.cost = self.cost + delta;
        if M::Cost::ROUNDING > 0.0 {
            let size = self.cost.to_f64().abs();
            self.peak = self.peak.max(size);
            // Sums with infinity, and what is left of a huge cost, mean nothing.
            if !size.is_finite() || size < self.peak * CANCELLED && self.is_record() {
                self.recompute();
            }
        }
        if self.is_record() && self.drift.is_none() {
            self.claim_record();
        }
    }

    /// Whether the running cost may be far from the truth.
    pub fn is_in_doubt(&self) -> bool {
        self.drift.is_some()
            || M::Cost::ROUNDING > 0.0 && self.cost.to_f64().abs() < self.peak * CANCELLED
    }

    #[inline]
    fn is_record(&self) -> bool {
        M::GOAL.prefers(model::true_cost(&self.model, self.cost), self.best_cost)
    }

    #[inline]
    fn claim_record(&mut self) {
        self.best_cost = model::true_cost(&self.model, self.cost);
        self.is_unsaved = true;
        self.is_optimal = self.model.is_optimal(self.best_cost);
    }

    #[cold]
    pub fn save_best(&mut self) {
        if std::mem::take(&mut self.is_unsaved) {
            let is_whole = model::save(&self.model, &mut self.saved);
            (self.saved_cost, self.saved_whole, self.has_copied) =
                (self.best_cost, Some(is_whole), true);
        }
    }

    pub fn best(&mut self) -> &M {
        self.save_best();
        &self.saved
    }

    /// Changes the state by other means than a move.
    pub fn jump(&mut self, change: impl FnOnce(&mut M), known_cost: Option<M::Cost>) {
        self.save_best();
        change(&mut self.model);
        self.restart_at(known_cost.unwrap_or_else(|| self.model.cost()));
    }

    /// Takes the cost from the model after a change that was no move.
    #[cold]
    pub fn recompute(&mut self) {
        self.restart_at(self.model.cost());
    }

    fn restart_at(&mut self, cost: M::Cost) {
        (self.cost, self.peak) = (cost, cost.to_f64().abs());
        if self.is_record() {
            self.claim_record();
        }
    }

    /// Recomputes the costs, `moves` after the last time, and notes what is not rounding.
    pub fn audit(&mut self, moves: u64) {
        let (found, was_trusted) = (self.model.cost(), self.drift.is_none());
        let saved_whole = self.saved_whole.take();
        let saved_cost = match saved_whole {
            Some(true) => model::true_cost(&self.saved, self.saved.cost()),
            _ => self.saved_cost,
        };
        let rounding = M::Cost::ROUNDING * (1.0 + moves as f64 / MOVES_PER_ROUNDING);
        for (summed, found) in [(self.cost, found), (self.saved_cost, saved_cost)] {
            let slack = rounding * self.peak.max(found.to_f64().abs());
            let is_rounding = (summed.to_f64() - found.to_f64()).abs() < slack;
            if summed != found && !is_rounding && self.drift.is_none() {
                let (summed, found) = (summed.to_f64(), found.to_f64());
                self.drift = Some(Drift(format!(
                    "the deltas add up to {summed}, but the cost is {found}; --verify-deltas finds the move"
                )));
            }
        }
        (self.best_cost, self.saved_cost, self.is_unsaved) = (saved_cost, saved_cost, false);
        let seemed_optimal = self.is_optimal;
        self.restart_at(found);
        // Nothing can tell what a partial copy is worth if the deltas were wrong when it was made.
        #[cfg(not(unused = "save_into"))]
        if saved_whole == Some(false) && was_trusted && self.drift.is_some() {
            self.claim_record();
        }
        #[cfg(not(unused = "is_optimal"))]
        if seemed_optimal {
            self.is_optimal = self.model.is_optimal(self.best_cost)
                && model::true_cost(&self.model, found) == self.best_cost;
        }
        if self.drift.is_some() {
            self.save_best();
        }
    }
}
