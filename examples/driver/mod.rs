//! The flags and the streams of the examples that read a case on standard input.

use lehr::problem::Reader;
use lehr::{Budget, Search};
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

pub type Failure = Box<dyn std::error::Error>;

const USAGE: &str = "expected --time-ms N, --iterations N, --seed N or --threads N";
/// The time that is kept back for writing and exiting.
const EXIT_TIME: Duration = Duration::from_millis(10);

/// Prints the text that `solve` makes of standard input. Any failure exits with 2.
pub fn run(solve: fn(&mut Reader, &mut Search) -> Result<String, Failure>) -> ExitCode {
    let answer = || -> Result<(), Failure> {
        let mut search = search_from_flags()?;
        let text = solve(&mut Reader::new("standard input", io::stdin().lock()), &mut search)?;
        Ok(io::stdout().write_all(text.as_bytes())?)
    };
    answer().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn search_from_flags() -> Result<Search, Failure> {
    let (mut budget, mut seed, mut threads) = (Budget::time(Duration::from_millis(3800)), 0, 1);
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let mut words = arguments.iter().flat_map(|word| word.splitn(2, '='));
    while let Some(flag) = words.next() {
        match (flag, words.next().and_then(|value| value.parse::<u64>().ok())) {
            ("--time-ms", Some(ms)) => budget = Budget::time(Duration::from_millis(ms)),
            ("--iterations", Some(count)) => budget = Budget::iterations(count),
            ("--seed", Some(number)) => seed = number,
            ("--threads", Some(count @ 1..=256)) => threads = count as usize,
            _ => return Err(format!("{flag}: {USAGE}").into()),
        }
    }
    budget.reserve(EXIT_TIME);
    Ok(Search::new(budget, seed).with_threads(threads))
}

/// The words on one line.
pub fn line(words: impl IntoIterator<Item = impl ToString>) -> String {
    words.into_iter().map(|word| word.to_string()).collect::<Vec<_>>().join(" ") + "\n"
}
