//! Replay logs: all that a timed run depended on, clock readings included.

use crate::tools::shared::clock::{Limit, ProcessClock};
use crate::tools::shared::config::Values;
use crate::tools::shared::stored::Stored;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

#[derive(Serialize, Deserialize)]
pub struct ReplayLog {
    pub problem: String,
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: Values,
    /// Time that was kept back for a report.
    pub reserved_ms: u64,
    pub input_crc32: u32,
    pub answer_crc32: u32,
    /// Nanoseconds from each clock reading to the next. Their sum saturates at an interrupt.
    pub clock_steps: Vec<u64>,
}

impl Stored for ReplayLog {
    const FORMAT: &'static str = "lehr-replay";
    const VERSION: u32 = 1;
}

/// Clock readings, on their way to a log or from one.
#[derive(Clone, Default)]
pub(super) struct ClockLog(Arc<Mutex<Readings>>);

#[derive(Default)]
struct Readings {
    steps: Vec<u64>,
    played: usize,
    nanos: u64,
}

impl ClockLog {
    pub fn new(steps: Vec<u64>) -> Self {
        Self(Arc::new(Mutex::new(Readings { steps, ..Readings::default() })))
    }

    pub fn record(&self, clock: &ProcessClock) -> Duration {
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = u64::try_from(clock.read().as_nanos()).unwrap_or(u64::MAX);
        let step = now.saturating_sub(readings.nanos);
        readings.steps.push(step);
        readings.nanos += step;
        Duration::from_nanos(readings.nanos)
    }

    /// The next reading. Past the last one, time is up.
    pub fn play(&self) -> Duration {
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let step = readings.steps.get(readings.played).copied().unwrap_or(u64::MAX);
        readings.played += 1;
        readings.nanos = readings.nanos.saturating_add(step);
        Duration::from_nanos(readings.nanos)
    }

    pub fn take_steps(&self) -> Vec<u64> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).steps)
    }
}
