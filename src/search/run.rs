//! The entry point: a budget, a seed and the searches that share them.

use super::budget::Budget;
use super::calibrate::calibrate;
use super::cost::Cost;
use super::ledger::Drift;
use super::mix::MoveStats;
use super::model::Model;
use super::rng::Rng;
use super::schedule::{Schedule, Temperatures};
use super::team;
use super::verify::Mismatch;
use super::walk::Walk;
use super::watch::{Observer, Sample, Snapshots};

/// The best state that a search saw.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<M: Model> {
    /// The state, as [`Model::save_into`] saved it.
    pub best: M,
    /// Its true cost, whatever the deltas said.
    pub cost: M::Cost,
    /// The temperatures that were used, unless the rule has none or the search ended before
    /// it had found them.
    #[cfg(not(unused = "temperatures"))]
    pub temperatures: Option<Temperatures>,
}

/// Runs models within one budget. The [crate's front page](crate) has an example.
pub struct Search {
    budget: Budget,
    rng: Rng,
    moves: u64,
    #[cfg(not(unused = "any_statistic"))]
    stats: Vec<MoveStats>,
    drift: Option<Drift>,
    #[cfg(not(unused = "temperatures"))]
    temperatures: Vec<Temperatures>,
    #[cfg(not(unused = "with_threads"))]
    threads: usize,
    #[cfg(not(unused = "with_verified_deltas"))]
    verifies: bool,
    #[cfg(not(all(unused = "with_verified_deltas", unused = "mismatch")))]
    mismatch: Option<Mismatch>,
    #[cfg(not(unused = "with_observer"))]
    observer: Option<Observer>,
    #[cfg(not(unused = "with_snapshots"))]
    snapshots: Option<Snapshots>,
}

impl Search {
    /// A search on one thread.
    pub fn new(budget: Budget, seed: u64) -> Self {
        Self {
            budget,
            rng: Rng::new(seed),
            moves: 0,
            #[cfg(not(unused = "any_statistic"))]
            stats: Vec::new(),
            drift: None,
            #[cfg(not(unused = "temperatures"))]
            temperatures: Vec::new(),
            #[cfg(not(unused = "with_threads"))]
            threads: 1,
            #[cfg(not(unused = "with_verified_deltas"))]
            verifies: false,
            #[cfg(not(all(unused = "with_verified_deltas", unused = "mismatch")))]
            mismatch: None,
            #[cfg(not(unused = "with_observer"))]
            observer: None,
            #[cfg(not(unused = "with_snapshots"))]
            snapshots: None,
        }
    }

    /// Anneals on so many cooperating threads. An iteration budget holds for each of them.
    #[cfg(not(unused = "with_threads"))]
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// Recomputes the cost after every move and undo, and stops at the first
    /// [`mismatch`](Self::mismatch). Up to there, it is the very search that it would be without.
    #[cfg(not(unused = "with_verified_deltas"))]
    #[must_use]
    pub fn with_verified_deltas(mut self, verify: bool) -> Self {
        self.verifies = verify;
        self
    }

    /// Calls `observer` after each round of moves, which is thousands of times a second.
    #[cfg(not(unused = "with_observer"))]
    #[must_use]
    pub fn with_observer(mut self, observer: impl FnMut(&Sample) + 'static) -> Self {
        self.observer = Some(Box::new(observer));
        self
    }

    /// Cuts the budget into `count` even steps. In each, `sink` gets the step's number and the
    /// first answer that [`anneal_watched`](Self::anneal_watched) or [`snapshot`](Self::snapshot) has.
    #[cfg(not(unused = "with_snapshots"))]
    #[must_use]
    pub fn with_snapshots(
        mut self,
        count: usize,
        sink: impl FnMut(usize, Vec<u8>) + 'static,
    ) -> Self {
        self.snapshots = Some(Snapshots::new(self.budget.clone(), count, Box::new(sink)));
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

    /// How many moves were tried so far, over all models and threads.
    pub(crate) fn moves(&self) -> u64 {
        self.moves
    }

    /// What each kind of move has done so far, over all models and threads.
    #[cfg(not(unused = "any_statistic"))]
    pub fn stats(&self) -> &[MoveStats] {
        &self.stats
    }

    /// The temperatures of each search so far, in order.
    #[cfg(not(unused = "temperatures"))]
    pub fn temperatures(&self) -> &[Temperatures] {
        &self.temperatures
    }

    /// The wrong delta that stopped the search, if one did.
    #[cfg(not(all(unused = "with_verified_deltas", unused = "mismatch")))]
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref()
    }

    /// The first sign that a model's deltas are wrong. Each outcome's cost is true all the same.
    pub fn drift(&self) -> Option<&Drift> {
        self.drift.as_ref()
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

    /// Offers the best answer so far from outside the annealer, as a constructor may.
    /// `answer` is called only if a snapshot is due.
    #[cfg_attr(unused = "with_snapshots", allow(unused_variables))]
    pub fn snapshot(&mut self, answer: impl FnOnce() -> Vec<u8>) {
        #[cfg(not(unused = "with_snapshots"))]
        if let Some(snapshots) = &mut self.snapshots {
            snapshots.offer(&self.budget, answer);
        }
    }

    /// Searches from `model` until the budget ends or a state is optimal.
    ///
    /// # Panics
    /// If the schedule has a temperature that [`Schedule::validate`] refuses.
    pub fn anneal<M: Model>(&mut self, model: M, schedule: &Schedule) -> Outcome<M> {
        self.anneal_watched(model, schedule, |_| Vec::new())
    }

    /// [`anneal`](Self::anneal), with a way to turn the best state into the text of an answer.
    /// `answer` is called only when a snapshot is due, and an empty text is none.
    pub fn anneal_watched<M: Model>(
        &mut self,
        model: M,
        schedule: &Schedule,
        answer: impl Fn(&M) -> Vec<u8>,
    ) -> Outcome<M> {
        #[cfg(not(unused = "any_temperature"))]
        schedule.assert_valid();
        let budget = &mut self.budget;
        let mut walk = Walk::new(model, schedule, self.rng.bits(), budget);
        #[cfg(not(unused = "with_verified_deltas"))]
        {
            walk.verifies = self.verifies;
        }
        let watch = &mut |walk: &mut Walk<M>, budget: &Budget, progress, temperature| {
            #[cfg(not(unused = "with_observer"))]
            if let Some(observer) = &mut self.observer {
                observer(&sample(walk, progress, temperature));
            }
            #[cfg(not(unused = "with_snapshots"))]
            if let Some(snapshots) = &mut self.snapshots {
                snapshots.offer(budget, || answer(walk.ledger.best()));
            }
        };
        let whole = budget.hold_back(walk.closing_nanos());
        calibrate(&mut walk, budget, watch);
        #[cfg(not(unused = "temperatures"))]
        let temperatures = {
            let are_automatic = schedule.needs_calibration();
            let are_known = !are_automatic || !walk.is_over() && !budget.is_spent();
            walk.schedule.ends().filter(|_| are_known).map(|(start, end)| Temperatures {
                start,
                end,
                are_automatic,
            })
        };

        #[cfg(not(unused = "with_threads"))]
        let others = team::cooperate(&mut walk, self.threads, budget, &mut self.rng, watch);
        #[cfg(unused = "with_threads")]
        walk.run(budget, budget.used(), 1.0, watch);
        budget.restore(whole);

        self.conclude(&mut walk);
        #[cfg(not(unused = "with_threads"))]
        for mut other in others {
            self.conclude(&mut other);
            if M::GOAL.prefers(other.ledger.best_cost, walk.ledger.best_cost) {
                walk = other;
            }
        }
        #[cfg(not(unused = "temperatures"))]
        self.temperatures.extend(temperatures);
        Outcome {
            best: walk.ledger.saved,
            cost: walk.ledger.best_cost,
            #[cfg(not(unused = "temperatures"))]
            temperatures,
        }
    }

    /// Settles a walk's best state, and takes over what it has to report.
    fn conclude<M: Model>(&mut self, walk: &mut Walk<M>) {
        walk.audit(&self.budget);
        walk.ledger.save_best();
        self.moves += walk.moves;
        #[cfg(not(unused = "any_statistic"))]
        for stats in &walk.stats {
            match self.stats.iter_mut().find(|known| known.name == stats.name) {
                Some(known) => known.add(stats),
                None => self.stats.push(*stats),
            }
        }
        self.drift = self.drift.take().or(walk.ledger.drift.take());
        #[cfg(not(unused = "with_verified_deltas"))]
        if self.mismatch.is_none() && walk.mismatch.is_some() {
            self.mismatch = walk.mismatch.take();
            self.budget.abort();
        }
    }
}

#[cfg(not(unused = "with_observer"))]
fn sample<M: Model>(walk: &Walk<M>, progress: f64, temperature: f64) -> Sample {
    let [cost, best] =
        [walk.ledger.cost, walk.ledger.best_cost].map(|cost| cost.to_f64() / M::DISPLAY_UNIT);
    let MoveStats { tries, losses, loss, .. } = walk.totals();
    Sample { progress, temperature, cost, best, tries, losses, loss }
}
