//! What a judge runs: read, construct, anneal, write. The answer is a 0 or a 1 for each item.

use crate::case::Case;
use crate::moves::Load;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Model, Schedule, Search};

pub struct Knapsack;

impl Anytime for Knapsack {
    type Case = Case;
    type Params = Schedule;
    type Answer = Vec<bool>;

    const GOAL: Goal = Goal::Maximise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Schedule> {
        settings.schedule(Load::MOVES)
    }

    fn solve(
        case: &Case,
        schedule: &Schedule,
        start: Option<Vec<bool>>,
        search: &mut Search,
    ) -> (Vec<bool>, Summary) {
        let start = start.unwrap_or_else(|| first_that_fit(case));
        // This is what `--snapshots` writes.
        let text = |load: &Load| Self::answer_text(case, &load.taken);
        let outcome = search.anneal_watched(Load::new(case, start), schedule, text);
        let value = outcome.cost as f64;
        (outcome.best.taken, Summary::new(value, value))
    }

    fn write(_case: &Case, taken: &Vec<bool>, output: &mut Writer) -> Result<()> {
        output.line(taken.iter().map(|&taken| u8::from(taken)))
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Vec<bool>> {
        let mut flag = || Ok(answer.int("a 0 or a 1", 0..=1)? == 1);
        case.items.iter().map(|_| flag()).collect()
    }
}

/// The constructor: a valid answer comes first, however short the budget.
fn first_that_fit(case: &Case) -> Vec<bool> {
    let mut room = case.capacity;
    let mut taken = Vec::new();
    for item in &case.items {
        taken.push(item.weight <= room);
        if item.weight <= room {
            room -= item.weight;
        }
    }
    taken
}
