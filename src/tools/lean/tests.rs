use super::flags::{self, Command};
use crate::Rng;
use crate::tools::cli::{self, Cli};
use clap::{CommandFactory, Parser};
use std::ffi::OsString;

const VALUES: [&str; 9] = ["1", "7", "0", "257", "10000", "-", "a=b", "", "-3"];

fn by_clap(words: &[OsString]) -> Option<(Option<String>, Command)> {
    let cli = Cli::try_parse_from([&["lehr".into()], words].concat()).ok()?;
    let command = match cli.command.unwrap_or(cli::Command::Solve(cli.solve)) {
        cli::Command::Solve(args) => Command::Solve(Box::new(args)),
        cli::Command::Check(args) => Command::Check(args),
        cli::Command::Generate(args) => Command::Generate(args),
        _ => unreachable!(),
    };
    Some((cli.problem, command))
}

#[test]
fn random_command_lines_mean_the_same_as_to_clap() {
    let (mut parser, rng, mut accepted) = (Cli::command(), &mut Rng::new(0), 0);
    parser.build();
    for _ in 0..6000 {
        let name = ["solve", "solve", "check", "generate"][rng.below(4)];
        let mut words =
            Vec::from_iter((name != "solve" || rng.chance(0.5)).then(|| name.to_owned()));
        let mut known: Vec<_> = parser.find_subcommand(name).unwrap().get_arguments().collect();
        known.retain(|flag| flag.get_id() != "help");
        let mut chosen: Vec<_> =
            (0..rng.between(1, 4)).map(|_| known[rng.below(known.len())]).collect();
        // Only clap refuses a second --problem.
        chosen.sort_by_key(|flag| flag.get_id() == "problem");
        chosen.dedup_by(|a, b| a.get_id() == "problem" && b.get_id() == "problem");
        for flag in chosen {
            let value = VALUES[rng.below(VALUES.len()).min(rng.below(VALUES.len()))].to_owned();
            match flag.get_long() {
                None => words.push(if value.is_empty() { "file".to_owned() } else { value }),
                Some(long) if !flag.get_action().takes_values() => words.push(format!("--{long}")),
                Some(long) if rng.chance(0.5) => words.push(format!("--{long}={value}")),
                Some(long) => words.extend([format!("--{long}"), value]),
            }
        }
        let words: Vec<OsString> = words.into_iter().map(OsString::from).collect();
        let (own, expected) = (flags::parse(&words).ok(), by_clap(&words));
        accepted += usize::from(expected.is_some());
        assert_eq!(format!("{own:?}"), format!("{expected:?}"), "{words:?}");
    }
    assert!(accepted > 2000, "{accepted}");
}
