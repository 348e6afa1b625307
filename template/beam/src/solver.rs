//! What a judge runs: read, search, write. The answer is a letter for each turn.

use crate::case::{Case, DIRECTIONS};
use crate::state::Walk;
use lehr::beam::Options;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Search};

pub fn summary(points: i64) -> Summary {
    Summary::new(points as f64, points as f64)
}

/// A valid walk and its points, for a budget that is too short even for a beam of width 1.
fn to_and_fro(case: &Case) -> (Vec<usize>, i64) {
    let (left, right) = (2, 3);
    let walk = [right, left].into_iter().cycle().take(case.turns);
    let cells = [1, 0].into_iter().take(case.turns);
    (walk.collect(), cells.map(|cell| case.points[cell]).sum())
}

pub struct Collecting;

impl Anytime for Collecting {
    type Case = Case;
    type Params = Options;
    /// The direction of each turn.
    type Answer = Vec<usize>;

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
                (walk, summary(answer.cost).with_note(note))
            }
            Err(cause) => {
                let (walk, points) = to_and_fro(case);
                (walk, summary(points).with_note(cause.to_string()))
            }
        }
    }

    fn write(_case: &Case, answer: &Self::Answer, output: &mut Writer) -> Result<()> {
        for &direction in answer {
            output.word(DIRECTIONS[direction]);
        }
        output.end_line()
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Self::Answer> {
        case.read_walk(answer)
    }
}

#[test]
fn with_no_time_at_all_the_answer_is_still_valid() {
    use lehr::problem::Tooling;
    use std::sync::atomic::{AtomicU64, Ordering};
    use std::time::Duration;

    let text = &b"2 5000  1 2 4 8"[..];
    let case = Case::read(&mut Reader::new("the case", text)).unwrap();
    let seconds = AtomicU64::new(0);
    let clock = move || Duration::from_secs(seconds.fetch_add(1, Ordering::Relaxed));
    let mut search = Search::new(lehr::Budget::time(Duration::ZERO).with_clock(clock), 1);
    let (walk, claimed) = Collecting::solve(&case, &Options::default(), None, &mut search);
    let answer = Collecting::answer_text(&case, &walk);
    let mut answer = Reader::new("the answer", &answer[..]);
    let checked = Collecting::check(&mut Reader::new("the case", text), &mut answer);
    assert_eq!(checked.unwrap().result, claimed.result);
    assert!(walk == to_and_fro(&case).0);
}
