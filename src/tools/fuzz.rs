//! One way in to each reader, for the fuzzer and the mutation tests. An error is a fine outcome.

use super::bench::BenchRun;
use super::config::{self, ConfigArgs};
use super::replay::ReplayLog;
use super::stored::Stored;
use super::tune::journal::Contents;
use super::tune::space::Space;
use super::{Entry, built_in, text};
use crate::problem::judge::Job;
use crate::problem::{Result, Settings, Summary};
use crate::{Budget, Search};
use std::sync::LazyLock;

/// An answer is cut off at this length, since honey's can be cubic.
const LONGEST_ANSWER: usize = 1 << 18;

static PROBLEMS: LazyLock<Vec<(Entry, config::Values)>> = LazyLock::new(|| {
    let defaults =
        |entry: &Entry| config::values(&ConfigArgs::default().load(entry).expect("valid defaults"));
    built_in()
        .into_iter()
        .map(|entry| (defaults(&entry), entry))
        .map(|(values, entry)| (entry, values))
        .collect()
});

pub(super) fn problem(number: u8) -> (&'static Entry, Settings) {
    let (entry, values) = &PROBLEMS[usize::from(number) % PROBLEMS.len()];
    let mut settings = Settings::default();
    config::add_values(&mut settings, values, "the defaults");
    (entry, settings)
}

/// Solves a case, and panics unless the checker accepts the answer and gives it the same result.
pub(super) fn solve_and_check(
    entry: &Entry,
    settings: &Settings,
    case: &[u8],
    search: &mut Search,
) -> Result<Summary> {
    let mut answer = std::io::Cursor::new(vec![0; LONGEST_ANSWER].into_boxed_slice());
    let input = &mut text::PlainText::new(case);
    let job = Job {
        input_name: "the case",
        input,
        input_is_file: true,
        output: &mut answer,
        settings,
        seed: 0,
        search,
    };
    let solved = (entry.run)(job, None)?;
    let answer = &answer.get_ref()[..answer.position() as usize];
    let checked = entry.check(text::reader("the case", case), text::reader("the answer", answer));
    assert_eq!(checked.expect("a valid answer").result, solved.result);
    Ok(solved)
}

/// Solves `case` briefly, if it can be read.
pub fn case(number: u8, case: &[u8]) {
    let (entry, settings) = problem(number);
    let _ = solve_and_check(entry, &settings, case, &mut Search::new(Budget::iterations(60), 0));
}

/// Checks and draws `answer`, if it can be read.
pub fn answer(number: u8, case: &[u8], answer: &[u8]) {
    let (entry, readers) = (problem(number).0, || {
        (text::reader("the case", case), text::reader("the answer", answer))
    });
    let ((input, given), (mut input_again, mut given_again)) = (readers(), readers());
    if entry.check(input, given).is_ok() {
        (entry.plot)(&mut input_again, &mut given_again).expect("a valid answer can be drawn");
    }
}

/// Reads `bytes` as each stored format. As a config, it also solves `case`.
pub fn stored(number: u8, case: &[u8], bytes: &[u8]) {
    let ((entry, mut settings), text) =
        (problem(number), text::read_all(bytes).expect("a slice can be read"));
    let _ = Space::parse(entry, "the space", &text, &settings);
    let _ = (BenchRun::from_json("the run", &text), ReplayLog::from_json("the log", &text));
    let _ = Contents::parse("the journal", &text, "");
    if config::add_toml(&mut settings, "the config", &text)
        .and_then(|()| config::validate(entry, &settings))
        .is_ok()
    {
        let _ =
            solve_and_check(entry, &settings, case, &mut Search::new(Budget::iterations(60), 0));
    }
}
