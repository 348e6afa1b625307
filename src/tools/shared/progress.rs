//! Progress bars, and the trace of a search for its report.

use crate::{MoveStats, Sample};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

/// A trace that grows past this is thinned to half.
const LONGEST_TRACE: usize = 2000;
const REDRAW: Duration = Duration::from_millis(80);
const BAR_STEPS: u64 = 1000;

/// A bar on standard error that shows only on a terminal, and leaves nothing behind.
pub fn bar(length: u64, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {elapsed:>4} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// A search at one moment.
#[derive(Clone)]
pub struct TracePoint {
    /// Since the process started.
    pub seconds: f64,
    pub sample: Sample,
    pub moves: Vec<MoveStats>,
}

/// Watches one solve.
pub struct Monitor {
    bar: ProgressBar,
    start: Instant,
    time: Option<Duration>,
    next_redraw: Duration,
    pub trace: Vec<TracePoint>,
    trace_step: f64,
}

impl Monitor {
    pub fn new(start: Instant, time: Option<Duration>, quiet: bool) -> Self {
        let bar = bar(BAR_STEPS, quiet);
        Self { bar, start, time, next_redraw: Duration::ZERO, trace: Vec::new(), trace_step: 1e-4 }
    }

    pub fn is_visible(&self) -> bool {
        !self.bar.is_hidden()
    }

    /// Moves the bar on. Returns whether it was time for that.
    pub fn advance(&mut self, sample: &Sample) -> bool {
        let elapsed = self.start.elapsed();
        let is_due = elapsed >= self.next_redraw;
        if is_due {
            self.next_redraw = elapsed + REDRAW;
            let done = self.time.map_or(sample.progress, |time| elapsed.div_duration_f64(time));
            self.bar.set_position((done * BAR_STEPS as f64) as u64);
        }
        is_due
    }

    pub fn observe(&mut self, sample: &Sample, moves: &[MoveStats]) {
        if self.advance(sample) {
            self.bar.set_message(format!("best cost {}", super::entry::figure(sample.best)));
        }
        let seconds = self.start.elapsed().as_secs_f64();
        if self.trace.last().is_none_or(|last| seconds >= last.seconds + self.trace_step) {
            self.trace.push(TracePoint { seconds, sample: *sample, moves: moves.to_vec() });
        }
        if self.trace.len() > LONGEST_TRACE {
            self.trace = self.trace.iter().step_by(2).cloned().collect();
            self.trace_step = seconds / (LONGEST_TRACE / 2) as f64;
        }
    }

    pub fn close(&self) {
        self.bar.finish_and_clear();
    }
}
