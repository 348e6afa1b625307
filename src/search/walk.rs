//! The search loop: one model's walk through its states, in rounds of moves.

use super::acceptance::{self, History};
use super::audit::Audits;
use super::batch::{Batch, Mover};
use super::budget::{Budget, Usage};
use super::cooling::{self, Curve};
use super::model::{Model, as_loss};
use super::rng::Rng;
use super::schedule::{OnStall, Schedule};
use super::selection::Selection;
use super::stall::Stall;
use super::stats::{Gains, MoveStats};
use super::tracker::Tracker;

/// The most moves between two clock readings.
const LONGEST_ROUND: u64 = 4096;
/// Rounds are sized to take about this long, whatever a move costs.
const ROUND_NANOS: u64 = 250_000;
/// A budget of iterations is cut into this many rounds, none of them longer than this either.
const COUNTED_ROUNDS: u64 = 1024;
/// A short budget of time is still cut into this many.
const FEWEST_ROUNDS: u64 = 64;
/// How many times in a run, and in a pilot run, the model may change its penalties.
const REWEIGHINGS: f64 = 100.0;
const PILOT_REWEIGHINGS: f64 = 10.0;
/// After each, the moves get at least this many times as long as it took.
const MOVES_PER_REWEIGHING: u64 = 5;

/// What is called after each round.
pub(super) type Watch<'a, M> = &'a mut dyn FnMut(&Walk<M>, &mut Budget);

pub(super) struct Walk<M: Model> {
    pub mover: Mover<M>,
    pub schedule: Schedule,
    pub curve: Curve,
    pub audits: Audits,
    /// By kind of move, for all together, and for all in the latest round.
    pub stats: Vec<MoveStats>,
    pub totals: MoveStats,
    pub latest: MoveStats,
    /// Those of the latest round.
    pub progress: f64,
    pub temperature: f64,
    pub is_pilot: bool,
    /// The search's progress is this offset plus the scale times the budget's progress.
    pub progress_offset: f64,
    pub progress_scale: f64,
    selection: Selection,
    round_size: u64,
    /// The step of the progress at which the model last reweighed.
    stage: Option<u32>,
    /// The time before which it may not do so again.
    next_reweighing: u64,
    stall: Stall,
    /// The progress at which the curve last started over after a stall.
    curve_start: f64,
}

impl<M: Model> Walk<M> {
    pub fn new(model: M, schedule: &Schedule, seed: u64, budget: &mut Budget) -> Self {
        let (cost, cost_nanos) = budget.timing(|| model.cost());
        let (copy, copy_nanos) = budget.timing(|| model.clone());
        let audits = Audits::new(cost_nanos, budget);
        let tracker = Tracker::new(model, copy, cost, audits.checked_saves(budget));
        let history = History::new(schedule.acceptance, as_loss::<M>(cost));
        Self {
            mover: Mover::new(tracker, Rng::new(seed), history, copy_nanos),
            schedule: schedule.clone(),
            curve: Curve::constant(0.0),
            audits,
            stats: M::MOVES.iter().map(|&name| MoveStats { name, ..Default::default() }).collect(),
            totals: MoveStats::default(),
            latest: MoveStats::default(),
            progress: 0.0,
            temperature: 0.0,
            is_pilot: false,
            progress_offset: 0.0,
            progress_scale: 1.0,
            selection: Selection::new(schedule, M::MOVES.len()),
            round_size: 1,
            stage: None,
            next_reweighing: 0,
            stall: Stall::NONE,
            curve_start: 0.0,
        }
    }

    /// Walks until the progress since `start` reaches `until`.
    pub fn run(&mut self, budget: &mut Budget, start: Usage, until: f64, watch: Watch<M>) {
        budget.out_of_time();
        while self.may_go_on(budget) && budget.progress_since(start) < until {
            let progress =
                self.progress_offset + self.progress_scale * budget.progress_since(start);
            self.progress = progress.clamp(0.0, 1.0);
            self.temperature = self.curve.at(self.place_on_curve());
            self.reweigh_if_due(budget);
            self.round(budget, start);
            let place = self.place_on_curve();
            if let Curve::Corrected(thermostat) = &mut self.curve {
                thermostat.observe(place, &self.latest, self.progress_scale);
            }
            self.audits.audit_if_due(&mut self.mover.tracker, budget);
            self.answer_stall();
            watch(self, budget);
        }
    }

    /// Tries a batch of each kind of move.
    fn round(&mut self, budget: &mut Budget, start: Usage) {
        self.latest = MoveStats::default();
        self.mover.gains = self.mover.gains.map(|_| Gains::default());
        if !budget.is_timed() {
            let total = budget.moves_left().saturating_add(budget.work_since(start));
            self.round_size = (total / COUNTED_ROUNDS).clamp(1, COUNTED_ROUNDS);
        }
        let round_start = budget.used();
        for kind in 0..M::MOVES.len() {
            let size = self.selection.batch_size(kind, self.round_size).min(budget.moves_left());
            if size > 0 {
                self.batch(kind, size as usize, budget);
            }
        }
        if budget.is_timed() {
            let total = budget.nanos_left().saturating_add(budget.work_since(start));
            let nanos = ROUND_NANOS.min(total / FEWEST_ROUNDS);
            let fitting = self.round_size * nanos / budget.work_since(round_start).max(1);
            self.round_size = fitting.clamp(1, LONGEST_ROUND.min(2 * self.round_size));
        }
    }

    /// Tries `size` moves of one kind, and reads the clock.
    fn batch(&mut self, kind: usize, size: usize, budget: &mut Budget) {
        let factors = acceptance::factors(self.schedule.acceptance, size, &mut self.mover.rng);
        let mut batch =
            Batch { kind, factors, temperature: self.temperature, progress: self.progress };
        while !batch.factors.is_empty() && self.may_go_on(budget) {
            let before = budget.used();
            let done = self.mover.try_batch(batch, before.moves);
            batch.factors = &batch.factors[done.tries as usize..];
            budget.spend(done.tries);
            budget.out_of_time();
            self.stats[kind].add(&done);
            self.totals.add(&done);
            self.latest.add(&done);
            self.selection.record(kind, done.gain, budget.work_since(before));
        }
    }

    /// Goes on from `state`, which gets the walk's own state in exchange.
    pub fn take_up(&mut self, state: &mut M) {
        self.mover.tracker.jump(|model| std::mem::swap(model, state));
        self.stage = None;
    }

    pub fn may_go_on(&self, budget: &Budget) -> bool {
        !budget.is_spent() && !self.mover.is_over()
    }

    /// The last round may end in a copy. Another copy and an audit follow it.
    pub fn closing_nanos(&self) -> u64 {
        2 * (self.mover.copy_nanos + self.audits.cost_nanos)
    }

    fn place_on_curve(&self) -> f64 {
        let since_stall = (self.progress - self.curve_start) / (1.0 - self.curve_start);
        cooling::within_cycle(since_stall, self.schedule.reheats)
    }

    fn reweigh_if_due(&mut self, budget: &mut Budget) {
        let stages = if self.is_pilot { PILOT_REWEIGHINGS } else { REWEIGHINGS };
        let (stage, tracker) = (Some((self.progress * stages) as u32), &mut self.mover.tracker);
        // A state that was just taken up, or a run that has just begun, must be brought up to date.
        let may_wait = self.stage.is_some() && self.stage < stage;
        if self.stage == stage || may_wait && budget.used().nanos < self.next_reweighing {
            return;
        }
        let ((), nanos) = budget.timing(|| {
            if tracker.model.reweigh(self.progress) {
                tracker.recompute();
            }
        });
        self.stage = stage;
        self.next_reweighing = budget.used().nanos.saturating_add(MOVES_PER_REWEIGHING * nanos);
    }

    fn answer_stall(&mut self) {
        let (tracker, limit) = (&self.mover.tracker, self.schedule.stall_moves);
        let [current, best] = [tracker.cost, tracker.best_cost].map(as_loss::<M>);
        if limit > 0 && self.stall.length(current, best, self.totals.tries) >= limit {
            match self.schedule.on_stall {
                OnStall::Stop => self.mover.is_ended = true,
                OnStall::Reheat => (self.stall, self.curve_start) = (Stall::NONE, self.progress),
            }
        }
    }
}
