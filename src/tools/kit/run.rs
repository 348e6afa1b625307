//! The budget, the search and the outputs of a command that reads tables and writes one.

use crate::Search;
use crate::tools::shared::clock::{Limit, LimitArgs, ProcessClock};
use crate::tools::shared::files::{self, Destination};
use crate::tools::shared::progress::Monitor;
use crate::tools::shared::report::Page;
use anyhow::Result;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

const DEFAULT_LIMIT: Limit = Limit::TimeMs(3800);
/// The time that is kept back for exiting, and for drawing a report's charts.
const EXIT_TIME: Duration = Duration::from_millis(5);
const REPORT_TIME: Duration = Duration::from_millis(30);

/// The usual flags of a [`Run`], to be flattened into a command's own.
#[derive(clap::Args)]
#[command(mut_arg("time_ms", |flag| flag.help("Finish within this many milliseconds of process start [default: 3800]")))]
pub struct RunArgs {
    #[command(flatten)]
    limit: LimitArgs,
    /// The seed of the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many searches cooperate, each on its own thread
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: u16,
    /// Print JSON instead of CSV
    #[arg(long)]
    pub json: bool,
    /// Write the result here instead of to standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show the result on one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// No progress bar, no notes and no summary
    #[arg(long)]
    quiet: bool,
}

/// One run of a command, from opening its outputs to writing them.
pub struct Run<'a> {
    args: &'a RunArgs,
    clock: &'a ProcessClock,
    output: Destination,
    report: Option<Destination>,
}

impl<'a> Run<'a> {
    /// Makes sure that the outputs can be written, and are none of the `inputs`.
    pub fn open(args: &'a RunArgs, inputs: &[&Path], clock: &'a ProcessClock) -> Result<Self> {
        let outputs = [("--output", &args.output), ("--report", &args.report)];
        files::reject_overwrites(inputs.iter().copied(), &outputs)?;
        let output = Destination::open(args.output.as_deref())?;
        Ok(Self { args, clock, output, report: Destination::optional(args.report.as_ref())? })
    }

    /// Whether a report was asked for.
    pub fn has_report(&self) -> bool {
        self.report.is_some()
    }

    /// Runs `solve`, which Ctrl-C cuts short, and keeps `writing` back for the outputs.
    pub fn search<T>(&self, writing: Duration, solve: impl FnOnce(&mut Search) -> T) -> Result<T> {
        self.clock.catch_signals(&Arc::default())?;
        let (limit, clock) = (self.args.limit.given().unwrap_or(DEFAULT_LIMIT), self.clock.clone());
        let mut budget = Limit::budget(Some(limit)).with_clock(move || clock.read());
        budget.reserve(writing + EXIT_TIME + REPORT_TIME * u32::from(self.has_report()));
        let mut search = Search::new(budget, self.args.seed).with_threads(self.args.threads.into());
        let monitor =
            Rc::new(RefCell::new(Monitor::new(self.clock.start, limit.time(), self.args.quiet)));
        if monitor.borrow().is_visible() {
            let monitor = monitor.clone();
            search = search.with_observer(move |sample| {
                monitor.borrow_mut().advance(sample, String::new);
            });
        }
        let solved = solve(&mut search);
        monitor.borrow().close();
        Ok(solved)
    }

    /// Writes the result, and the report if one was asked for. Then it tells the `summary`.
    pub fn finish(
        self,
        result: Vec<u8>,
        title: &str,
        summary: &[String],
        draw: impl FnOnce(&mut Page) -> Result<()>,
    ) -> Result<()> {
        self.output.put(result)?;
        if let Some(report) = self.report {
            let mut page = Page::new(title);
            summary.iter().for_each(|line| page.paragraph(line));
            draw(&mut page)?;
            report.put(page.finish())?;
        }
        if !self.args.quiet {
            summary.iter().for_each(files::tell);
            if self.clock.was_interrupted() {
                files::tell("note: the search was interrupted");
            }
        }
        Ok(())
    }
}
