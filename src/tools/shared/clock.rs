//! The budget as the command line gives it, and the real clock with its interrupts.

use super::entry::Entry;
use crate::Budget;
use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A year, which keeps every sum of times far from overflow.
pub const LONGEST_MS: u64 = 365 * 24 * 3_600_000;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "tools", derive(clap::Args))]
pub struct LimitArgs {
    /// Finish within this many milliseconds of process start [default: the problem's own]
    #[cfg_attr(feature = "tools", arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=LONGEST_MS)))]
    pub time_ms: Option<u64>,
    /// Stop after this many moves instead, so that the same seed gives the same bytes
    #[cfg_attr(feature = "tools", arg(long, value_name = "N", conflicts_with = "time_ms"))]
    pub iterations: Option<u64>,
}

impl LimitArgs {
    pub fn given(self) -> Option<Limit> {
        self.time_ms.map(Limit::TimeMs).or(self.iterations.map(Limit::Iterations))
    }

    /// The limit that applies. An exact problem has none unless the user gives one.
    pub fn or_default(self, entry: &Entry) -> Option<Limit> {
        self.for_subject(Some(entry))
    }

    /// The same where there may be no problem to give a default.
    pub fn for_subject(self, entry: Option<&Entry>) -> Option<Limit> {
        self.given().or(entry.and_then(|entry| entry.time_ms).map(Limit::TimeMs))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "tools", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "tools", serde(rename_all = "snake_case"))]
pub enum Limit {
    TimeMs(u64),
    Iterations(u64),
}

impl Limit {
    pub fn budget(limit: Option<Self>) -> Budget {
        match limit {
            Some(Self::TimeMs(ms)) => Budget::time(Duration::from_millis(ms)),
            Some(Self::Iterations(count)) => Budget::iterations(count),
            None => Budget::iterations(0),
        }
    }

    pub fn time(self) -> Option<Duration> {
        match self {
            Self::TimeMs(ms) => Some(Duration::from_millis(ms)),
            Self::Iterations(_) => None,
        }
    }

    pub fn flag(self) -> String {
        match self {
            Self::TimeMs(ms) => format!("--time-ms={ms}"),
            Self::Iterations(count) => format!("--iterations={count}"),
        }
    }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TimeMs(ms) => write!(f, "{ms} ms"),
            Self::Iterations(count) => write!(f, "{count} iterations"),
        }
    }
}

/// The time since the process started, or the end of time once it was told to stop.
#[derive(Clone)]
pub struct ProcessClock {
    pub(crate) start: Instant,
    interrupted: Arc<AtomicBool>,
}

impl ProcessClock {
    pub(crate) fn start() -> Self {
        Self { start: Instant::now(), interrupted: Arc::default() }
    }

    pub(crate) fn read(&self) -> Duration {
        if self.was_interrupted() { Duration::MAX } else { self.start.elapsed() }
    }

    pub(crate) fn was_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Makes Ctrl-C and SIGTERM end the search instead of the process.
    ///
    /// While `is_waiting` for the input there is no answer to save, so they still end the process.
    pub(crate) fn catch_signals(&self, is_waiting: &Arc<AtomicBool>) -> Result<()> {
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, self.interrupted.clone())?;
            signal_hook::flag::register_conditional_default(signal, is_waiting.clone())?;
        }
        Ok(())
    }
}
