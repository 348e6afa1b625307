//! Fit the most packs into sacks.

mod answer;
mod bound;
mod case;
mod construct;
mod dive;
mod exact;
mod generate;
mod moves;
mod plot;
mod tooling;

use answer::Answer;
use case::Case;
use dive::Found;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Model, Schedule, Search};
use moves::Overfill;

/// The share of the time that annealing gets before the LP. It settles most cases.
const WAIT_BEFORE_DIVING: f64 = 0.02;
/// Where exact filling suits too, the LP gets only this much of its share.
const EXACT_DIVE_FACTOR: f64 = 0.6;

pub struct FalafelPacking;

/// The parameters, which `configs/falafel.toml` explains.
pub struct Params {
    schedule: Schedule,
    dive_share: f64,
    exact: exact::Params,
}

impl Anytime for FalafelPacking {
    type Case = Case;
    type Params = Params;
    type Answer = Answer;

    const GOAL: Goal = Goal::Maximise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Params> {
        settings.retire(&["repartition_packs", "exact.release"]);
        // Nothing is gained unless packs are admitted.
        settings.number("moves.admit", 1e-3..=1e9)?;
        let temperature = |key| settings.number(key, 0.0..=1e4);
        Ok(Params {
            schedule: settings.schedule(Overfill::MOVES)?,
            dive_share: settings.number("dive_share", 0.0..=1.0)?,
            exact: exact::Params {
                most_slack: settings.number("exact.most_slack", 0.0..=1e3)?,
                wait: settings.number("exact.wait", 0.0..=1.0)?,
                share: settings.number("exact.share", 0.0..=1.0)?,
                lookups: settings.number("exact.lookups", 1000..=5_000_000)?,
                moves_per_filling: settings.number("exact.moves_per_filling", 1..=100_000)?,
                temperatures: [
                    temperature("exact.start_temperature")?,
                    temperature("exact.end_temperature")?,
                ],
                reward: settings.number("exact.reward", 0.0..=100.0)?,
                most_moves: settings.number("exact.most_moves", 1..=1_000_000_000)?,
                bias: settings.number("exact.bias", 0.0..=10.0)?,
                commit: settings.number("exact.commit", 0.0..=1.0)?,
            },
        })
    }

    fn solve(
        case: &Case,
        params: &Params,
        start: Option<Answer>,
        search: &mut Search,
    ) -> (Answer, Summary) {
        let bound = bound::bound(case);
        let greedy = construct::construct(case, bound);
        let best = start.filter(|start| start.placed() >= greedy.placed()).unwrap_or(greedy);
        let mut solver = Solver { case, params, bound, best };
        solver.run(search);
        let summary = solver.best.summary(case, solver.bound);
        (solver.best, summary)
    }

    fn write(case: &Case, answer: &Answer, output: &mut Writer) -> Result<()> {
        answer.write(case, output)
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Answer> {
        Answer::read(case, answer)
    }
}

struct Solver<'a> {
    case: &'a Case,
    params: &'a Params,
    /// No answer places more packs.
    bound: usize,
    best: Answer,
}

impl Solver<'_> {
    fn run(&mut self, search: &mut Search) {
        let (case, params) = (self.case, self.params);
        if self.is_done() {
            return;
        }
        let slack = case.capacities.iter().sum::<i64>() - case.weight(self.bound);
        let is_exact = slack as f64 <= params.exact.most_slack * case.mean_weight(self.bound);
        let can_dive = dive::suits(case, self.bound);
        if can_dive {
            search.with_share(WAIT_BEFORE_DIVING, |search| self.anneal(search));
            let share =
                if is_exact { params.dive_share * EXACT_DIVE_FACTOR } else { params.dive_share };
            search.with_share(share, |search| self.dive(search));
        }
        if is_exact {
            search.with_share(params.exact.wait, |search| self.anneal(search));
            search.with_share(params.exact.share, |search| self.fill_exactly(search));
        }
        self.anneal(search);
    }

    fn is_done(&self) -> bool {
        self.best.placed() >= self.bound
    }

    fn anneal(&mut self, search: &mut Search) {
        if self.is_done() {
            return;
        }
        let text = |state: &Overfill| FalafelPacking::answer_text(self.case, &state.valid);
        let start = Overfill::new(self.case, self.bound, &self.best);
        self.best.clone_from(&search.anneal_watched(start, &self.params.schedule, text).best.valid);
    }

    fn dive(&mut self, search: &mut Search) {
        while !self.is_done() {
            match dive::dive(self.case, self.bound, search) {
                Found::Packing(packing) => self.best = packing,
                Found::Proof => self.bound -= 1,
                Found::Nothing => return,
            }
        }
    }

    fn fill_exactly(&mut self, search: &mut Search) {
        if self.is_done() {
            return;
        }
        if let Some(filled) = exact::fill(self.case, self.bound, &self.params.exact, search) {
            self.best = filled;
        }
    }
}
