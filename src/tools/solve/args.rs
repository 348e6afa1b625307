//! The flags of a solve.

use crate::tools::shared::clock::LimitArgs;
use crate::tools::shared::config::ConfigArgs;
use crate::tools::shared::files;
use std::path::{Path, PathBuf};

pub const MOST_THREADS: u16 = 256;
pub const SNAPSHOT_STEPS: u16 = 20;
pub const MOST_SNAPSHOT_STEPS: u16 = 9999;

#[derive(Debug, Default)]
#[cfg_attr(feature = "tools", derive(clap::Args))]
pub struct Args {
    #[cfg_attr(feature = "tools", command(flatten))]
    pub limit: LimitArgs,
    /// The seed of the search, and of the case under --demo [default: 0]
    #[cfg_attr(feature = "tools", arg(long))]
    pub seed: Option<u64>,
    /// The case; - is standard input, even on a terminal [default: standard input]
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE"))]
    pub input: Option<PathBuf>,
    /// Write the answer here instead of to standard output
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE"))]
    pub output: Option<PathBuf>,
    #[cfg_attr(feature = "tools", command(flatten))]
    pub config: ConfigArgs,
    /// Solve a generated case; the answer is written only with --output
    #[cfg_attr(feature = "tools", arg(long, conflicts_with = "input"))]
    pub demo: bool,
    /// Go on from this answer, and never return a worse one
    #[cfg_attr(feature = "tools", arg(long, value_name = "ANSWER"))]
    pub start: Option<PathBuf>,
    /// How many searches cooperate, each on its own thread
    #[cfg_attr(feature = "tools", arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS.into())))]
    pub threads: u16,
    /// Recompute the cost after every move and undo, and stop at a wrong delta
    #[cfg_attr(feature = "tools", arg(long))]
    pub verify_deltas: bool,
    /// Log the run's settings and clock readings, for --replay
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE", conflicts_with = "replay"))]
    pub record: Option<PathBuf>,
    /// Repeat a recorded run byte for byte, given the same input
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE"))]
    pub replay: Option<PathBuf>,
    /// Draw the search and the answer on one self-contained page
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE.html"))]
    pub report: Option<PathBuf>,
    /// Write the best answer at even steps of the run into this folder
    #[cfg_attr(feature = "tools", arg(long, value_name = "DIR"))]
    pub snapshots: Option<PathBuf>,
    /// How many steps those are
    #[cfg_attr(feature = "tools", arg(long, value_name = "N", default_value_t = SNAPSHOT_STEPS, requires = "snapshots", value_parser = clap::value_parser!(u16).range(1..=MOST_SNAPSHOT_STEPS.into())))]
    pub snapshot_steps: u16,
    /// No progress bar and no summary
    #[cfg_attr(feature = "tools", arg(long))]
    pub quiet: bool,
}

impl Args {
    /// No output may replace an input or another output, except that the answer may replace its start.
    pub fn reject_overwrites(&self) -> anyhow::Result<()> {
        let case = (!self.demo).then(|| self.input.as_deref().unwrap_or(Path::new("-")));
        let inputs = [case, self.config.config.as_deref(), self.replay.as_deref()];
        let outputs =
            [("--output", &self.output), ("--record", &self.record), ("--report", &self.report)];
        files::reject_overwrites(inputs.into_iter().flatten(), &outputs)?;
        files::reject_overwrites(self.start.as_deref(), &outputs[1..])
    }
}
