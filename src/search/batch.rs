//! The hot loop: proposing, judging and applying moves of one kind.

use super::acceptance::History;
use super::cost::Cost;
use super::mismatch::Mismatch;
use super::model::{Model, Step, as_loss};
use super::rng::Rng;
use super::stats::{Gains, MoveStats};
use super::tracker::Tracker;

/// After a copy of the state that takes longer than this, the clock is read.
const SLOW_COPY_NANOS: u64 = 2000;

/// One move of `kind` for each factor. A move's tolerance is its factor times the temperature.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub kind: usize,
    pub factors: &'static [f32],
    pub temperature: f64,
    pub progress: f64,
}

/// Tries a batch in place of the plain loop, given the number of moves before it.
pub(super) type BatchRunner<M> = fn(&mut Mover<M>, Batch, u64) -> MoveStats;

/// All that a move needs.
pub(super) struct Mover<M: Model> {
    pub tracker: Tracker<M>,
    pub rng: Rng,
    /// How long the model takes to be copied. 0 without a deadline.
    pub copy_nanos: u64,
    /// Whether the model, or a stall, has asked for the end.
    pub is_ended: bool,
    /// Whether the latest batch ended early.
    pub has_paused: bool,
    /// While this is set, it notes each improving move.
    pub gains: Option<Gains>,
    pub runner: Option<BatchRunner<M>>,
    pub mismatch: Option<Mismatch>,
    history: Option<History>,
}

impl<M: Model> Mover<M> {
    pub fn new(tracker: Tracker<M>, rng: Rng, history: Option<History>, copy_nanos: u64) -> Self {
        Self {
            tracker,
            rng,
            copy_nanos,
            is_ended: false,
            has_paused: false,
            gains: None,
            runner: None,
            mismatch: None,
            history,
        }
    }

    /// Whether there is no point in going on.
    pub fn is_over(&self) -> bool {
        self.is_ended || self.tracker.is_optimal || self.mismatch.is_some() || M::MOVES.is_empty()
    }

    pub fn try_batch(&mut self, batch: Batch, earlier_moves: u64) -> MoveStats {
        match self.runner {
            Some(runner) => runner(self, batch, earlier_moves),
            None => self.try_moves(batch),
        }
    }

    /// Holds the only call of `propose`, so that the compiler inlines that.
    ///
    /// It pauses at an optimum, and after a slow copy of the state, so that the clock can be read.
    #[inline(never)]
    pub fn try_moves(&mut self, batch: Batch) -> MoveStats {
        let mut step = Step::new(self.rng.clone(), batch.kind, M::MOVES, batch.progress);
        let (mut done, mut factors) = (MoveStats::default(), batch.factors.iter());
        let is_copy_slow = self.copy_nanos > SLOW_COPY_NANOS;
        let (is_late, is_noting) = (self.history.is_some(), self.gains.is_some());
        self.has_paused = false;
        for &factor in &mut factors {
            if M::APPLIES_FIRST && self.tracker.is_unsaved {
                self.tracker.save_best();
            }
            let tolerance =
                if is_late { self.late_tolerance() } else { batch.temperature * f64::from(factor) };
            (step.tolerance, step.is_forced) = (tolerance, false);
            let Some((change, delta)) = self.tracker.model.propose(&mut step) else { continue };
            let loss = as_loss::<M>(delta);
            // Whether a move that passes loses is hard to predict, so nothing branches on that.
            let is_unusual = self.tracker.is_unsaved | is_noting | loss.is_nan();
            if delta.loses_over(M::GOAL, tolerance) && !step.is_forced
                || is_unusual && !self.prepare(loss)
            {
                self.tracker.model.undo(change);
                continue;
            }
            done.count(if step.is_forced { loss.min(0.0) } else { loss });
            self.tracker.apply(change, delta);
            if self.tracker.is_optimal
                || is_copy_slow && std::mem::take(&mut self.tracker.has_copied)
            {
                self.has_paused = true;
                break;
            }
        }
        done.tries = (batch.factors.len() - factors.len()) as u64;
        self.tracker.unaudited_moves += done.tries;
        self.is_ended |= step.is_last;
        self.rng = step.rng;
        done
    }

    #[cold]
    fn late_tolerance(&mut self) -> f64 {
        let current = as_loss::<M>(self.tracker.cost);
        self.history.as_mut().map_or(0.0, |history| history.advance(current))
    }

    /// Does what is seldom needed before a move that passes. Returns whether to take it.
    #[inline(never)]
    fn prepare(&mut self, loss: f64) -> bool {
        // From one cost that is not finite to another may be the only way out of such states.
        let is_taken = !loss.is_nan() || !self.tracker.cost.to_f64().is_finite();
        // Leaving a state of infinite cost says nothing about the moves.
        if let Some(gains) = self.gains.as_mut().filter(|_| loss < 0.0 && loss.is_finite()) {
            *gains = gains.plus(Gains { count: 1.0, sum: -loss, norm: -loss });
        }
        if is_taken && self.tracker.may_worsen(loss) {
            self.tracker.save_best();
        }
        is_taken
    }
}
