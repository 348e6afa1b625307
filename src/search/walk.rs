//! The search loop: one model's walk through its states.

use super::acceptance::{self, History};
use super::budget::{Budget, Usage};
use super::cost::Cost;
use super::ledger::Ledger;
use super::mix::{Mix, MoveStats};
use super::model::{Model, Step};
use super::rng::Rng;
use super::schedule::{OnStall, Schedule};
use super::stall::Stall;
use super::verify::Mismatch;

/// The most moves between two clock readings.
const LONGEST_ROUND: u64 = 4096;
/// Rounds are sized to take about this long, whatever a move costs.
const ROUND_NANOS: u64 = 250_000;
/// After a copy of the state that takes longer than this, the clock is read.
const HEAVY_COPY_NANOS: u64 = 2000;
/// A budget of iterations is cut into this many rounds, none of them longer than this either.
const COUNTED_ROUNDS: u64 = 1024;
/// How many times in a run the model may change its penalties.
const REWEIGHINGS: f64 = 100.0;
/// An audit is due when the moves have grown by this factor since the last.
const AUDIT_GROWTH: u64 = 4;
/// It waits until this many times its own length has passed.
const AUDIT_PATIENCE: u64 = 50;

/// What is done after each round, given the progress and the temperature.
pub(super) type Watch<'a, M> = &'a mut dyn FnMut(&mut Walk<M>, &Budget, f64, f64);

pub(super) struct Walk<M: Model> {
    pub ledger: Ledger<M>,
    pub schedule: Schedule,
    #[cfg(not(unused = "any_statistic"))]
    pub stats: Vec<MoveStats>,
    /// What all kinds of move have done since this was last reset.
    pub recent: MoveStats,
    /// While this is set, losing moves are noted here instead of being taken.
    pub probed_losses: Option<Vec<f64>>,
    /// How long the model takes to be copied and to recompute its cost. 0 without a deadline.
    pub copy_nanos: u64,
    pub cost_nanos: u64,
    rng: Rng,
    mix: Mix,
    round: u64,
    /// The moves of this walk, and their count and the time at its last audit.
    pub moves: u64,
    audited: Usage,
    /// The step of the progress at which the model last reweighed.
    #[cfg(not(unused = "reweigh"))]
    stage: Option<u32>,
    #[cfg(not(unused = "late"))]
    history: Option<History>,
    #[cfg(not(unused = "stall_moves"))]
    stall: Stall,
    /// The progress at which the temperature curve last started over after a stall, or else at
    /// which the stall ended the walk, which counts as beyond the end.
    #[cfg(not(unused = "stall_moves"))]
    curve_start: f64,
    /// Whether the model has asked for the end.
    #[cfg(not(unused = "end_search"))]
    is_ended: bool,
    #[cfg(not(unused = "with_verified_deltas"))]
    pub verifies: bool,
    #[cfg(not(unused = "with_verified_deltas"))]
    pub mismatch: Option<Mismatch>,
}

impl<M: Model> Walk<M> {
    pub fn new(model: M, schedule: &Schedule, seed: u64, budget: &mut Budget) -> Self {
        let (cost, cost_nanos) = budget.timing(|| model.cost());
        let (copy, copy_nanos) = budget.timing(|| model.clone());
        Self {
            ledger: Ledger::new(model, copy, cost),
            schedule: schedule.clone(),
            #[cfg(not(unused = "any_statistic"))]
            stats: M::MOVES.iter().map(|&name| MoveStats { name, ..Default::default() }).collect(),
            recent: MoveStats::default(),
            probed_losses: None,
            copy_nanos,
            cost_nanos,
            rng: Rng::new(seed),
            mix: Mix::new(schedule, M::MOVES.len()),
            round: 1,
            moves: 0,
            audited: Usage { moves: 0, ..budget.used() },
            #[cfg(not(unused = "reweigh"))]
            stage: None,
            #[cfg(not(unused = "late"))]
            history: History::new(schedule.acceptance, M::GOAL.loss(cost.to_f64())),
            #[cfg(not(unused = "stall_moves"))]
            stall: Stall::new(),
            #[cfg(not(unused = "stall_moves"))]
            curve_start: 0.0,
            #[cfg(not(unused = "end_search"))]
            is_ended: false,
            #[cfg(not(unused = "with_verified_deltas"))]
            verifies: false,
            #[cfg(not(unused = "with_verified_deltas"))]
            mismatch: None,
        }
    }

    /// Another walk from this one's state, for another thread.
    pub fn companion(&self, seed: u64, budget: &mut Budget) -> Self {
        Self {
            #[cfg(not(unused = "with_verified_deltas"))]
            verifies: self.verifies,
            ..Self::new(self.ledger.model.clone(), &self.schedule, seed, budget)
        }
    }

    /// The last round may end in a copy. Another copy and an audit of both states follow it.
    pub fn closing_nanos(&self) -> u64 {
        2 * (self.copy_nanos + self.cost_nanos)
    }

    /// What all kinds of move have done together.
    #[cfg(not(unused = "with_observer"))]
    pub fn totals(&self) -> MoveStats {
        let mut totals = MoveStats::default();
        self.stats.iter().for_each(|stats| totals.add(stats));
        totals
    }

    /// Whether there is no point in going on.
    pub fn is_over(&self) -> bool {
        #[cfg(not(unused = "with_verified_deltas"))]
        if self.mismatch.is_some() {
            return true;
        }
        #[cfg(not(unused = "stall_moves"))]
        if self.curve_start >= 1.0 {
            return true;
        }
        #[cfg(not(unused = "end_search"))]
        if self.is_ended {
            return true;
        }
        self.ledger.is_optimal || M::MOVES.is_empty()
    }

    /// Walks until the progress since `start` reaches `until`.
    pub fn run(&mut self, budget: &mut Budget, start: Usage, until: f64, watch: Watch<M>) {
        if !budget.is_timed() {
            let total = budget.moves_left().saturating_add(budget.used().moves - start.moves);
            self.round = (total / COUNTED_ROUNDS).clamp(1, COUNTED_ROUNDS);
        }
        budget.out_of_time();
        while !budget.is_spent() && !self.is_over() {
            let progress = budget.progress_since(start);
            if progress >= until {
                return;
            }
            #[cfg(not(unused = "reweigh"))]
            self.reweigh(progress);
            let along_curve = progress;
            #[cfg(not(unused = "stall_moves"))]
            let along_curve = (along_curve - self.curve_start) / (1.0 - self.curve_start);
            let (temperature, round_start) =
                (self.schedule.temperature(along_curve), budget.used().nanos);
            for kind in 0..M::MOVES.len() {
                let count = self.mix.batch(kind, self.round).min(budget.moves_left());
                if count > 0 && !budget.is_spent() && !self.is_over() {
                    self.batch(kind, count, temperature, progress, budget);
                }
            }
            if budget.is_timed() {
                let fitting = self.round * ROUND_NANOS / (budget.used().nanos - round_start).max(1);
                self.round = fitting.clamp(1, LONGEST_ROUND.min(2 * self.round));
            }
            self.audit_if_due(budget);
            #[cfg(not(unused = "stall_moves"))]
            self.answer_stall(progress);
            watch(self, budget, progress, temperature);
        }
    }

    #[cfg(not(unused = "reweigh"))]
    fn reweigh(&mut self, progress: f64) {
        let stage = Some((progress * REWEIGHINGS) as u32);
        if std::mem::replace(&mut self.stage, stage) != stage && self.ledger.model.reweigh(progress)
        {
            self.ledger.recompute();
        }
    }

    /// Tries `count` moves of one kind, and books them.
    fn batch(
        &mut self,
        kind: usize,
        count: u64,
        temperature: f64,
        progress: f64,
        budget: &mut Budget,
    ) {
        let mut factors =
            acceptance::factors(self.schedule.acceptance, count as usize, &mut self.rng);
        while !factors.is_empty() && !budget.is_spent() && !self.is_over() {
            #[cfg(not(unused = "adapt_weights"))]
            let before = budget.used();
            let try_moves = Self::try_moves;
            #[cfg(not(unused = "with_verified_deltas"))]
            let try_moves = if self.verifies { Self::try_verified_moves } else { try_moves };
            let done = try_moves(self, kind, factors, temperature, progress).0;
            factors = &factors[done.tries as usize..];
            #[cfg(not(unused = "any_statistic"))]
            self.stats[kind].add(&done);
            self.recent.add(&done);
            self.moves += done.tries;
            budget.spend(done.tries);
            budget.out_of_time();
            #[cfg(not(unused = "with_verified_deltas"))]
            if let Some(mismatch) = &mut self.mismatch {
                mismatch.iteration = budget.used().moves;
            }
            #[cfg(not(unused = "adapt_weights"))]
            self.mix.record(kind, done.gain, budget.work_since(before));
        }
    }

    /// The hot loop. It holds the only call of `propose`, so that the compiler inlines that.
    ///
    /// It tries a move for each factor, unless it ends early, which it then says: at an optimum, or
    /// after so many copies of the state that the clock must be read.
    #[inline(never)]
    fn try_moves(
        &mut self,
        kind: usize,
        factors: &[f32],
        temperature: f64,
        progress: f64,
    ) -> (MoveStats, bool) {
        let mut step = Step {
            rng: self.rng.clone(),
            kind,
            #[cfg(not(unused = "name"))]
            name: M::MOVES[kind],
            tolerance: 0.0,
            progress,
            is_forced: false,
            #[cfg(not(unused = "end_search"))]
            is_last: self.is_ended,
        };
        let (mut done, mut rest, mut must_pause) = (MoveStats::default(), factors.iter(), false);
        let (is_heavy, is_probing) =
            (self.copy_nanos > HEAVY_COPY_NANOS, self.probed_losses.is_some());
        #[cfg(not(unused = "late"))]
        let is_late = self.history.is_some();
        #[cfg(not(unused = "applies_first"))]
        if M::APPLIES_FIRST {
            self.ledger.save_best();
        }
        for &factor in &mut rest {
            let tolerance = temperature * f64::from(factor);
            #[cfg(not(unused = "late"))]
            let tolerance = if is_late { self.late_tolerance() } else { tolerance };
            (step.tolerance, step.is_forced) = (tolerance, false);
            let Some((change, delta)) = self.ledger.model.propose(&mut step) else { continue };
            let loss = M::GOAL.loss(delta.to_f64());
            // Whether a move that passes loses is hard to predict, so nothing branches on that.
            let is_unusual = self.ledger.is_unsaved | is_probing | loss.is_nan();
            if delta.loses_over(M::GOAL, tolerance) && !step.is_forced
                || is_unusual && !self.prepare(loss, step.is_forced)
            {
                #[cfg(not(unused = "undo"))]
                self.ledger.model.undo(change);
                continue;
            }
            done.count(if step.is_forced { loss.min(0.0) } else { loss });
            self.ledger.apply(change, delta);
            #[cfg(not(unused = "applies_first"))]
            if M::APPLIES_FIRST && self.ledger.is_unsaved {
                self.ledger.save_best();
            }
            if self.ledger.is_optimal || is_heavy && std::mem::take(&mut self.ledger.has_copied) {
                must_pause = true;
                break;
            }
        }
        self.rng = step.rng;
        #[cfg(not(unused = "end_search"))]
        {
            self.is_ended = step.is_last;
        }
        (MoveStats { tries: (factors.len() - rest.len()) as u64, ..done }, must_pause)
    }

    #[cfg(not(unused = "late"))]
    #[cold]
    fn late_tolerance(&mut self) -> f64 {
        let current = M::GOAL.loss(self.ledger.cost.to_f64());
        self.history.as_mut().map_or(0.0, |history| history.advance(current))
    }

    /// Does what is seldom needed before a move that passes. Returns whether to take it.
    #[inline(never)]
    fn prepare(&mut self, loss: f64, is_forced: bool) -> bool {
        // From one infinite cost to another is the only way out of such states.
        let mut is_taken = !loss.is_nan() || !self.ledger.cost.to_f64().is_finite();
        if let (Some(losses), false) = (&mut self.probed_losses, is_forced) {
            losses.push(loss);
            is_taken &= loss.max(0.0) == 0.0;
        }
        if is_taken && self.ledger.may_worsen(loss) {
            self.ledger.save_best();
        }
        is_taken
    }

    /// The same moves as `try_moves`, with the cost recomputed after each. It ends at a mismatch.
    #[cfg(not(unused = "with_verified_deltas"))]
    fn try_verified_moves(
        &mut self,
        kind: usize,
        factors: &[f32],
        temperature: f64,
        progress: f64,
    ) -> (MoveStats, bool) {
        let (mut done, mut found) = (MoveStats::default(), self.ledger.model.cost());
        for factor in factors.chunks(1) {
            let before = (self.ledger.cost, found);
            let (one, must_pause) = self.try_moves(kind, factor, temperature, progress);
            done.add(&one);
            found = self.ledger.model.cost();
            self.mismatch = Mismatch::between([before.0, self.ledger.cost], [before.1, found]);
            if let Some(mismatch) = &mut self.mismatch {
                (mismatch.name, mismatch.applied) = (M::MOVES[kind], one.accepted > 0);
            }
            if must_pause || self.mismatch.is_some() {
                return (done, true);
            }
        }
        (done, false)
    }

    fn audit_if_due(&mut self, budget: &Budget) {
        let is_due = self.moves >= AUDIT_GROWTH * self.audited.moves || self.ledger.is_in_doubt();
        let is_cheap = budget.used().nanos - self.audited.nanos >= AUDIT_PATIENCE * self.cost_nanos;
        // An optimum ends the search, so it must be a real one.
        if is_due && is_cheap || self.ledger.is_optimal {
            self.audit(budget);
        }
    }

    pub fn audit(&mut self, budget: &Budget) {
        if self.moves > self.audited.moves {
            self.ledger.audit(self.moves - self.audited.moves);
            self.audited = Usage { moves: self.moves, ..budget.used() };
        }
    }

    #[cfg(not(unused = "stall_moves"))]
    fn answer_stall(&mut self, progress: f64) {
        let [current, best] =
            [self.ledger.cost, self.ledger.best_cost].map(|cost| M::GOAL.loss(cost.to_f64()));
        let limit = self.schedule.stall_moves;
        if limit > 0 && self.stall.length(current, best, self.moves) >= limit {
            self.stall = Stall::new();
            self.curve_start =
                if self.schedule.on_stall == OnStall::Reheat { progress } else { 1.0 };
        }
    }
}
