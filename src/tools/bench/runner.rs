//! Runs a program on cases, and gives each a verdict.

use super::cases::{BenchCase, CaseArgs};
use super::process::{self, Ending, Finished, Limits};
use super::record::{CaseResult, Verdict};
use super::remarks::Remarks;
use super::scoring::{self, CaseFiles};
use super::subject::Subject;
use super::variant::Variant;
use super::workspace::Workspace;
use super::{lock_step, printout};
use crate::problem::Summary;
use crate::tools::shared::clock::Limit;
use crate::tools::shared::config::Values;
use crate::tools::shared::{files, interrupt, report};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use rayon::prelude::*;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

/// How long after its time limit a process may exit.
const GRACE: Duration = Duration::from_millis(50);
/// How long the last replies may take to arrive once the program is gone.
const LAST_REPLIES: Duration = Duration::from_secs(1);
/// Of standard error, and of a flood, only this much of the end is kept.
const KEPT_BYTES: u64 = 1 << 20;

pub(in crate::tools) struct Runner<'a> {
    subject: &'a Subject<'a>,
    limit: Option<Limit>,
    timeout: Duration,
    pub lock_step: bool,
    /// Where each case's output goes, if it is kept.
    pub archive: Option<&'a Path>,
    pool: rayon::ThreadPool,
    /// One for each thread of the pool, or none if all work in the current folder.
    workspaces: Vec<Workspace>,
}

type Fault = (Verdict, String);

impl<'a> Runner<'a> {
    pub fn new(subject: &'a Subject<'a>, limit: Option<Limit>, args: &CaseArgs) -> Result<Self> {
        let usual = limit
            .and_then(Limit::time)
            .map_or(Duration::from_secs(60), |time| 2 * time + Duration::from_secs(1));
        let has_tools = subject.checker().is_none()
            || subject.own_solver().is_some() && subject.args.command.is_some();
        let apart = if args.jobs > 1 && has_tools { args.jobs } else { 0 };
        let commands: String =
            [&subject.args.command, &subject.args.scorer].into_iter().flatten().cloned().collect();
        let workspaces = (0..apart).map(|_| Workspace::new(&commands)).collect::<Result<_, _>>();
        Ok(Self {
            subject,
            limit,
            timeout: args.timeout_ms.map_or(usual, Duration::from_millis),
            lock_step: false,
            archive: None,
            pool: rayon::ThreadPoolBuilder::new().num_threads(args.jobs.into()).build()?,
            workspaces: workspaces.context("cannot make a working folder for each job")?,
        })
    }

    pub fn run_all(
        &self,
        variant: &Variant,
        cases: &[BenchCase],
        bar: &ProgressBar,
    ) -> Result<Vec<CaseResult>> {
        let run = |case| self.run(variant, case).inspect(|_| bar.inc(1));
        self.pool.install(|| cases.par_iter().with_max_len(1).map(run).collect())
    }

    fn run(&self, variant: &Variant, case: &BenchCase) -> Result<CaseResult> {
        interrupt::check()?;
        let folder = tempfile::Builder::new().prefix("lehr-").tempdir()?;
        let writes_file =
            self.subject.args.command.as_ref().is_some_and(|command| command.contains("{output}"));
        let [inputs, stdout, stderr, answer, scorer] =
            ["in", "stdout", "stderr", "answer", "scorer"].map(|name| folder.path().join(name));
        fs::create_dir(&inputs)?;
        let answer = if writes_file { answer } else { stdout.clone() };
        let files = CaseFiles { input: inputs.join(&case.name), stdout, stderr, answer, scorer };
        case.write(self.subject.entry, &mut File::create(&files.input)?)?;
        File::create(&files.answer)?;

        let finished = self.solve(variant, &files).context("cannot start the program")?;
        let mut data = Values::new();
        let (summary, fault) = self.judge(&finished, variant, case, &files, &mut data)?;
        if let Some(archive) = self.archive {
            keep(&files, &archive.join(&case.name), finished.ending == Ending::Flooded)
                .context("cannot keep the output")?;
        }
        Ok(CaseResult {
            name: case.name.clone(),
            input_crc32: case.crc32,
            verdict: fault.as_ref().map_or(Verdict::Ok, |fault| fault.0),
            result: summary.as_ref().map(|summary| summary.result),
            bound: summary.as_ref().and_then(|summary| summary.bound),
            gap: summary.as_ref().and_then(Summary::gap),
            score: summary
                .filter(|summary| fault.is_none() && summary.score.is_finite())
                .map_or(0.0, |summary| summary.score),
            detail: fault.map(|fault| fault.1),
            time_ms: finished.time.as_micros() as f64 / 1000.0,
            peak_memory_mib: finished.peak_bytes as f64 / f64::from(1 << 20),
            relative: None,
            killed: finished.was_killed(),
            data,
            remarks: Remarks::read(&files.stderr)?,
        })
    }

    fn solve(&self, variant: &Variant, files: &CaseFiles) -> Result<Finished> {
        let mut command = match &self.subject.args.command {
            Some(template) => self.shell_command(template, variant, files)?,
            None => {
                let words = variant.own_words(self.subject, self.limit)?;
                let mut command = Command::new(&words[0]);
                command.args(&words[1..]);
                command
            }
        };
        let bytes = self.subject.args.max_output_bytes();
        let limits = Limits {
            time: self.timeout,
            files: &[&files.stdout, &files.stderr, &files.answer],
            bytes,
        };
        let stdout = File::create(&files.stdout)?;
        command.stderr(File::create(&files.stderr)?).env(report::TELL_TEMPERATURES, "1");
        let Some(entry) = self.subject.entry.filter(|_| self.lock_step) else {
            command.stdin(File::open(&files.input)?).stdout(stdout);
            return process::run(command, &limits, |_| ());
        };
        let (requests, header_lines, (talking, talked)) =
            (files::read_text(&files.input)?, entry.header_lines, mpsc::channel());
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let finished = process::run(command, &limits, |child| {
            if let (Some(to), Some(from)) = (child.stdin.take(), child.stdout.take()) {
                // A dialogue that breaks off shows in the verdict.
                std::thread::spawn(move || {
                    talking.send(lock_step::talk(
                        to,
                        from,
                        &requests,
                        header_lines,
                        BufWriter::new(stdout),
                    ))
                });
            }
        });
        let _ = talked.recv_timeout(LAST_REPLIES);
        finished
    }

    fn judge(
        &self,
        finished: &Finished,
        variant: &Variant,
        case: &BenchCase,
        files: &CaseFiles,
        data: &mut Values,
    ) -> Result<(Option<Summary>, Option<Fault>)> {
        if finished.ending != Ending::Flooded {
            printout::scan(&files.stderr, None, data)?;
        }
        let fault = match finished.ending {
            Ending::TimedOut => {
                Some((Verdict::Late, format!("killed after {} ms", self.timeout.as_millis())))
            }
            Ending::Flooded => Some((
                Verdict::Invalid,
                format!(
                    "it printed more than --max-output-mib {}",
                    self.subject.args.max_output_mib
                ),
            )),
            Ending::Exited(status) if status.success() => None,
            Ending::Exited(status) => {
                let is_missing = status.code().is_some_and(|code| scoring::NOT_RUN.contains(&code));
                let cause =
                    if is_missing { ", a command was not found or is no program" } else { "" };
                Some((
                    Verdict::Crash,
                    format!("{status}{cause}{}", printout::last_words(&files.stderr)?),
                ))
            }
        };
        if fault.is_some() {
            return Ok((None, fault));
        }
        let scorer = self
            .subject
            .args
            .scorer
            .as_ref()
            .map(|template| self.shell_command(template, variant, files));
        let over =
            self.limit.and_then(Limit::time).and_then(|time| finished.time.checked_sub(time));
        let late = over
            .filter(|&over| over > GRACE)
            .map(|over| (Verdict::Late, format!("{} ms over the limit", over.as_millis())));
        Ok(match scoring::score(self.subject, &case.name, files, scorer.transpose()?, data)? {
            Ok(summary) => (Some(summary), late),
            Err(why) => (None, Some((Verdict::Invalid, why))),
        })
    }

    /// A user's command or scorer, in the folder of this thread's job.
    fn shell_command(
        &self,
        template: &str,
        variant: &Variant,
        files: &CaseFiles,
    ) -> Result<Command> {
        let solver = variant.own_words(self.subject, self.limit)?;
        let mut command = variant.shell_command(template, &solver, &files.input, &files.answer);
        if let Some(workspace) =
            self.pool.current_thread_index().and_then(|index| self.workspaces.get(index))
        {
            command.current_dir(&workspace.folder).env("PWD", &workspace.folder);
        }
        Ok(command)
    }
}

/// Copies a run's output to `STEM.out`, `STEM.err` and `STEM.scorer`.
fn keep(files: &CaseFiles, stem: &Path, is_flood: bool) -> std::io::Result<()> {
    for (from, ending) in
        [(&files.answer, "out"), (&files.stderr, "err"), (&files.scorer, "scorer")]
    {
        let mut to = stem.as_os_str().to_owned();
        to.push(format!(".{ending}"));
        if !from.exists() {
            continue;
        } else if ending == "out" && !is_flood {
            fs::copy(from, to)?;
        } else {
            fs::write(to, printout::tail(from, KEPT_BYTES)?)?;
        }
    }
    Ok(())
}
