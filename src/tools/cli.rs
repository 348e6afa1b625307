//! Arguments in, exit code out.

use super::bench::Subject;
use super::kit::OwnCommand;
use super::project_file;
use super::{bench, check, flatten, generate, new, solve, tune};
use crate::problem::{self, ErrorKind};
use crate::tools::shared::clock::ProcessClock;
use crate::tools::shared::interrupt;
use crate::tools::shared::{Entry, OwnCrate, files};
use anyhow::{Result, anyhow, ensure};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::io;
use std::process::ExitCode;

/// An anytime optimizer. With no command, it solves one case within the time limit.
#[derive(Parser)]
#[command(name = "lehr", version, after_help = EXIT_CODES)]
pub(super) struct Cli {
    #[arg(long, global = true, value_name = "NAME", display_order = 0)]
    problem: Option<String>,
    #[command(flatten)]
    solve: solve::Args,
    #[command(subcommand)]
    command: Option<Command>,
}

const EXIT_CODES: &str =
    "Exit codes: 0 done; 1 a rule is broken or a delta is wrong; 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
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
pub fn main(entries: &[Entry], commands: &[OwnCommand], own: &OwnCrate) -> ExitCode {
    let clock = ProcessClock::start();
    let done = run(entries, commands, own, &clock);
    interrupt::resume();
    let Err(error) = done else { return ExitCode::SUCCESS };
    let kind = error.chain().find_map(|cause| {
        let io = cause.downcast_ref::<io::Error>().map(|error| ErrorKind::Io(error.kind()));
        io.or(cause.downcast_ref::<problem::Error>().map(problem::Error::kind))
    });
    if kind == Some(ErrorKind::Io(io::ErrorKind::BrokenPipe)) {
        return ExitCode::SUCCESS;
    }
    files::tell(format!("error: {error:#}"));
    ExitCode::from(if kind == Some(ErrorKind::BrokenRule) { 1 } else { 2 })
}

fn run(
    entries: &[Entry],
    commands: &[OwnCommand],
    own: &OwnCrate,
    clock: &ProcessClock,
) -> Result<()> {
    let names = entries.iter().map(|entry| entry.name).collect::<Vec<_>>().join(", ");
    let mut parser = Cli::command().mut_arg("problem", |problem| {
        problem.help(format!("The problem: {names}")).hide(entries.len() == 1)
    });
    // A flag of the same name keeps the global one out of a command's help.
    let without_problem =
        |command: clap::Command| command.arg(clap::Arg::new("problem").long("problem").hide(true));
    parser = parser.mut_subcommand("new", without_problem);
    parser = parser.subcommands(commands.iter().map(|command| without_problem((command.parser)())));
    let matches = parser
        .clone()
        .get_matches_from(project_file::with_its_flags(&parser, std::env::args_os().collect())?);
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
    let entry = match (&cli.problem, entries) {
        (None, [only]) => Ok(only),
        (None, _) => Err(anyhow!("--problem is missing: expected one of {names}")),
        (Some(name), _) => entries
            .iter()
            .find(|entry| entry.name.eq_ignore_ascii_case(name))
            .ok_or_else(|| anyhow!("--problem: expected one of {names}, found {name:?}")),
    };
    let is_named = cli.problem.is_some();
    match cli.command.unwrap_or(Command::Solve(cli.solve)) {
        Command::Solve(args) => solve::run(entry?, &args, clock),
        Command::Check(args) => check::run(entry?, &args),
        Command::Generate(args) => generate::run(entry?, &args),
        Command::Flatten(args) => {
            let entry = entry?;
            let position = entries.iter().take_while(|other| other.name != entry.name).count();
            flatten::run(entry, position, own, &args)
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
