//! `lehr bench`: run many cases, each in a process of its own, and score every answer.

mod cases;
mod compare;
mod groups;
mod history;
mod lock_step;
pub(super) mod printout;
mod process;
pub(super) mod ranking;
mod record;
mod remarks;
mod runner;
mod scoring;
mod subject;
mod table;
mod variant;
mod workspace;

use crate::tools::shared::clock::{Limit, LimitArgs};
use crate::tools::shared::config::{ConfigArgs, Values};
use crate::tools::shared::entry::Shape;
use crate::tools::shared::files::{self, Destination};
use crate::tools::shared::stored::Stored;
use crate::tools::shared::{interrupt, progress};
use anyhow::{Result, ensure};
pub(super) use cases::{BenchCase, CaseArgs};
pub(super) use compare::{Comparison, estimate, mean};
use history::{BestKnown, Draft, History};
use ranking::Ranking;
pub(super) use record::{BenchRun, CaseResult, Verdict, reject_backward_score};
pub(super) use runner::Runner;
pub(super) use scoring::score_files;
use std::path::PathBuf;
pub(super) use subject::{Subject, SubjectArgs};
use table::View;
pub(super) use variant::Variant;

const USUAL_RUNS: &str = "lehr-runs";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cases: CaseArgs,
    #[command(flatten)]
    pub subject: SubjectArgs,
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
    /// For an online problem: send each request only after the last reply
    #[arg(long)]
    lock_step: bool,
    /// Print the run as JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Save the run as JSON, for --against
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Compare case by case with a saved run, with a kept one by its number, or with "last"
    #[arg(long, value_name = "RUN")]
    against: Option<PathBuf>,
    /// Compare by each case's gain as a share of its score, so that large cases do not drown small ones
    #[arg(long)]
    relative: bool,
    /// A note to keep with the run
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// The folder in which runs are kept [default: lehr-runs]
    #[arg(long, value_name = "DIR")]
    runs: Option<PathBuf>,
    /// Do not keep this run
    #[arg(long)]
    no_keep: bool,
    /// Also sum up by the value of the line "[DATA] NAME = value"; may be repeated
    #[arg(long, value_name = "NAME")]
    group_by: Vec<String>,
    /// Run nothing, and list the kept runs
    #[arg(long, conflicts_with_all = ["dry_run", "save", "against"])]
    scoreboard: bool,
    /// Run nothing, and print as JSON what would be run
    #[arg(long)]
    dry_run: bool,
    /// Draw the tables and the comparison on one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// No progress bar
    #[arg(long)]
    quiet: bool,
}

impl Args {
    pub fn runs_nothing(&self) -> bool {
        self.scoreboard
    }

    fn runs_folder(&self) -> PathBuf {
        self.runs.clone().unwrap_or(USUAL_RUNS.into())
    }

    fn validate(&self, subject: &Subject) -> Result<()> {
        let is_online = subject.entry.is_some_and(|entry| entry.shape == Shape::Online);
        ensure!(
            !self.lock_step || is_online,
            "--lock-step: {} is not an online problem",
            subject.name()
        );
        let is_for_lehr =
            self.threads > 1 || matches!(self.limit.given(), Some(Limit::Iterations(_)));
        ensure!(
            !is_for_lehr || subject.own_solver().is_some(),
            "--iterations and --threads cannot be used with a --command that has no {{solver}}"
        );
        Ok(())
    }

    /// A folder that the user has not asked for must not stop a bench.
    fn draft(&self) -> Result<Option<Draft>> {
        match (!self.no_keep).then(|| Draft::new(&self.runs_folder())).transpose() {
            Err(error) if self.runs.is_none() => {
                files::tell(format!("warning: {error:#}"));
                Ok(None)
            }
            draft => draft,
        }
    }
}

pub(super) fn run(subject: &Subject, args: &Args) -> Result<()> {
    args.validate(subject)?;
    let settings = subject.settings(&args.config)?;
    let (save, report) =
        (Destination::optional(args.save.as_ref())?, Destination::optional(args.report.as_ref())?);
    let cases = args.cases.list(subject.entry)?;
    let inputs = cases.iter().filter_map(BenchCase::path).chain(args.config.config.as_deref());
    files::reject_overwrites(inputs, &[("--save", &args.save), ("--report", &args.report)])?;
    files::reject_overwrites(args.against.as_deref(), &[("--report", &args.report)])?;
    let mut run = planned(subject, args, settings);
    if args.dry_run {
        let mut plan: serde_json::Value = serde_json::from_str(&run.to_json()?)?;
        let names = cases
            .iter()
            .map(|case| serde_json::json!({ "name": case.name, "input_crc32": case.crc32 }));
        plan["cases"] = names.collect();
        return files::print(&plan.to_string());
    }
    let baseline = args
        .against
        .as_deref()
        .map(|name| History::find(&args.runs_folder(), subject.name(), &cases, name))
        .transpose()?;
    baseline.iter().try_for_each(|baseline| reject_unrelated(baseline, subject, &cases))?;

    interrupt::defer()?;
    let draft = args.draft()?;
    let mut runner = Runner::new(subject, run.limit, &args.cases)?;
    (runner.lock_step, runner.archive) =
        (args.lock_step, draft.as_ref().map(|draft| draft.files.path()));
    let bar = progress::bar(cases.len() as u64, args.quiet);
    run.cases = runner.run_all(
        &Variant { settings: &run.settings, seed: args.seed, threads: args.threads },
        &cases,
        &bar,
    )?;
    bar.finish_and_clear();
    drop(runner);

    let mut history = History::load(&args.runs_folder(), subject.name());
    let both = || std::iter::once(&run).chain(&baseline);
    let figures = both().flat_map(|run| &run.cases).filter_map(CaseResult::figures);
    let ranking = if subject.args.minimise {
        Ranking::LowResult
    } else {
        Ranking::of(subject.minimises(), figures)
    };
    let best = BestKnown::among(history.runs.iter().map(|kept| &kept.1).chain(both()), ranking);
    run.cases.iter_mut().for_each(|case| case.relative = Some(best.relative(case)));
    run.ranking = ranking;
    run.mean_score = mean(run.cases.iter().map(|case| case.score));
    run.mean_relative = Some(mean(run.cases.iter().filter_map(|case| case.relative)));
    let refusal = baseline
        .as_ref()
        .and_then(|baseline| reject_backward_scores(subject, &run, baseline).err());
    run.against = baseline
        .as_ref()
        .filter(|_| refusal.is_none())
        .map(|baseline| run.compared_with(baseline, args.relative));

    let json = run.to_json()?;
    save.map(|save| save.put(&json)).transpose()?;
    if let Some((number, folder)) = draft.map(|draft| draft.commit(&run)).transpose()? {
        history.runs.push((number, BenchRun::from_json("the run", &json)?));
        if !args.quiet {
            files::tell(format!("kept as run {number}, in {}", folder.display()));
        }
    }
    refusal.map_or(Ok(()), Err)?;
    for name in args
        .group_by
        .iter()
        .filter(|&name| run.cases.iter().all(|case| !case.data.contains_key(name)))
    {
        files::tell(format!("warning: --group-by: no case printed a line `[DATA] {name} = value`"));
    }
    let results = || run.cases.iter().filter_map(|case| case.figures()).map(|figures| figures.0);
    if subject.minimises() && results().any(|it| it < 0.0) && results().any(|it| it > 0.0) {
        files::tell(
            "warning: some results are negative, and count as the best; do they mean a failure?",
        );
    }
    let result = subject.checker().map_or("result", |entry| entry.result);
    let view = View {
        result,
        run: Some((&run, baseline.as_ref())),
        history: &history,
        best: &best,
        ranking,
        group_by: &args.group_by,
    };
    report.map(|report| report.put(view.page()?)).transpose()?;
    files::print(if args.json { json } else { view.text() }.trim_end())
}

/// `--scoreboard`. With no problem named, it is that of the runs that have none.
pub(super) fn scoreboard(problem: Option<&str>, args: &Args) -> Result<()> {
    let (report, folder) = (Destination::optional(args.report.as_ref())?, args.runs_folder());
    let history = History::load(&folder, problem.unwrap_or(subject::OUTSIDE));
    let Some((_, last)) = history.runs.last() else {
        anyhow::bail!(
            "{} holds no run of {}",
            folder.display(),
            problem.unwrap_or("a --command; give --problem for those of a problem")
        );
    };
    let (ranking, runs) = (last.ranking, || history.runs.iter().map(|kept| &kept.1));
    let best = BestKnown::among(runs(), ranking);
    let view = View {
        result: "result",
        run: None,
        history: &history,
        best: &best,
        ranking,
        group_by: &args.group_by,
    };
    report.map(|report| report.put(view.page()?)).transpose()?;
    if !args.json {
        return files::print(&view.text());
    }
    let row = |(number, run): &(u32, BenchRun)| {
        let relative = mean(run.cases.iter().map(|case| best.relative(case)));
        serde_json::json!({ "run": number, "time": run.time, "commit": run.commit, "comment": run.comment, "mean_score": run.mean_score, "mean_relative": relative })
    };
    files::print(&serde_json::Value::from_iter(history.runs.iter().map(row)).to_string())
}

/// A run with no results yet.
fn planned(subject: &Subject, args: &Args, settings: Values) -> BenchRun {
    BenchRun {
        problem: subject.name().to_owned(),
        limit: args.limit.for_subject(subject.entry),
        seed: args.seed,
        threads: args.threads,
        command: subject.args.command.clone(),
        settings,
        mean_score: 0.0,
        cases: Vec::new(),
        against: None,
        scorer: subject.args.scorer.clone(),
        ranking: if subject.args.minimise { Ranking::LowResult } else { Ranking::HighScore },
        minimise: subject.minimises(),
        mean_relative: None,
        jobs: Some(args.cases.jobs),
        time: Some(format!("{:.0}", jiff::Timestamp::now())),
        commit: history::git_commit(),
        comment: args.comment.clone(),
    }
}

fn reject_unrelated(baseline: &BenchRun, subject: &Subject, cases: &[BenchCase]) -> Result<()> {
    let problem = subject.name();
    ensure!(
        baseline.may_be_of(problem),
        "--against: that is a run of {:?}, not {problem}",
        baseline.problem
    );
    ensure!(baseline.shares_any(cases), "--against: that run has none of these cases");
    ensure!(
        subject.minimises() || baseline.ranking == Ranking::HighScore,
        "--against: that run was minimised, so give --minimise"
    );
    Ok(())
}

fn reject_backward_scores(subject: &Subject, run: &BenchRun, baseline: &BenchRun) -> Result<()> {
    let twins = run.cases.iter().zip(run.twins(baseline));
    for (case, twin) in twins.filter(|_| subject.minimises() && run.ranking == Ranking::HighScore) {
        if let Some((new, old)) = case.figures().zip(twin.and_then(CaseResult::figures)) {
            reject_backward_score(&case.name, new, old)?;
        }
    }
    Ok(())
}
