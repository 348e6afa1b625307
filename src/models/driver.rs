//! What every solve shares: its phases and their deadlines, its listener, and its statistics.

use super::deadline::Deadline;
use super::statistics::{Attached, Phase, Statistics};
use crate::{Model, Schedule, Search};
use std::time::Duration;

/// Who hears of better answers while the search runs. An answer is a list of `E`.
pub enum Listener<'a, E> {
    Nobody,
    /// It turns an answer into the text of a snapshot.
    Snapshots(&'a dyn Fn(&[E]) -> Vec<u8>),
    Updates(&'a mut dyn FnMut(&[E], f64)),
}

/// A state whose search gives an answer. The methods that read it are also called on saved copies.
///
/// Its temperatures come from the schedule or from its hint.
pub trait Answering: Model<Cost = f64> {
    type Element: Clone;

    fn answer(&self) -> Vec<Self::Element>;

    /// Whether every best state of its search is valid, with the user's cost as its true cost.
    fn seeks_lower_cost(&self) -> bool;

    /// That cost. It is asked only when a snapshot is due.
    fn answer_cost(&self) -> f64;
}

pub struct Driver<'a, 'b, E> {
    pub search: &'a mut Search,
    pub deadline: &'a Deadline,
    /// The time around each phase that its budget does not know of, as for checking its result.
    pub overhead: Duration,
    record: Record<'b, E>,
}

/// What the phases so far have found, and who is to hear of it.
struct Record<'b, E> {
    listener: Listener<'b, E>,
    /// The cost of the best valid answer that the listener knows. For snapshots, also that answer.
    best_cost: f64,
    best: Vec<E>,
    statistics: Statistics,
}

impl<'a, 'b, E: Clone> Driver<'a, 'b, E> {
    pub fn new(search: &'a mut Search, deadline: &'a Deadline, listener: Listener<'b, E>) -> Self {
        let (best_cost, statistics) = (f64::INFINITY, Statistics::default());
        let record = Record { listener, best_cost, best: Vec::new(), statistics };
        Self { search, deadline, overhead: Duration::ZERO, record }
    }

    /// Whether one more phase is worth starting.
    pub fn has_time(&mut self) -> bool {
        let budget = self.search.budget();
        !budget.exhausted() && budget.has_time_for(self.overhead.saturating_mul(2))
    }

    /// Runs `task` in `share` of the budget that is left, less the overhead.
    pub fn phase<T>(
        &mut self,
        name: &'static str,
        share: f64,
        task: impl FnOnce(&mut Search) -> T,
    ) -> T {
        let Self { search, deadline, overhead, .. } = self;
        let (start, moves, searches) =
            (search.budget().elapsed(), moves_of(search), search.temperatures().len());
        let left = search.budget().time_left();
        let usable = left.map_or(1.0, |left| 1.0 - overhead.div_duration_f64(left).min(1.0));
        let result = search.with_share(share * usable, |search| {
            deadline.set(search.budget());
            task(search)
        });
        let end = search.budget().elapsed();
        self.record.statistics.add(Phase {
            name,
            // An interrupt moves the clock to the end of time.
            time: if end.as_nanos() < u64::MAX.into() { end - start } else { Duration::ZERO },
            moves: moves_of(search) - moves,
            temperatures: search.temperatures()[searches..].last().copied(),
        });
        result
    }

    pub fn moves(&self) -> u64 {
        self.record.statistics.moves()
    }

    /// The time of all phases of this name so far.
    pub fn time_of(&self, name: &str) -> Duration {
        let phase = self.record.statistics.phases.iter().find(|phase| phase.name == name);
        phase.map_or(Duration::ZERO, |phase| phase.time)
    }

    /// A phase that anneals for at most `moves` moves. Returns the answer of its best state, which
    /// the caller is to check and then [`offer`](Self::offer).
    pub fn anneal<M: Answering<Element = E>>(
        &mut self,
        name: &'static str,
        (share, moves): (f64, u64),
        state: impl FnOnce() -> M,
        schedule: &Schedule,
    ) -> Vec<E> {
        let mut listener = std::mem::replace(&mut self.record.listener, Listener::Nobody);
        let (best, mut best_cost) = (std::mem::take(&mut self.record.best), self.record.best_cost);
        let anneal = |search: &mut Search| {
            let state = state();
            let (seeks_lower_cost, known_cost) = (state.seeks_lower_cost(), best_cost);
            let outcome = match &mut listener {
                Listener::Snapshots(text) if seeks_lower_cost => {
                    let text = |state: &M| {
                        if state.answer_cost() < known_cost {
                            text(&state.answer())
                        } else {
                            text(&best)
                        }
                    };
                    search.anneal_hinted(state, schedule, Some(&text), None)
                }
                Listener::Updates(on_better) if seeks_lower_cost => {
                    let mut pass_if_better = |state: &M, cost: f64| {
                        if cost < best_cost {
                            best_cost = cost;
                            on_better(&state.answer(), cost);
                        }
                    };
                    search.anneal_hinted(state, schedule, None, Some(&mut pass_if_better))
                }
                _ => search.anneal_hinted(state, schedule, None, None),
            };
            outcome.best.answer()
        };
        let answer = self.phase(name, share, |search| search.with_moves(moves, anneal));
        (self.record.listener, self.record.best, self.record.best_cost) =
            (listener, best, best_cost);
        answer
    }

    /// Tells the listener of a valid answer, if it is the best so far.
    pub fn offer(&mut self, answer: &[E], cost: f64) {
        if cost < self.record.best_cost {
            self.announce(answer, cost);
        }
    }

    /// Tells the listener of a valid answer that is the best so far, whatever its cost.
    pub fn announce(&mut self, answer: &[E], cost: f64) {
        self.record.best_cost = cost;
        match &mut self.record.listener {
            Listener::Nobody => {}
            Listener::Snapshots(text) => {
                self.record.best = answer.to_vec();
                self.search.snapshot(|| text(answer));
            }
            Listener::Updates(on_better) => on_better(answer, cost),
        }
    }

    /// Runs some phases in `share` of the budget that is left.
    pub fn with_share<T>(
        &mut self,
        share: f64,
        phases: impl FnOnce(&mut Driver<'_, 'b, E>) -> T,
    ) -> T {
        let Self { search, deadline, overhead, record } = self;
        search.with_share(share, |search| {
            let mut inner = Driver::new(search, deadline, Listener::Nobody);
            inner.overhead = *overhead;
            std::mem::swap(record, &mut inner.record);
            let result = phases(&mut inner);
            std::mem::swap(record, &mut inner.record);
            result
        })
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let (warning, warnings) = (warning.into(), &mut self.record.statistics.warnings);
        if warnings.last() != Some(&warning) {
            warnings.push(warning);
        }
    }

    /// The statistics, with the warnings that hold for any model.
    pub(super) fn finish(mut self) -> Attached {
        if let Some(call) = self.deadline.slow_call() {
            let micros = call.as_micros();
            self.warn(format!("the model's own code takes about {micros} µs for one item"));
        }
        let searching = self.record.statistics.phases.iter().filter(|phase| phase.moves > 0);
        let searching: Duration = searching.map(|phase| phase.time).sum();
        let is_timed = self.search.budget().time_left().is_some();
        if is_timed && !self.has_time() && searching <= self.record.statistics.time() / 2 {
            self.warn("less than half of the time was left for moves; allow more time");
        }
        if let Some(drift) = self.search.drift() {
            self.warn(format!("{drift}; the model's own code must give the same result each time"));
        }
        Attached(self.record.statistics)
    }
}

fn moves_of(search: &Search) -> u64 {
    search.stats().iter().map(|stats| stats.tries).sum()
}

/// The user's schedule, with each weight multiplied by the model's share for that kind of move.
pub fn with_move_shares(schedule: &Schedule, shares: &[f64]) -> Schedule {
    let mut schedule = schedule.clone();
    schedule.weights.resize(shares.len(), 1.0);
    schedule.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
    schedule
}
