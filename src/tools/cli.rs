//! Arguments in, exit code out.

use super::bench::Subject;
use super::kit::OwnCommand;
use super::project_file;
use super::{bench, check, flatten, generate, new, remote, solve, tune};
use crate::problem::Summary;
use crate::tools::shared::clock::ProcessClock;
use crate::tools::shared::{Entry, OwnCrate, entry, interrupt, report, wire};
use anyhow::{Result, anyhow, ensure};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::ffi::OsString;
use std::path::Path;

/// An anytime optimizer. With no command, it solves one case within the time limit.
#[derive(Parser)]
#[command(name = "lehr", version, after_help = EXIT_CODES)]
pub(super) struct Cli {
    #[arg(long, global = true, value_name = "NAME", display_order = 0)]
    pub problem: Option<String>,
    #[command(flatten)]
    pub solve: solve::Args,
    #[command(subcommand)]
    pub command: Option<Command>,
}

const EXIT_CODES: &str =
    "Exit codes: 0 done; 1 a rule is broken or a delta is wrong; 2 bad input or usage.";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Solve one case; the same as giving no command
    Solve(solve::Args),
    /// Validate and score an answer, or name the first rule that it breaks
    Check(check::Args),
    /// Write a random case
    Generate(generate::Args),
    /// Write the solver as one Rust file for a judge
    Flatten(flatten::Args),
    /// Run any solver on many cases, score the answers and compare with earlier runs
    Bench(bench::Args),
    /// Search for better parameters
    Tune(tune::Args),
    /// Start a crate for a problem of your own
    New(new::Args),
}

/// Runs the command line. `own` is the crate that defines the problems.
pub fn main(
    entries: &[Entry],
    commands: &[OwnCommand],
    own: &OwnCrate,
    clock: &ProcessClock,
) -> Result<()> {
    let words: Vec<OsString> = std::env::args_os().collect();
    let done = match &words[..] {
        [_, flag] if flag == wire::DRAW => report::draw_for_other_program(),
        [_, flag, program, ..] if flag == wire::RUN_FOR => {
            let needs_sources = words.iter().any(|word| word == "flatten");
            remote::describe(program.as_ref(), needs_sources)
                .and_then(|(entries, own)| run(&entries, &[], &own, words[2..].to_vec(), clock))
        }
        _ => run(entries, commands, own, words, clock),
    };
    interrupt::resume();
    done
}

fn run(
    entries: &[Entry],
    commands: &[OwnCommand],
    own: &OwnCrate,
    words: Vec<OsString>,
    clock: &ProcessClock,
) -> Result<()> {
    let names = entry::names(entries);
    let mut parser = Cli::command().mut_arg("problem", |problem| {
        problem.help(format!("The problem: {names}")).hide(entries.len() == 1)
    });
    // A flag of the same name keeps the global one out of a command's help.
    let without_problem =
        |command: clap::Command| command.arg(clap::Arg::new("problem").long("problem").hide(true));
    parser = parser.mut_subcommand("new", without_problem);
    parser = parser.subcommands(commands.iter().map(|command| without_problem((command.parser)())));
    let matches = parser.clone().get_matches_from(project_file::with_its_flags(&parser, words)?);
    parser.build();
    if let Some(command) = matches.subcommand_name() {
        // These would be taken for flags of a solve that never happens.
        let stray = parser.get_arguments().filter(|flag| !flag.is_global_set()).find(|flag| {
            matches.try_contains_id(flag.get_id().as_str()).unwrap_or(false)
                && matches.value_source(flag.get_id().as_str())
                    == Some(clap::parser::ValueSource::CommandLine)
        });
        if let Some(flag) = stray.and_then(clap::Arg::get_long) {
            return Err(anyhow!("--{flag} must come after `{command}`"));
        }
    }
    for command in commands {
        let own_parser = (command.parser)();
        if let Some(flags) = matches.subcommand_matches(own_parser.get_name()) {
            ensure!(
                !flags.contains_id("problem"),
                "`{}` takes no --problem",
                own_parser.get_name()
            );
            return (command.run)(flags, clock);
        }
    }
    let cli = Cli::from_arg_matches(&matches)?;
    let entry = entry::choose(entries, cli.problem.as_deref());
    let is_named = cli.problem.is_some();
    match cli.command.unwrap_or(Command::Solve(cli.solve)) {
        Command::Solve(args) => solve::run(entry?, &args, clock, &|report| report.draw()),
        Command::Check(args) => {
            let entry = entry?;
            check::run(entry, &args, &|input, answer| score(&parser, entry, input, answer))
        }
        Command::Generate(args) => generate::run(entry?, &args),
        Command::Flatten(args) => {
            let entry = entry?;
            let position = entries.iter().take_while(|other| other.name != entry.name).count();
            let scorer = |input: &Path, answer: &Path| score(&parser, entry, input, answer);
            flatten::run(entry, position, own, &args, &scorer)
        }
        Command::Bench(args) if args.runs_nothing() && (is_named || entry.is_ok()) => {
            bench::scoreboard(Some(entry?.name), &args)
        }
        Command::Bench(args) if args.runs_nothing() => bench::scoreboard(None, &args),
        Command::Bench(args) => bench::run(&Subject::new(entry, is_named, &args.subject)?, &args),
        Command::Tune(args) => tune::run(&Subject::new(entry, is_named, &args.subject)?, &args),
        Command::New(args) => new::run(&args),
    }
}

/// Scores an answer as a `bench` with the flags of `lehr.toml` would, if those name a scorer.
fn score(
    parser: &clap::Command,
    entry: &Entry,
    input: &Path,
    answer: &Path,
) -> Result<Option<Summary>> {
    let words = project_file::with_its_flags(parser, vec!["lehr".into(), "bench".into()])?;
    let Some(Command::Bench(args)) = Cli::try_parse_from(words)?.command else { return Ok(None) };
    bench::score_files(entry, &args, input, answer)
}
