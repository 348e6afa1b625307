//! How the tries are shared among the kinds of move.

use super::Schedule;

/// The part of the tries that stays with the configured weights when they adapt.
const FIXED_SHARE: f64 = 0.3;
/// What is remembered of a kind's gain and work from one of its batches to the next.
const MEMORY: f64 = 0.995;

/// What one kind of move has done.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MoveStats {
    /// Its name in [`Model::MOVES`](super::Model::MOVES).
    pub name: &'static str,
    /// How often it was proposed.
    pub tries: u64,
    /// How often it was accepted.
    pub accepted: u64,
    /// The sum of its improvements.
    pub gain: f64,
}

impl MoveStats {
    pub(super) fn add(&mut self, other: &Self) {
        self.tries += other.tries;
        self.accepted += other.accepted;
        self.gain += other.gain;
    }
}

#[derive(Clone, Copy, Default)]
struct Kind {
    weight: f64,
    /// The fraction of a try that earlier rounds still owe it.
    owed: f64,
    recent_gain: f64,
    recent_work: f64,
}

impl Kind {
    fn merit(&self) -> f64 {
        if self.recent_work > 0.0 { self.recent_gain / self.recent_work } else { 0.0 }
    }
}

/// Deals each round of moves out in batches of one kind, so no move has to draw its kind.
pub(super) struct Mix {
    kinds: Vec<Kind>,
    adaptive: bool,
}

impl Mix {
    pub fn new(schedule: &Schedule, kinds: usize) -> Self {
        let weight = |kind: usize| schedule.weights.get(kind).map_or(1.0, |w| w.max(0.0));
        let total: f64 = (0..kinds).map(weight).sum();
        let share = |kind| if total > 0.0 { weight(kind) / total } else { 1.0 / kinds as f64 };
        let kinds = (0..kinds).map(|kind| Kind { weight: share(kind), ..Kind::default() });
        Self { kinds: kinds.collect(), adaptive: schedule.adapt_weights }
    }

    /// How many of a round of `round` moves go to `kind`.
    pub fn batch(&mut self, kind: usize, round: u64) -> u64 {
        let mut share = self.kinds[kind].weight;
        if self.adaptive {
            let merits: f64 = self.kinds.iter().map(Kind::merit).sum();
            if merits > 0.0 {
                let earned = self.kinds[kind].merit() / merits;
                share = FIXED_SHARE * share + (1.0 - FIXED_SHARE) * earned;
            }
        }
        let owed = &mut self.kinds[kind].owed;
        *owed += share * round as f64;
        let batch = *owed as u64;
        *owed -= batch as f64;
        batch
    }

    pub fn record(&mut self, kind: usize, gain: f64, work: u64) {
        let kind = &mut self.kinds[kind];
        kind.recent_gain = kind.recent_gain * MEMORY + gain;
        kind.recent_work = kind.recent_work * MEMORY + work as f64;
    }
}
