//! `lehr bench`: run many cases, each in a process of its own, and check every answer.

mod cases;
mod compare;
mod process;
mod record;
mod runner;
mod table;

use crate::tools::shared::clock::LimitArgs;
use crate::tools::shared::config::{self, ConfigArgs};
use crate::tools::shared::entry::Shape;
use crate::tools::shared::files::{self, Destination};
use crate::tools::shared::stored::Stored;
use crate::tools::shared::{Entry, progress};
use anyhow::{Result, ensure};
pub(super) use cases::{BenchCase, CaseArgs};
pub(super) use compare::{Comparison, mean};
pub(super) use record::BenchRun;
pub(super) use runner::{Program, Runner};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cases: CaseArgs,
    #[command(flatten)]
    limit: LimitArgs,
    /// The seed of each search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    config: ConfigArgs,
    /// The threads of each search
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: u16,
    /// Bench this shell command instead; it reads a case on standard input
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["config", "set", "threads", "iterations", "seed"])]
    command: Option<String>,
    /// For an online problem: send each request only after the last reply
    #[arg(long)]
    lock_step: bool,
    /// Print the run as JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Save the run as JSON, for --against
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Compare with a saved run, case by case
    #[arg(long, value_name = "RUN")]
    against: Option<PathBuf>,
    /// Draw the table and the comparison on one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// No progress bar
    #[arg(long)]
    quiet: bool,
}

pub(super) fn run(entry: &Entry, args: &Args) -> Result<()> {
    ensure!(
        !args.lock_step || entry.shape == Shape::Online,
        "--lock-step: {} is not an online problem",
        entry.name
    );
    let settings = config::values(&args.config.load(entry)?);
    let (save, report) =
        (Destination::optional(args.save.as_ref())?, Destination::optional(args.report.as_ref())?);
    let cases = args.cases.list(entry)?;
    let baseline = args.against.as_deref().map(BenchRun::load).transpose()?;
    if let Some(baseline) = &baseline {
        ensure!(
            baseline.problem == entry.name,
            "--against: that is a run of {:?}, not {}",
            baseline.problem,
            entry.name
        );
        let shares = |case: &BenchCase| {
            baseline.cases.iter().any(|old| old.name == case.name && old.input_crc32 == case.crc32)
        };
        ensure!(cases.iter().any(shares), "--against: that run has none of these cases");
    }

    let limit = args.limit.or_default(entry);
    let runner = Runner::new(entry, limit, &args.cases, args.lock_step)?;
    let program = match &args.command {
        Some(command) => Program::Shell(command),
        None => Program::Own { settings: &settings, seed: args.seed, threads: args.threads },
    };
    let bar = progress::bar(cases.len() as u64, args.quiet);
    let results = runner.run_all(&program, &cases, &bar)?;
    bar.finish_and_clear();

    let mut run = BenchRun {
        problem: entry.name.to_owned(),
        limit,
        seed: args.seed,
        threads: args.threads,
        command: args.command.clone(),
        settings: if args.command.is_some() { Default::default() } else { settings },
        mean_score: mean(results.iter().map(|case| case.score)),
        cases: results,
        against: None,
    };
    run.against = baseline.as_ref().map(|baseline| Comparison::new(&run.differences(baseline)));
    save.map(|save| save.put(run.to_json()?)).transpose()?;
    report.map(|report| report.put(table::page(entry, &run, baseline.as_ref())?)).transpose()?;
    files::print(
        if args.json { run.to_json()? } else { table::text(entry, &run, baseline.as_ref()) }
            .trim_end(),
    )
}
