//! The flags and the streams that the examples share.

// Each example uses only a part of this.
#![allow(dead_code)]

use lehr::problem::Reader;
use lehr::{Budget, Cost, Model, Schedule, Search};
use std::fmt::{Display, Write as _};
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

pub type Failure = Box<dyn std::error::Error>;

const USAGE: &str = "expected --input FILE, --time-ms N, --iterations N, --seed N or --threads N";
/// The time that is kept back for writing and exiting.
const EXIT_TIME: Duration = Duration::from_millis(10);

/// Prints the text that `solve` makes of the case. Any failure exits with 2.
pub fn run(solve: fn(&mut Reader, &mut Search) -> Result<String, Failure>) -> ExitCode {
    exit_code(answer(None, |input, search, _| solve(input, search)))
}

/// Reads a model, anneals it, and prints the `order` of its best state, numbered from 1.
/// It also takes `--temperatures START END`.
pub fn anneal<M: Model>(
    read: fn(&mut Reader, &mut Budget) -> lehr::problem::Result<M>,
    order: fn(&M) -> &[usize],
) -> ExitCode {
    exit_code(answer(Some(Schedule::default()), |input, search, schedule| {
        let model = read(input, search.budget())?;
        let outcome = search.anneal(model, &schedule.unwrap_or_default());
        if let Some(used) = outcome.temperatures {
            eprintln!("temperatures {} {}", used.start, used.end);
        }
        eprintln!("cost {}", outcome.cost.to_f64());
        Ok(line(order(&outcome.best).iter().map(|index| index + 1)))
    }))
}

fn exit_code(result: Result<(), Failure>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

/// Only an example that has a `schedule` takes temperatures.
fn answer(
    mut schedule: Option<Schedule>,
    solve: impl FnOnce(&mut Reader, &mut Search, Option<Schedule>) -> Result<String, Failure>,
) -> Result<(), Failure> {
    let (mut budget, mut seed, mut threads) = (Budget::time(Duration::from_millis(3800)), 0, 1);
    let (mut name, mut input) = ("standard input", Box::new(io::stdin()) as Box<dyn Read>);
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let parts = |word: &String| if word.starts_with("--") { 2 } else { 1 };
    let mut words = arguments.iter().flat_map(|word| word.splitn(parts(word), '='));
    while let Some(flag) = words.next() {
        let value = words.next().unwrap_or_default();
        match (flag, value.parse::<u64>().ok(), &mut schedule) {
            ("--time-ms", Some(ms), _) => budget = Budget::time(Duration::from_millis(ms)),
            ("--iterations", Some(count), _) => budget = Budget::iterations(count),
            ("--seed", Some(number), _) => seed = number,
            ("--threads", Some(count @ 1..=256), _) => threads = count as usize,
            ("--input", ..) => {
                let file =
                    std::fs::File::open(value).map_err(|error| format!("{value}: {error}"))?;
                (name, input) = (value, Box::new(file));
            }
            ("--temperatures", _, Some(schedule)) => {
                let number =
                    |word: &str| word.parse().map_err(|_| format!("{flag}: expected two numbers"));
                schedule.start_temperature = Some(number(value)?);
                schedule.end_temperature = Some(number(words.next().unwrap_or_default())?);
                schedule.validate()?;
            }
            _ => return Err(format!("{flag}: {USAGE}").into()),
        }
    }
    budget.reserve(EXIT_TIME);
    let mut search = Search::new(budget, seed).with_threads(threads);
    let text = solve(&mut Reader::new(name, input), &mut search, schedule)?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// The words on one line.
pub fn line(words: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::new();
    for word in words {
        // A string takes any text.
        let _ = write!(text, "{word} ");
    }
    text.pop();
    text + "\n"
}
