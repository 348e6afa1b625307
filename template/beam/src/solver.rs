//! What a judge runs: read, search, write. The answer is a letter for each turn.

use crate::case::{Case, DIRECTIONS};
use crate::state::Walk;
use lehr::beam::{NoAnswer, Options};
use lehr::problem::{Anytime, Error, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Search};

pub fn summary(points: i64) -> Summary {
    Summary::new(points as f64, points as f64)
}

pub struct Collecting;

impl Anytime for Collecting {
    type Case = Case;
    type Params = Options;
    /// The direction of each turn, or why there is no answer.
    type Answer = std::result::Result<Vec<usize>, NoAnswer>;

    const GOAL: Goal = Goal::Maximise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Options> {
        settings.beam()
    }

    /// A beam cannot go on from an answer. `--start` keeps the given one if that is better.
    fn solve(
        case: &Case,
        options: &Options,
        _start: Option<Self::Answer>,
        search: &mut Search,
    ) -> (Self::Answer, Summary) {
        let outcome = search.beam(Walk::new(case), options);
        let note = format!("mean width {:.0}", outcome.mean_width);
        match outcome.answer {
            Ok(answer) => {
                let walk = answer.actions.iter().map(|step| step.direction).collect();
                (Ok(walk), summary(answer.cost).with_note(note))
            }
            Err(cause) => (Err(cause), summary(0)),
        }
    }

    fn write(_case: &Case, answer: &Self::Answer, output: &mut Writer) -> Result<()> {
        for &direction in answer.as_ref().map_err(Error::broken_rule)? {
            output.word(DIRECTIONS[direction]);
        }
        output.end_line()
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Self::Answer> {
        case.read_walk(answer).map(Ok)
    }
}
