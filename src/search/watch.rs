//! Looking at a search while it runs.

use super::budget::Budget;

/// A glimpse of a running search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// How far this search has come, from 0 to 1.
    pub progress: f64,
    /// The temperature, or 0 under a rule that has none.
    pub temperature: f64,
    /// The current cost, in [`DISPLAY_UNIT`](crate::Model::DISPLAY_UNIT)s.
    pub cost: f64,
    /// The true cost of the best state so far, likewise.
    pub best: f64,
    /// The moves that this search has tried so far, on its first thread.
    pub tries: u64,
    /// How many of them lost and were taken all the same.
    pub losses: u64,
    /// The sum of those losses, in the temperature's unit.
    pub loss: f64,
}

pub(super) type Observer = Box<dyn FnMut(&Sample)>;
type Sink = Box<dyn FnMut(usize, Vec<u8>)>;

/// Hands out answers at even steps of a whole budget.
pub(super) struct Snapshots {
    whole: Budget,
    count: usize,
    /// The last step in which one was asked for.
    taken: Option<usize>,
    sink: Sink,
}

impl Snapshots {
    pub fn new(whole: Budget, count: usize, sink: Sink) -> Self {
        Self { whole, count, taken: None, sink }
    }

    /// Calls `answer` if `budget`, which is a part of the whole, has reached another step.
    pub fn offer(&mut self, budget: &Budget, answer: impl FnOnce() -> Vec<u8>) {
        let step = (self.whole.share_used_by(budget) * self.count as f64) as usize;
        if Some(step) > self.taken && step < self.count {
            self.taken = Some(step);
            let answer = answer();
            if !answer.is_empty() {
                (self.sink)(step, answer);
            }
        }
    }
}
