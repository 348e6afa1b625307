//! One way in to each reader, for the fuzzer and the mutation tests. An error is a fine outcome.

use super::bench::{BenchRun, printout};
use super::generate::{self, ShapeArgs};
use super::shared::config::{self, ConfigArgs, Values};
use super::shared::entry::Shape;
use super::shared::stored::Stored;
use super::shared::{Entry, text};
use super::solve::replay::ReplayLog;
use super::tune::journal::Contents;
use super::tune::space::Space;
use super::{cli, project_file};
use crate::problem::judge::Job;
use crate::problem::{Result, Settings, Summary};
use crate::{Budget, Goal, Program, Search};

/// An answer is cut off at this length, since honey's can be cubic.
const LONGEST_ANSWER: usize = 1 << 18;
/// The budget for a case that only has to be survived.
const FEW_MOVES: u64 = 60;

/// A problem with its default settings.
pub struct Harness {
    /// The problem.
    pub entry: Entry,
    defaults: Values,
}

impl Harness {
    /// Panics unless the problem's config and search space are valid.
    pub fn new(entry: Entry) -> Self {
        let settings = ConfigArgs::default().load(&entry).expect("a valid config");
        if !entry.space.is_empty() {
            Space::load(Some(&entry), Some(&entry), None, &settings).expect("a valid search space");
        }
        Self { defaults: config::values(&settings), entry }
    }

    /// One for each problem of `program`, in its order.
    pub fn all(program: Program) -> Vec<Self> {
        program.entries.into_iter().map(Self::new).collect()
    }

    /// Which way the result is better, if the problem has a search.
    pub fn goal(&self) -> Option<Goal> {
        if let Shape::Anytime(goal) = self.entry.shape { Some(goal) } else { None }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        config::add_values(&mut settings, &self.defaults, "the defaults");
        settings
    }

    /// A generated case. `options` are `key=value` pairs with spaces between them.
    pub fn generate(&self, options: &str, seed: u64) -> Vec<u8> {
        let options: Vec<String> = options.split(' ').map(str::to_owned).collect();
        let options = ShapeArgs::default().options(&self.entry, &options).expect("valid options");
        let mut case = Vec::new();
        generate::write_case(&self.entry, &options, seed, &mut case).expect("a generator");
        case
    }

    /// Solves a case, and panics unless the checker accepts the answer with the same result.
    pub fn solve_and_check(&self, case: &[u8], search: &mut Search) -> Result<Summary> {
        self.solve_with(&self.settings(), case, search)
    }

    /// The same, with a valid `config` over the defaults.
    pub fn solve_under(&self, config: &str, case: &[u8], search: &mut Search) -> Result<Summary> {
        let mut settings = self.settings();
        config::add_toml(&mut settings, "the config", config).expect("a valid config");
        self.solve_with(&settings, case, search)
    }

    fn solve_with(&self, settings: &Settings, case: &[u8], search: &mut Search) -> Result<Summary> {
        let mut answer = std::io::Cursor::new(vec![0; LONGEST_ANSWER].into_boxed_slice());
        let job = Job {
            input_name: "the case",
            input: &mut text::PlainText::new(case),
            stop_waiting: &|| true,
            output: &mut answer,
            start: None,
            settings,
            seed: 0,
            search,
        };
        let solved = (self.entry.run)(job)?;
        let answer = &answer.get_ref()[..answer.position() as usize];
        let checked =
            self.entry.check(text::reader("the case", case), text::reader("the answer", answer));
        assert_eq!(checked.expect("a valid answer").result, solved.result);
        Ok(solved)
    }

    /// Solves `case` briefly, if it can be read.
    pub fn case(&self, case: &[u8]) {
        let _ = self.solve_and_check(case, &mut Search::new(Budget::iterations(FEW_MOVES), 0));
    }

    /// Checks and draws `answer`, if it can be read.
    pub fn answer(&self, case: &[u8], answer: &[u8]) {
        let readers = || (text::reader("the case", case), text::reader("the answer", answer));
        let ((input, given), (mut input_again, mut given_again)) = (readers(), readers());
        if self.entry.check(input, given).is_ok() {
            (self.entry.plot)(&mut input_again, &mut given_again).expect("a picture");
        }
    }

    /// Reads `bytes` as each stored format. As a config, it also solves `case`.
    pub fn stored(&self, case: &[u8], bytes: &[u8]) {
        let (mut settings, text) = (self.settings(), text::read_all(bytes).expect("a slice"));
        let _ = Space::parse(Some(&self.entry), "the space", &text, &settings);
        let _ = (BenchRun::from_json("the run", &text), ReplayLog::from_json("the log", &text));
        let _ = Contents::parse("the journal", &text, "");
        if config::add_toml(&mut settings, "the config", &text)
            .and_then(|()| config::validate(&self.entry, &settings))
            .is_ok()
        {
            let mut search = Search::new(Budget::iterations(FEW_MOVES), 0);
            let _ = self.solve_with(&settings, case, &mut search);
        }
    }
}

/// Reads `bytes` as a `lehr.toml`, and as what a scorer printed.
pub fn outside(bytes: &[u8]) {
    let parser = <cli::Cli as clap::CommandFactory>::command();
    for command in project_file::COMMANDS {
        let words = vec!["lehr".into(), command.into()];
        let _ = project_file::with_flags_from(|| Ok(text::read_all(bytes)?), &parser, words);
    }
    let pattern = regex_lite::Regex::new(printout::USUAL_SCORE).expect("a valid pattern");
    let score = printout::scan_stream(bytes, Some(&pattern), &mut Values::new()).expect("a slice");
    assert!(score.and_then(|score| score.value()).is_none_or(f64::is_finite));
}
