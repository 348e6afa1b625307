//! The search loop: one model's walk through its states.

use super::acceptance::{self, History, TABLE_LEN};
use super::budget::Usage;
use super::mix::Mix;
use super::run::Observer;
use super::{
    Budget, Cost, Mismatch, Model, MoveStats, Outcome, Rng, Sample, Schedule, Step, verify,
};

/// The most moves between two clock readings.
const LONGEST_ROUND: u64 = 1024;
/// Rounds are sized to take about this long, whatever a move costs.
const ROUND_NANOS: u64 = 250_000;

pub(super) struct Walk<M: Model> {
    pub model: M,
    pub cost: M::Cost,
    best: M,
    pub best_cost: M::Cost,
    /// The model is in the best state so far, and `best` has no copy of it yet.
    unsaved: bool,
    is_optimal: bool,
    rng: Rng,
    schedule: Schedule,
    history: Option<History>,
    mix: Mix,
    round: u64,
    /// While this is set, losing moves are noted here instead of being taken.
    pub probed_losses: Option<Vec<f64>>,
    verify: bool,
    pub mismatch: Option<Mismatch>,
    pub stats: Vec<MoveStats>,
}

impl<M: Model> Walk<M> {
    pub fn new(model: M, schedule: Schedule, seed: u64, verify: bool) -> Self {
        let cost = model.cost();
        Self {
            best: model.clone(),
            is_optimal: model.is_optimal(cost),
            model,
            cost,
            best_cost: cost,
            unsaved: false,
            rng: Rng::new(seed),
            history: History::new(schedule.acceptance, M::GOAL.loss(cost.to_f64())),
            mix: Mix::new(&schedule, M::MOVES.len()),
            schedule,
            round: 1,
            probed_losses: None,
            verify,
            mismatch: None,
            stats: M::MOVES.iter().map(|&name| MoveStats { name, ..Default::default() }).collect(),
        }
    }

    pub fn set_schedule(&mut self, schedule: Schedule) {
        self.schedule = schedule;
    }

    /// Whether there is no point in going on.
    pub fn is_over(&self) -> bool {
        self.is_optimal || self.mismatch.is_some() || M::MOVES.is_empty()
    }

    /// Walks until the progress since `start` reaches `until`.
    pub fn run(&mut self, budget: &mut Budget, start: Usage, until: f64, observer: &mut Observer) {
        if budget.exhausted() {
            return;
        }
        if !budget.is_timed() {
            let total = budget.moves_left().saturating_add(budget.used().moves - start.moves);
            self.round = (total / 1024).clamp(1, LONGEST_ROUND);
        }
        loop {
            let progress = budget.progress_since(start);
            if progress >= until {
                return;
            }
            let temperature = self.schedule.temperature(progress);
            let round_start = budget.used().nanos;
            for kind in 0..M::MOVES.len() {
                let count = self.mix.batch(kind, self.round).min(budget.moves_left());
                if count > 0 && !self.timed_batch(kind, count, temperature, progress, budget) {
                    return;
                }
            }
            if budget.is_timed() {
                let fitting = self.round * ROUND_NANOS / (budget.used().nanos - round_start).max(1);
                self.round = fitting.clamp(1, LONGEST_ROUND.min(2 * self.round));
            }
            if let Some(observer) = observer {
                let (cost, best) = (
                    self.cost.to_f64() / M::DISPLAY_UNIT,
                    self.best_cost.to_f64() / M::DISPLAY_UNIT,
                );
                observer(&Sample { progress, temperature, cost, best });
            }
            if self.is_over() {
                return;
            }
        }
    }

    /// Runs a batch and books it. Returns whether to go on.
    fn timed_batch(
        &mut self,
        kind: usize,
        count: u64,
        temperature: f64,
        progress: f64,
        budget: &mut Budget,
    ) -> bool {
        if self.is_over() {
            return false;
        }
        let before = budget.used();
        let step = Step { rng: self.rng.clone(), kind, tolerance: 0.0, progress };
        let done = self.batch(step, count, temperature);
        self.stats[kind].add(&done);
        budget.spend(done.tries);
        if let Some(mismatch) = &mut self.mismatch {
            mismatch.iteration = budget.used().moves;
        }
        let go_on = !budget.exhausted();
        // Without a deadline, the clock must have no say in the result.
        let work = if budget.is_timed() { budget.used().nanos - before.nanos } else { done.tries };
        self.mix.record(kind, done.gain, work);
        go_on
    }

    /// The hot loop. It holds the only call of `propose`, so that the compiler inlines that.
    #[inline(never)]
    fn batch(&mut self, mut step: Step, count: u64, temperature: f64) -> MoveStats {
        let factors = acceptance::factors(self.schedule.acceptance);
        let offset = step.rng.below(TABLE_LEN);
        let plain = self.history.is_none() && self.probed_losses.is_none() && !self.verify;
        let mut done = MoveStats { tries: count, ..MoveStats::default() };
        for index in 0..count as usize {
            let mut tolerance = temperature * f64::from(factors[(offset + index) % TABLE_LEN]);
            step.tolerance = tolerance;
            if !plain {
                (tolerance, step.tolerance) = self.special_tolerances(tolerance);
            }
            if M::APPLIES_FIRST {
                self.save_best();
            }
            let mut applied_to = None;
            if let Some((change, delta)) = self.model.propose(&mut step) {
                let loss = M::GOAL.loss(delta.to_f64());
                if loss <= tolerance {
                    applied_to = Some(self.cost);
                    done.accepted += 1;
                    done.gain -= loss.min(0.0);
                    if self.accept(change, delta, loss) {
                        done.tries = index as u64 + 1;
                        if self.verify {
                            self.verified(step.kind, applied_to);
                        }
                        break;
                    }
                } else {
                    self.model.undo(change);
                    if !plain {
                        self.probed_losses.iter_mut().for_each(|losses| losses.push(loss));
                    }
                }
            }
            if !plain && self.verify && !self.verified(step.kind, applied_to) {
                done.tries = index as u64 + 1;
                break;
            }
        }
        self.rng = step.rng;
        done
    }

    /// Applies a move. Returns whether that met the bound.
    #[inline]
    fn accept(&mut self, change: M::Move, delta: M::Cost, loss: f64) -> bool {
        if loss > 0.0 {
            self.save_best();
        }
        self.model.apply(change);
        self.cost = self.cost + delta;
        self.note_best();
        self.is_optimal
    }

    /// The loss to accept and the loss that the model is told of, which differ in a probe.
    #[cold]
    fn special_tolerances(&mut self, usual: f64) -> (f64, f64) {
        if self.probed_losses.is_some() {
            return (0.0, f64::INFINITY);
        }
        let current = M::GOAL.loss(self.cost.to_f64());
        let tolerance = self.history.as_mut().map_or(usual, |history| history.advance(current));
        (tolerance, tolerance)
    }

    /// Compares the cost with a recomputed one. `applied_to` is the cost before an applied move.
    #[cold]
    fn verified(&mut self, kind: usize, applied_to: Option<M::Cost>) -> bool {
        let found = self.model.cost();
        if !verify::agree(applied_to.unwrap_or(self.cost), self.cost, found) {
            self.mismatch = Some(Mismatch {
                name: M::MOVES[kind],
                applied: applied_to.is_some(),
                iteration: 0,
                expected: self.cost.to_f64(),
                found: found.to_f64(),
            });
        }
        // Rounding errors must not pile up into a false alarm.
        self.cost = found;
        self.mismatch.is_none()
    }

    #[inline]
    fn note_best(&mut self) {
        if M::GOAL.prefers(self.cost, self.best_cost) {
            self.best_cost = self.cost;
            self.unsaved = true;
            self.is_optimal = self.model.is_optimal(self.cost);
        }
    }

    #[inline]
    fn save_best(&mut self) {
        if self.unsaved {
            self.model.save_into(&mut self.best);
            self.unsaved = false;
        }
    }

    /// Changes the state by other means than a move.
    pub fn jump(&mut self, change: impl FnOnce(&mut M)) {
        self.save_best();
        change(&mut self.model);
        self.cost = self.model.cost();
        self.note_best();
    }

    pub fn finish(mut self) -> Outcome<M> {
        self.save_best();
        Outcome { best: self.best, cost: self.best_cost }
    }
}
