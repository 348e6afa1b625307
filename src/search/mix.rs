//! How the tries are shared among the kinds of move.

use super::schedule::Schedule;

/// The part of the tries that stays with the configured weights when they adapt.
const FIXED_SHARE: f64 = 0.3;
/// What is remembered of a kind's gain and work from one of its batches to the next.
const MEMORY: f64 = 0.995;

/// What one kind of move has done.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MoveStats {
    /// Its name in [`Model::MOVES`](crate::Model::MOVES).
    #[cfg(not(unused = "any_statistic"))]
    pub name: &'static str,
    /// How often it was proposed.
    pub tries: u64,
    /// How often it was accepted.
    #[cfg(not(unused = "any_statistic"))]
    pub accepted: u64,
    /// The sum of its improvements.
    #[cfg(not(unused = "any_statistic"))]
    pub gain: f64,
    /// How many of the accepted moves lost, unless they were forced.
    #[cfg(not(unused = "any_statistic"))]
    pub losses: u64,
    /// The sum of those losses.
    pub loss: f64,
}

impl MoveStats {
    pub(super) fn add(&mut self, other: &Self) {
        self.tries += other.tries;
        self.loss += other.loss;
        #[cfg(not(unused = "any_statistic"))]
        {
            self.accepted += other.accepted;
            self.gain += other.gain;
            self.losses += other.losses;
        }
    }

    /// Counts an accepted move, without a branch.
    #[inline]
    pub(super) fn count(&mut self, loss: f64) {
        self.loss += loss.max(0.0);
        #[cfg(not(unused = "any_statistic"))]
        {
            self.accepted += 1;
            self.gain -= loss.min(0.0);
            self.losses += u64::from(loss > 0.0);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Kind {
    weight: f64,
    /// The fraction of a try that earlier rounds still owe it.
    owed: f64,
    #[cfg(not(unused = "adapt_weights"))]
    recent_gain: f64,
    #[cfg(not(unused = "adapt_weights"))]
    recent_work: f64,
}

#[cfg(not(unused = "adapt_weights"))]
impl Kind {
    fn merit(&self) -> f64 {
        if self.recent_work > 0.0 { self.recent_gain / self.recent_work } else { 0.0 }
    }
}

/// Deals each round of moves out in batches of one kind, so no move has to draw its kind.
pub(super) struct Mix {
    kinds: Vec<Kind>,
    #[cfg(not(unused = "adapt_weights"))]
    adaptive: bool,
}

impl Mix {
    pub fn new(schedule: &Schedule, kinds: usize) -> Self {
        let weight = |kind: usize| schedule.weights.get(kind).map_or(1.0, |w| w.max(0.0));
        let total: f64 = (0..kinds).map(weight).sum();
        let share = |kind| if total > 0.0 { weight(kind) / total } else { 1.0 / kinds as f64 };
        let kinds = (0..kinds).map(|kind| Kind { weight: share(kind), ..Kind::default() });
        Self {
            kinds: kinds.collect(),
            #[cfg(not(unused = "adapt_weights"))]
            adaptive: schedule.adapt_weights,
        }
    }

    /// How many of a round of `round` moves go to `kind`.
    pub fn batch(&mut self, kind: usize, round: u64) -> u64 {
        let mut share = self.kinds[kind].weight;
        #[cfg(not(unused = "adapt_weights"))]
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

    #[cfg(not(unused = "adapt_weights"))]
    pub fn record(&mut self, kind: usize, gain: f64, work: u64) {
        let kind = &mut self.kinds[kind];
        kind.recent_gain = kind.recent_gain * MEMORY + gain;
        kind.recent_work = kind.recent_work * MEMORY + work as f64;
    }
}
