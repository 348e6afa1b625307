//! Runs a program on cases, and gives each a verdict.

use super::process::{self, Finished};
use super::record::{CaseResult, Verdict};
use super::{BenchCase, CaseArgs};
use crate::problem::Summary;
use crate::tools::shared::clock::Limit;
use crate::tools::shared::config::Values;
use crate::tools::shared::{Entry, files, text};
use anyhow::{Context, Result};
use indicatif::ProgressBar;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// How long after its time limit a process may exit.
const GRACE: Duration = Duration::from_millis(50);

pub(in crate::tools) enum Program<'a> {
    /// This binary.
    Own {
        settings: &'a Values,
        seed: u64,
        threads: u16,
    },
    Shell(&'a str),
}

pub(in crate::tools) struct Runner<'a> {
    entry: &'a Entry,
    limit: Option<Limit>,
    timeout: Duration,
    lock_step: bool,
    pool: rayon::ThreadPool,
}

impl<'a> Runner<'a> {
    pub fn new(
        entry: &'a Entry,
        limit: Option<Limit>,
        args: &CaseArgs,
        lock_step: bool,
    ) -> Result<Self> {
        let usual = limit
            .and_then(Limit::time)
            .map_or(Duration::from_secs(60), |time| 2 * time + Duration::from_secs(1));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(args.jobs.into()).build()?;
        Ok(Self {
            entry,
            limit,
            timeout: args.timeout_ms.map_or(usual, Duration::from_millis),
            lock_step,
            pool,
        })
    }

    pub fn run_all(
        &self,
        program: &Program,
        cases: &[BenchCase],
        bar: &ProgressBar,
    ) -> Result<Vec<CaseResult>> {
        let run = |case| self.run(program, case).inspect(|_| bar.inc(1));
        self.pool.install(|| cases.par_iter().with_max_len(1).map(run).collect())
    }

    fn run(&self, program: &Program, case: &BenchCase) -> Result<CaseResult> {
        let folder = tempfile::tempdir()?;
        let [input, answer, errors] =
            ["case", "answer", "errors"].map(|name| folder.path().join(name));
        case.write(self.entry, &mut File::create(&input)?)?;
        let mut command = self.command(program)?;
        command.stderr(File::create(&errors)?);
        let finished = if self.lock_step {
            let (requests, replies) =
                (files::read_text(&input)?, BufWriter::new(File::create(&answer)?));
            command.stdin(Stdio::piped()).stdout(Stdio::piped());
            // A dialogue that breaks off shows in the verdict.
            process::run(command, self.timeout, |child| {
                _ = talk(child, &requests, self.entry.header_lines, replies)
            })
        } else {
            command.stdin(File::open(&input)?).stdout(File::create(&answer)?);
            process::run(command, self.timeout, |_| ())
        };
        let finished = finished.context("cannot start the program")?;

        let (summary, fault) = self.judge(&finished, &case.name, [&input, &answer, &errors])?;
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
        })
    }

    fn judge(
        &self,
        finished: &Finished,
        name: &str,
        [input, answer, errors]: [&Path; 3],
    ) -> Result<(Option<Summary>, Option<Fault>)> {
        if finished.was_killed {
            return Ok((
                None,
                Some((Verdict::Late, format!("killed after {} ms", self.timeout.as_millis()))),
            ));
        }
        if !finished.status.success() {
            let errors = files::read_text(errors)?;
            let last_words =
                errors.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with("note:"));
            let detail = last_words.map_or(String::new(), |words| format!(": {words:.200}"));
            return Ok((None, Some((Verdict::Crash, format!("{}{detail}", finished.status)))));
        }
        let checked = self.entry.check(
            text::reader(name, File::open(input)?),
            text::reader("the answer", File::open(answer)?),
        );
        let over =
            self.limit.and_then(Limit::time).and_then(|time| finished.time.checked_sub(time));
        let late = over
            .filter(|&over| over > GRACE)
            .map(|over| (Verdict::Late, format!("{} ms over the limit", over.as_millis())));
        Ok(match checked {
            Ok(summary) => (Some(summary), late),
            Err(error) => (None, Some((Verdict::Invalid, error.to_string()))),
        })
    }

    fn command(&self, program: &Program) -> Result<Command> {
        Ok(match *program {
            Program::Shell(line) => {
                let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
                let mut command = Command::new(shell);
                command.args([flag, line]);
                command
            }
            Program::Own { settings, seed, threads } => {
                let mut command = Command::new(std::env::current_exe()?);
                command.args(["--problem", self.entry.name, "--quiet", "--input=-"]);
                command.args([format!("--seed={seed}"), format!("--threads={threads}")]);
                command.args(self.limit.map(Limit::flag));
                command.args(settings.iter().map(|(key, value)| format!("--set={key}={value}")));
                command
            }
        })
    }
}

type Fault = (Verdict, String);

/// Sends the header, then each request only after the reply to the one before.
fn talk(
    child: &mut Child,
    case: &str,
    header_lines: usize,
    mut replies: impl Write,
) -> io::Result<()> {
    let (Some(mut to), Some(from)) = (child.stdin.take(), child.stdout.take()) else {
        return Ok(());
    };
    let (mut from, mut reply) = (BufReader::new(from), Vec::new());
    for (number, line) in case.lines().filter(|line| !line.trim().is_empty()).enumerate() {
        to.write_all(format!("{line}\n").as_bytes())?;
        if number >= header_lines {
            reply.clear();
            from.read_until(b'\n', &mut reply)?;
            replies.write_all(&reply)?;
        }
    }
    // Its input stays open: like a judge, we expect it to exit by itself.
    io::copy(&mut from, &mut replies)?;
    replies.flush()
}
