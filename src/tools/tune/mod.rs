//! `lehr tune`: search a space of parameters, then test the winner on cases that it has not met.

pub(super) mod journal;
mod page;
mod sampler;
pub(super) mod space;

use super::bench::{BenchCase, CaseArgs, Comparison, Program, Runner, mean};
use crate::problem::Settings;
use crate::tools::shared::clock::LimitArgs;
use crate::tools::shared::config::{self, ConfigArgs, Values};
use crate::tools::shared::entry::figure;
use crate::tools::shared::files::{self, Destination};
use crate::tools::shared::{Entry, progress};
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use journal::{Given, Journal, Study, Trial};
use sampler::Sampler;
use space::Space;
use std::path::PathBuf;

/// One case in so many is held back.
const HELD_BACK: usize = 3;
/// The held-back cases run with fresh seeds until there are this many pairs.
const LEAST_PAIRS: usize = 8;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cases: CaseArgs,
    /// How many candidates to try in all, the current config included
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    trials: u32,
    #[command(flatten)]
    limit: LimitArgs,
    /// The seed of the sampler and of each search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    config: ConfigArgs,
    /// The search space [default: the problem's own, from tuning/]
    #[arg(long, value_name = "FILE")]
    space: Option<PathBuf>,
    /// How candidates are chosen
    #[arg(long, value_enum, default_value_t = Sampler::Tpe)]
    sampler: Sampler,
    /// Keep the trials here, and resume from them [default: tune-PROBLEM-CHECKSUM.jsonl]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Write the tuned config here instead of to standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the trials on one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// No progress bar and no summary
    #[arg(long)]
    quiet: bool,
}

pub(super) fn run(entry: &Entry, args: &Args) -> Result<()> {
    let settings = args.config.load(entry)?;
    let space = Space::load(entry, args.space.as_deref(), &settings)?;
    let (destination, report) =
        (Destination::open(args.output.as_deref())?, Destination::optional(args.report.as_ref())?);
    let cases = args.cases.list(entry)?;
    ensure!(cases.len() >= 2, "tuning needs at least two cases, so that one can be held back");
    let (held_back, searched) = split(&cases);
    let mut study = Study {
        problem: entry.name.to_owned(),
        limit: args.limit.or_default(entry),
        seed: args.seed,
        settings: config::values(&settings),
        space,
        cases: cases.iter().map(|case| (case.name.clone(), case.crc32)).collect(),
    };
    let given = Given {
        settings: config::values(&args.config.over(Settings::default())?),
        space: args.space.is_some(),
    };
    let mut journal = Journal::open(args.journal.clone(), &mut study, &given)?;
    study.space.validate(entry, &settings, &journal.path.display().to_string())?;
    let tell = |line: String| (!args.quiet).then(|| files::tell(line));
    tell(format!("journal: {} ({} trials so far)", journal.path.display(), journal.trials.len()));

    let tuner = Tuner {
        study: &study,
        runner: Runner::new(entry, study.limit, &args.cases, false)?,
        jobs: args.cases.jobs.into(),
    };
    let bar = progress::bar(args.trials.into(), args.quiet);
    while journal.trials.len() < args.trials as usize {
        bar.set_position(journal.trials.len() as u64);
        bar.set_message(
            best(&journal.trials)
                .map_or(String::new(), |best| format!("best {}", figure(best.value))),
        );
        let values = args.sampler.suggest(&study, &journal.trials)?;
        journal.add(tuner.trial(values, &searched, &journal.trials)?)?;
    }
    bar.set_message("testing the winner on the held-back cases");
    let winner = best(&journal.trials).context("the journal has no finished trial")?;
    let comparison = (!winner.values.is_empty())
        .then(|| tuner.compare(&winner.values, &held_back))
        .transpose()?;
    bar.finish_and_clear();

    let is_better = comparison.as_ref().is_some_and(|comparison| comparison.mean_difference > 0.0);
    let findings =
        findings(&journal.trials, winner, comparison.as_ref(), [searched.len(), held_back.len()]);
    destination.put(args.config.rewritten(
        entry,
        &tuner.with(if is_better { &winner.values } else { &study.settings }),
    )?)?;
    report
        .map(|report| report.put(page::page(&study, &journal.trials, winner, &findings)?))
        .transpose()?;
    tell(findings.join("\n"));
    Ok(())
}

/// The cases that are held back, and the others.
fn split(cases: &[BenchCase]) -> (Vec<BenchCase>, Vec<BenchCase>) {
    let part =
        |held| cases.iter().enumerate().filter(move |(index, _)| (index % HELD_BACK == 1) == held);
    (
        part(true).map(|case| case.1.clone()).collect(),
        part(false).map(|case| case.1.clone()).collect(),
    )
}

/// The best trial that met all cases; of equals, the first.
fn best(trials: &[Trial]) -> Option<&Trial> {
    trials.iter().rev().filter(|trial| !trial.dropped).max_by(|a, b| a.value.total_cmp(&b.value))
}

fn findings(
    trials: &[Trial],
    winner: &Trial,
    comparison: Option<&Comparison>,
    [searched, held_back]: [usize; 2],
) -> Vec<String> {
    let dropped = trials.iter().filter(|trial| trial.dropped).count();
    let (count, current, best) = (trials.len(), figure(trials[0].value), figure(winner.value));
    let mut lines = vec![format!(
        "{count} trials on {searched} cases, {dropped} dropped early; mean score {current} now, {best} at best"
    )];
    lines.extend(
        comparison.map(|comparison| format!("on the held-back cases ({held_back}): {comparison}")),
    );
    lines.push(
        match comparison {
            None => "no candidate beat the current config, so its values are kept",
            Some(comparison) if comparison.is_clear_gain() => "the config has the winner's values",
            Some(comparison) if comparison.mean_difference > 0.0 => {
                "the config has the winner's values, but the gain is within the noise"
            }
            Some(_) => {
                "the winner was no better on the held-back cases, so the current values are kept"
            }
        }
        .to_owned(),
    );
    lines
}

struct Tuner<'a> {
    study: &'a Study,
    runner: Runner<'a>,
    jobs: usize,
}

impl Tuner<'_> {
    /// The current settings with `values` over them.
    fn with(&self, values: &Values) -> Values {
        self.study.settings.clone().into_iter().chain(values.clone()).collect()
    }

    fn scores(&self, values: &Values, cases: &[BenchCase], seed: u64) -> Result<Vec<f64>> {
        let program = Program::Own { settings: &self.with(values), seed, threads: 1 };
        Ok(self
            .runner
            .run_all(&program, cases, &ProgressBar::hidden())?
            .iter()
            .map(|case| case.score)
            .collect())
    }

    /// Runs the cases in order, and stops once the candidate is a clear loser.
    fn trial(&self, values: Values, cases: &[BenchCase], earlier: &[Trial]) -> Result<Trial> {
        let mut scores = Vec::new();
        for batch in cases.chunks(self.jobs) {
            scores.extend(self.scores(&values, batch, self.study.seed)?);
            let Some(leader) = best(earlier).filter(|_| scores.len() < cases.len()) else {
                continue;
            };
            let differences: Vec<f64> =
                scores.iter().zip(&leader.scores).map(|(new, old)| new - old).collect();
            let comparison = Comparison::new(&differences);
            let so_far = |scores: &[f64]| scores.iter().take(differences.len()).sum::<f64>();
            let finished = || earlier.iter().filter(|trial| !trial.dropped);
            let is_in_lower_half =
                2 * finished().filter(|trial| so_far(&trial.scores) > so_far(&scores)).count()
                    > finished().count();
            let lost_all = comparison.losses == differences.len() && differences.len() >= 2;
            if comparison.is_clear_loss() || lost_all && is_in_lower_half {
                return Ok(Trial {
                    values,
                    scores,
                    value: leader.value + comparison.mean_difference,
                    dropped: true,
                });
            }
        }
        Ok(Trial { values, value: mean(scores.iter().copied()), scores, dropped: false })
    }

    /// `values` against the current config. The two take turns, so that both meet the same noise.
    fn compare(&self, values: &Values, cases: &[BenchCase]) -> Result<Comparison> {
        let mut differences = Vec::new();
        for round in 1..=LEAST_PAIRS.div_ceil(cases.len()) {
            let seed = self.study.seed.wrapping_add(round as u64);
            for batch in cases.chunks(self.jobs) {
                let (new, old) =
                    (self.scores(values, batch, seed)?, self.scores(&Values::new(), batch, seed)?);
                differences.extend(new.iter().zip(old).map(|(new, old)| new - old));
            }
        }
        Ok(Comparison::new(&differences))
    }
}
