//! From what a program left behind to its result.

use super::printout::{self, PrintedScore, Standing};
use super::process::{self, Ending, Limits};
use super::ranking::score_of_cost;
use super::{Args, Subject, Variant};
use crate::problem::{Error, Summary};
use crate::tools::shared::config::Values;
use crate::tools::shared::{Entry, files, text};
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Once;
use std::time::Duration;

/// A scorer may have to be compiled first.
const SCORER_TIMEOUT: Duration = Duration::from_secs(300);
/// The shell's exit codes for a command that it cannot run or find.
pub(super) const NOT_RUN: &[i32] = if cfg!(windows) { &[9009] } else { &[126, 127] };

/// The files of one run on one case.
pub(super) struct CaseFiles {
    pub input: PathBuf,
    pub stdout: PathBuf,
    pub stderr: PathBuf,
    /// Where the answer is: `stdout`, unless the command writes it to `{output}`.
    pub answer: PathBuf,
    /// Both of the scorer's streams.
    pub scorer: PathBuf,
}

/// A summary, or why the answer is invalid.
pub(super) type Scored = Result<Summary, String>;

/// `scorer` is the command for this case, if there is one.
pub(super) fn score(
    subject: &Subject,
    name: &str,
    files: &CaseFiles,
    scorer: Option<Command>,
    data: &mut Values,
) -> Result<Scored> {
    let pattern = Some(&subject.pattern);
    if let Some(scorer) = scorer {
        return by_scorer(subject, scorer, &files.scorer, data);
    }
    if let Some(entry) = subject.checker() {
        let readers = (
            text::reader(name, File::open(&files.input)?),
            text::reader("the answer", File::open(&files.answer)?),
        );
        match entry.check(readers.0, readers.1) {
            Err(error) if error.is_unsupported() && subject.args.command.is_some() => {}
            Err(error) if error.is_unsupported() => {
                bail!("{error}: give --scorer, or a tester as --command")
            }
            Ok(summary) if subject.args.minimise => {
                return Ok(Ok(Summary { score: score_of_cost(summary.result), ..summary }));
            }
            checked => return Ok(checked.map_err(|error| error.to_string())),
        }
    }
    let printed = match (
        printout::scan(&files.stdout, pattern, data)?,
        printout::scan(&files.stderr, pattern, data)?,
    ) {
        (Some(out), Some(err)) => {
            // Two streams have no order but that of their last writes. A score within a line of the
            // answer is a comment.
            let is_later = (out.standing, out.time) >= (err.standing, err.time);
            Some(if is_later && out.standing > Standing::Inside { out } else { err })
        }
        (out, err) => out.or(err),
    };
    Ok(from_printed(subject, printed, "the command", &printout::last_words(&files.stderr)?))
}

/// The scorer's verdict on one answer, as in a bench with these flags. `None` if they name no scorer.
pub(in crate::tools) fn score_files(
    entry: &Entry,
    args: &Args,
    input: &Path,
    answer: &Path,
) -> Result<Option<Summary>> {
    let Some(template) = &args.subject.scorer else { return Ok(None) };
    let subject = &Subject::new(Ok(entry), true, &args.subject)?;
    let settings = subject.settings(&args.config)?;
    let variant = Variant { settings: &settings, seed: args.seed, threads: args.threads };
    let solver = variant.own_words(subject, args.limit.or_default(entry))?;
    let (input, answer) = (std::path::absolute(input)?, std::path::absolute(answer)?);
    let scorer = variant.shell_command(template, &solver, &input, &answer);
    let folder = tempfile::tempdir()?;
    let scored = by_scorer(subject, scorer, &folder.path().join("scorer"), &mut Values::new())?;
    Ok(Some(scored.map_err(Error::broken_rule)?))
}

/// `printout` takes both of the scorer's streams.
fn by_scorer(
    subject: &Subject,
    mut scorer: Command,
    printout: &Path,
    data: &mut Values,
) -> Result<Scored> {
    let said = File::create(printout)?;
    scorer.stdin(Stdio::null()).stdout(said.try_clone()?).stderr(said);
    let limits =
        Limits { time: SCORER_TIMEOUT, files: &[printout], bytes: subject.args.max_output_bytes() };
    let finished = process::run(scorer, &limits, |_| ()).context("cannot run the scorer")?;
    let words = printout::last_words(printout)?;
    match finished.ending {
        Ending::Exited(status) if status.code().is_some_and(|code| NOT_RUN.contains(&code)) => {
            bail!("cannot run the scorer, which was not found or is no program{words}")
        }
        Ending::Exited(status) if !status.success() => {
            return Ok(Err(format!("the scorer failed ({status}){words}")));
        }
        Ending::Exited(_) => {}
        Ending::TimedOut => bail!("the scorer did not finish in {} s", SCORER_TIMEOUT.as_secs()),
        Ending::Flooded => return Ok(Err("the scorer printed too much".to_owned())),
    }
    let printed = printout::scan(printout, Some(&subject.pattern), data)?;
    Ok(from_printed(subject, printed, "the scorer", &words))
}

fn from_printed(
    subject: &Subject,
    printed: Option<PrintedScore>,
    who: &str,
    last_words: &str,
) -> Scored {
    let wanted = subject.args.score_regex.as_deref().unwrap_or("Score = N");
    let printed = printed.ok_or(format!("{who} printed no `{wanted}`{last_words}"))?;
    let result = printed
        .value()
        .ok_or(format!("{who} printed a score of {:?}, which is no number", printed.text))?;
    if let Some(line) = &printed.passed_over {
        static WARNING: Once = Once::new();
        let advice = "give --score-regex if that is the score";
        WARNING.call_once(|| {
            files::tell(format!(
                "warning: took the score {}, and not the later {line:?}; {advice}",
                printed.text
            ))
        });
    }
    if result == -1.0 && !subject.args.minus_one_is_valid {
        return Err(format!(
            "a score of -1, which means a failed run unless --minus-one-is-valid{last_words}"
        ));
    }
    if result == 0.0 && !subject.args.zero_is_valid {
        return Err(format!(
            "a score of 0, which means a wrong answer unless --zero-is-valid{last_words}"
        ));
    }
    Ok(Summary::new(result, if subject.minimises() { score_of_cost(result) } else { result }))
}
