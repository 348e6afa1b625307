//! The search loop: one model's walk through its states.

use super::acceptance::{self, History};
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
        let batch = if self.verify { Self::verified_batch } else { Self::batch };
        let done = batch(self, kind, count, temperature, progress);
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
    fn batch(&mut self, kind: usize, count: u64, temperature: f64, progress: f64) -> MoveStats {
        let mut step = Step { rng: self.rng.clone(), kind, tolerance: 0.0, progress };
        let factors = acceptance::factors(self.schedule.acceptance, count as usize, &mut step.rng);
        let is_plain = self.history.is_none() && self.probed_losses.is_none();
        let (mut done, mut factors) = (MoveStats::default(), factors.iter());
        for &factor in &mut factors {
            let usual = temperature * f64::from(factor);
            let tolerance = if is_plain { usual } else { self.special_tolerance(usual) };
            step.tolerance = tolerance;
            if M::APPLIES_FIRST {
                self.save_best();
            }
            if let Some((change, delta)) = self.model.propose(&mut step) {
                if M::GOAL.loss(delta.to_f64()) > tolerance {
                    self.model.undo(change);
                } else if !self.accept(change, delta, &mut done) {
                    break;
                }
            }
        }
        self.rng = step.rng;
        MoveStats { tries: count - factors.len() as u64, ..done }
    }

    /// Applies a move that is within the tolerance. Returns whether to go on.
    #[inline]
    fn accept(&mut self, change: M::Move, delta: M::Cost, done: &mut MoveStats) -> bool {
        let loss = M::GOAL.loss(delta.to_f64());
        if loss > 0.0 || loss.is_nan() {
            if self.probed_losses.is_some() || loss.is_nan() {
                self.probed_losses.iter_mut().for_each(|losses| losses.push(loss));
                self.model.undo(change);
                return true;
            }
            self.save_best();
        } else {
            done.gain -= loss;
        }
        done.accepted += 1;
        self.model.apply(change);
        self.cost = self.cost + delta;
        self.note_best();
        !self.is_optimal
    }

    #[cold]
    fn special_tolerance(&mut self, usual: f64) -> f64 {
        if self.probed_losses.is_some() {
            return f64::INFINITY;
        }
        let current = M::GOAL.loss(self.cost.to_f64());
        self.history.as_mut().map_or(usual, |history| history.advance(current))
    }

    /// A batch that recomputes the cost after each move, and ends at a mismatch.
    fn verified_batch(
        &mut self,
        kind: usize,
        count: u64,
        temperature: f64,
        progress: f64,
    ) -> MoveStats {
        let mut done = MoveStats::default();
        while done.tries < count && !self.is_over() {
            let (before, one) = (self.cost, self.batch(kind, 1, temperature, progress));
            done.add(&one);
            let (expected, found) = (self.cost, self.model.cost());
            if !verify::agree(before, expected, found) {
                let (expected, found, applied) =
                    (expected.to_f64(), found.to_f64(), one.accepted > 0);
                self.mismatch =
                    Some(Mismatch { name: M::MOVES[kind], applied, iteration: 0, expected, found });
            }
            // Rounding errors must not pile up into a false alarm.
            self.cost = found;
        }
        done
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
    pub fn jump(&mut self, change: impl FnOnce(&mut M), known_cost: Option<M::Cost>) {
        self.save_best();
        change(&mut self.model);
        self.cost = known_cost.unwrap_or_else(|| self.model.cost());
        self.note_best();
    }

    pub fn finish(mut self) -> Outcome<M> {
        self.save_best();
        Outcome { best: self.best, cost: self.best_cost }
    }
}
