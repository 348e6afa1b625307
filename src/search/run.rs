//! The entry point: a budget, a seed and the searches that share them.

use super::walk::Walk;
use super::{Budget, Mismatch, Model, MoveStats, Rng, Schedule, calibrate, team};

pub(super) type Observer = Option<Box<dyn FnMut(&Sample)>>;

/// The best state that a search saw.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<M: Model> {
    /// The state, as [`Model::save_into`] saved it.
    pub best: M,
    /// Its cost.
    pub cost: M::Cost,
}

/// A glimpse of a running search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// How far this search has come, from 0 to 1.
    pub progress: f64,
    /// The temperature, or 0 under a rule that has none.
    pub temperature: f64,
    /// The current cost, in [`Model::DISPLAY_UNIT`]s.
    pub cost: f64,
    /// The best cost so far, likewise.
    pub best: f64,
}

/// Runs models within one budget. The [crate's front page](crate) has an example.
pub struct Search {
    budget: Budget,
    rng: Rng,
    threads: usize,
    verify: bool,
    observer: Observer,
    stats: Vec<MoveStats>,
    mismatch: Option<Mismatch>,
}

impl Search {
    /// A search on one thread.
    pub fn new(budget: Budget, seed: u64) -> Self {
        let (rng, stats) = (Rng::new(seed), Vec::new());
        Self { budget, rng, threads: 1, verify: false, observer: None, stats, mismatch: None }
    }

    /// Anneals on so many cooperating threads. An iteration budget holds for each of them.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// Recomputes the cost after every move and undo, and stops at the first
    /// [`mismatch`](Self::mismatch).
    #[must_use]
    pub fn with_verified_deltas(mut self, verify: bool) -> Self {
        self.verify = verify;
        self
    }

    /// Calls `observer` after each round of moves, which is thousands of times a second.
    #[must_use]
    pub fn with_observer(mut self, observer: impl FnMut(&Sample) + 'static) -> Self {
        self.observer = Some(Box::new(observer));
        self
    }

    /// The budget, for constructors to poll.
    pub fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    /// Random numbers for constructors.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// What each kind of move has done so far, over all models and threads.
    pub fn stats(&self) -> &[MoveStats] {
        &self.stats
    }

    /// The wrong delta that stopped the search, if one did.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref()
    }

    /// Runs `phase` with `share` (0 to 1) of the budget that is left.
    pub fn with_share<T>(&mut self, share: f64, phase: impl FnOnce(&mut Self) -> T) -> T {
        self.narrowed(share, u64::MAX, phase)
    }

    /// Runs `phase` with at most `moves` moves of the budget that is left.
    pub fn with_moves<T>(&mut self, moves: u64, phase: impl FnOnce(&mut Self) -> T) -> T {
        self.narrowed(1.0, moves, phase)
    }

    fn narrowed<T>(&mut self, share: f64, moves: u64, phase: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.budget.narrow(share, moves);
        let result = phase(self);
        self.budget.restore(whole);
        result
    }

    /// Searches from `model` until the budget ends or a state is optimal.
    pub fn anneal<M: Model>(&mut self, model: M, schedule: &Schedule) -> Outcome<M> {
        let mut schedule = schedule.clone();
        let mut walk = Walk::new(model, schedule.clone(), self.rng.bits(), self.verify);
        if schedule.needs_calibration() {
            calibrate::calibrate(&mut walk, &mut schedule, &mut self.budget, &mut self.observer);
        }
        let mut walks = vec![walk];
        while !self.budget.exhausted() && !walks[0].is_over() && walks.len() < self.threads {
            let model = walks[0].model.clone();
            walks.push(Walk::new(model, schedule.clone(), self.rng.bits(), self.verify));
        }
        if let [walk] = &mut walks[..] {
            let start = self.budget.used();
            walk.run(&mut self.budget, start, 1.0, &mut self.observer);
        } else {
            team::cooperate(&mut walks, &mut self.budget, &mut self.rng, &mut self.observer);
        }
        let mut winner = 0;
        for (index, walk) in walks.iter().enumerate() {
            self.take_notes(walk);
            if M::GOAL.prefers(walk.best_cost, walks[winner].best_cost) {
                winner = index;
            }
        }
        walks.swap_remove(winner).finish()
    }

    fn take_notes<M: Model>(&mut self, walk: &Walk<M>) {
        for stats in &walk.stats {
            match self.stats.iter_mut().find(|known| known.name == stats.name) {
                Some(known) => known.add(stats),
                None => self.stats.push(*stats),
            }
        }
        if self.mismatch.is_none() && walk.mismatch.is_some() {
            self.mismatch.clone_from(&walk.mismatch);
            self.budget.abort();
        }
    }
}
