//! Progress bars, and the trace of a search for its report.

use crate::{MoveStats, Sample};
#[cfg(feature = "tools")]
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A trace that grows past this is thinned to half.
const LONGEST_TRACE: usize = 2000;
const REDRAW: Duration = Duration::from_millis(80);
/// The line of a solve fits a terminal of 80 columns.
const BAR_WIDTH: usize = 30;
const LINE_WIDTH: usize = 79;

/// A bar on standard error that shows only on a terminal, and leaves nothing behind.
#[cfg(feature = "tools")]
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

/// Watches one solve. Every solver's crate builds this, so it draws its one line itself.
pub struct Monitor {
    is_visible: bool,
    start: Instant,
    time: Option<Duration>,
    next_redraw: Duration,
    pub trace: Vec<TracePoint>,
    trace_step: f64,
}

impl Monitor {
    pub fn new(start: Instant, time: Option<Duration>, quiet: bool) -> Self {
        let is_visible = !quiet && io::stderr().is_terminal();
        Self {
            is_visible,
            start,
            time,
            next_redraw: Duration::ZERO,
            trace: Vec::new(),
            trace_step: 1e-4,
        }
    }

    pub fn is_visible(&self) -> bool {
        self.is_visible
    }

    /// Moves the bar on, if it is time for that.
    pub fn advance(&mut self, sample: &Sample, message: impl FnOnce() -> String) {
        let elapsed = self.start.elapsed();
        if self.is_visible && elapsed >= self.next_redraw {
            self.next_redraw = elapsed + REDRAW;
            let done = self
                .time
                .map_or(sample.progress, |time| elapsed.div_duration_f64(time))
                .clamp(0.0, 1.0);
            let bar = "█".repeat((done * BAR_WIDTH as f64) as usize);
            show(&format!(
                "{bar:░<BAR_WIDTH$} {:3.0}% {:3}s {}",
                100.0 * done,
                elapsed.as_secs(),
                message()
            ));
        }
    }

    pub fn observe(&mut self, sample: &Sample, moves: &[MoveStats]) {
        self.advance(sample, || format!("best cost {}", super::entry::figure(sample.best)));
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
        if self.next_redraw > Duration::ZERO {
            show("");
        }
    }
}

/// Overwrites the terminal's current line, and leaves the cursor at its start.
fn show(line: &str) {
    let _ = io::stderr().write_all(format!("\r{line:LINE_WIDTH$.LINE_WIDTH$}\r").as_bytes());
}
