//! The end of a phase, for the loops that call the user's code.
//!
//! The core reads the clock between moves. Where the user's code is slow, a single move or a pass
//! over the items can outlast the budget, so such loops ask here. Where it is fast, asking is free.

use crate::Budget;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

/// A call is slow if it takes this long. A reading of the clock then costs little beside it.
const SLOW_CALL: Duration = Duration::from_micros(2);
const TIMED_CALLS: usize = 7;

pub struct Deadline {
    /// The time of one call, if that is slow.
    slow_call: OnceLock<Duration>,
    budget: Mutex<Budget>,
}

impl Deadline {
    pub fn new(budget: &Budget) -> Self {
        Self { slow_call: OnceLock::new(), budget: Mutex::new(budget.clone()) }
    }

    pub fn set(&self, budget: &Budget) {
        self.with_budget(|own| own.clone_from(budget));
    }

    /// Times the user's code on a few of `count` items. Under a budget of moves, nothing is slow.
    pub fn time_calls(&self, count: usize, call: impl Fn(usize)) {
        let mut budget = self.with_budget(|budget| budget.clone());
        if count > 0 && budget.time_left().is_some() {
            let mut times: [Duration; TIMED_CALLS] = std::array::from_fn(|index| {
                // A first call mostly waits for the cache.
                call(index * count / TIMED_CALLS);
                let before = budget.elapsed();
                call(index * count / TIMED_CALLS);
                budget.elapsed() - before
            });
            times.sort_unstable();
            if times[TIMED_CALLS / 2] >= SLOW_CALL {
                self.slow_call.get_or_init(|| times[TIMED_CALLS / 2]);
            }
        }
    }

    pub fn slow_call(&self) -> Option<Duration> {
        self.slow_call.get().copied()
    }

    /// The time for `calls` calls, or 0 if they are fast.
    pub fn time_for(&self, calls: usize) -> Duration {
        self.slow_call().unwrap_or_default().saturating_mul(calls.try_into().unwrap_or(u32::MAX))
    }

    /// How many calls fit into the rest of the phase. Fast ones have no limit.
    pub fn calls_left(&self) -> usize {
        self.slow_call().map_or(usize::MAX, |call| {
            let left = self.with_budget(Budget::time_left).unwrap_or_default();
            left.div_duration_f64(call) as usize
        })
    }

    /// Whether calls are slow and the phase is over.
    #[inline]
    pub fn has_passed(&self) -> bool {
        self.slow_call.get().is_some() && self.is_over()
    }

    /// Whether the phase is over. It reads the clock, so it also holds for calls that were not timed.
    pub fn is_over(&self) -> bool {
        self.with_budget(Budget::out_of_time)
    }

    #[cold]
    fn with_budget<T>(&self, task: impl FnOnce(&mut Budget) -> T) -> T {
        task(&mut self.budget.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
