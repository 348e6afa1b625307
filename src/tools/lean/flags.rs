//! The flags of solve, check and generate, read without clap, which takes long to build.

use crate::tools::shared::clock::LONGEST_MS;
use crate::tools::solve::args::{MOST_SNAPSHOT_STEPS, MOST_THREADS, SNAPSHOT_STEPS};
use crate::tools::{check, generate, solve};
use anyhow::{Context, Result, bail, ensure};
use lexopt::{Arg, Parser, ValueExt};
use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

/// Pairs of a solve's flags that exclude each other.
const CONFLICTS: [[&str; 2]; 3] =
    [["time-ms", "iterations"], ["demo", "input"], ["record", "replay"]];

#[derive(Debug)]
pub enum Command {
    Solve(Box<solve::Args>),
    Check(check::Args),
    Generate(generate::Args),
    /// Another command, or a request for help, by the word that gave it away.
    Other(String),
}

/// The problem and the command.
pub fn parse(words: &[OsString]) -> Result<(Option<String>, Command)> {
    let solve = solve::Args { threads: 1, snapshot_steps: SNAPSHOT_STEPS, ..Default::default() };
    let (mut parser, mut command) = (Parser::from_args(words), Command::Solve(Box::new(solve)));
    let (mut problem, mut is_named, mut flags, mut files) = (None, false, Vec::new(), Vec::new());
    while let Some(word) = parser.next()? {
        match word {
            Arg::Long("problem") => problem = Some(value(&mut parser)?.string()?),
            Arg::Short('h' | 'V') | Arg::Long("help" | "version") => {
                return Ok((problem, Command::Other("help".to_owned())));
            }
            Arg::Long(flag) => {
                let flag = flag.to_owned();
                ensure!(flag == "set" || !flags.contains(&flag), "--{flag} is given twice");
                let taken = match &mut command {
                    Command::Solve(args) => take_for_solve(args, &flag, &mut parser),
                    Command::Check(args) => take_for_check(args, &flag),
                    Command::Generate(args) => take_for_generate(args, &flag, &mut parser),
                    Command::Other(_) => Ok(()),
                };
                taken.with_context(|| format!("--{flag}"))?;
                flags.push(flag);
            }
            Arg::Value(name) if !is_named && flags.is_empty() => {
                is_named = true;
                match name.to_str() {
                    Some("solve") => {}
                    Some("check") => command = Command::Check(check::Args::default()),
                    Some("generate") => command = Command::Generate(generate::Args::default()),
                    _ => return Ok((problem, Command::Other(name.display().to_string()))),
                }
            }
            Arg::Value(file) if matches!(command, Command::Check(_)) => {
                files.push(PathBuf::from(file))
            }
            other => bail!(other.unexpected()),
        }
    }
    let is_given = |flag: &str| flags.iter().any(|given| given == flag);
    for [one, other] in CONFLICTS {
        ensure!(!is_given(one) || !is_given(other), "--{one} cannot be used with --{other}");
    }
    ensure!(
        is_given("snapshots") || !is_given("snapshot-steps"),
        "--snapshot-steps needs --snapshots"
    );
    if let Command::Check(args) = &mut command {
        [args.input, args.answer] =
            files.try_into().ok().context("check: expected a case and an answer")?;
    }
    Ok((problem, command))
}

fn take_for_solve(args: &mut solve::Args, flag: &str, parser: &mut Parser) -> Result<()> {
    match flag {
        "time-ms" => args.limit.time_ms = Some(count(parser, LONGEST_MS)?),
        "iterations" => args.limit.iterations = Some(value(parser)?.parse()?),
        "seed" => args.seed = Some(value(parser)?.parse()?),
        "input" => args.input = path(parser)?,
        "output" => args.output = path(parser)?,
        "config" => args.config.config = path(parser)?,
        "set" => args.config.set.push(value(parser)?.string()?),
        "demo" => args.demo = true,
        "start" => args.start = path(parser)?,
        "threads" => args.threads = count(parser, MOST_THREADS)?,
        "verify-deltas" => args.verify_deltas = true,
        "record" => args.record = path(parser)?,
        "replay" => args.replay = path(parser)?,
        "report" => args.report = path(parser)?,
        "snapshots" => args.snapshots = path(parser)?,
        "snapshot-steps" => args.snapshot_steps = count(parser, MOST_SNAPSHOT_STEPS)?,
        "quiet" => args.quiet = true,
        _ => bail!("not a flag of solve"),
    }
    Ok(())
}

fn take_for_check(args: &mut check::Args, flag: &str) -> Result<()> {
    ensure!(flag == "json", "not a flag of check");
    args.json = true;
    Ok(())
}

fn take_for_generate(args: &mut generate::Args, flag: &str, parser: &mut Parser) -> Result<()> {
    match flag {
        "seed" => args.seed = value(parser)?.parse()?,
        "size" => args.shape.size = Some(value(parser)?.parse()?),
        "shape" => args.shape.shape = Some(value(parser)?.string()?),
        "set" => args.set.push(value(parser)?.string()?),
        "options" => args.options = true,
        "output" => args.output = path(parser)?,
        _ => bail!("not a flag of generate"),
    }
    Ok(())
}

/// The next word, unless it is another flag.
fn value(parser: &mut Parser) -> Result<OsString> {
    Ok(parser.values()?.next().unwrap_or_default())
}

fn path(parser: &mut Parser) -> Result<Option<PathBuf>> {
    let path = value(parser)?;
    ensure!(!path.is_empty(), "expected a path");
    Ok(Some(path.into()))
}

fn count<T: FromStr + PartialOrd + From<u8> + Display>(parser: &mut Parser, most: T) -> Result<T> {
    let count = value(parser)?
        .string()?
        .parse()
        .ok()
        .filter(|count| T::from(1) <= *count && *count <= most);
    count.with_context(|| format!("expected a whole number from 1 to {most}"))
}
