//! The schedule and the budget of one phase of a solve.
//!
//! A phase has an overhead: time around its search that the search cannot see.

use crate::{Schedule, Search};
use std::time::Duration;

pub fn with_temperatures(schedule: &Schedule, start: f64, end: f64) -> Schedule {
    let mut schedule = schedule.clone();
    (schedule.start_temperature, schedule.end_temperature) = (Some(start), Some(end));
    schedule
}

/// Also returns the time that `task` took.
pub fn timed<T>(search: &mut Search, task: impl FnOnce(&mut Search) -> T) -> (T, Duration) {
    let before = search.budget().elapsed();
    let result = task(search);
    (result, search.budget().elapsed().saturating_sub(before))
}

/// Whether one more phase is worth starting.
pub fn has_time(search: &mut Search, overhead: Duration) -> bool {
    let budget = search.budget();
    !budget.exhausted() && budget.has_time_for(overhead.saturating_mul(2))
}

/// Runs `phase` in `share` of what is left, less the overhead.
pub fn within<T>(
    search: &mut Search,
    share: f64,
    overhead: Duration,
    phase: impl FnOnce(&mut Search) -> T,
) -> T {
    let left = search.budget().time_left();
    let usable = left.map_or(1.0, |left| 1.0 - overhead.div_duration_f64(left).min(1.0));
    search.with_share(share * usable, phase)
}
