//! What a judge runs: read, state the model, solve, write. The answer is each job's machine, from
//! 1, or 0 for a job that is left out.

use crate::case::Case;
use lehr::models::choices::{self, Choices, UNASSIGNED};
use lehr::problem::{Anytime, Error, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Schedule, Search};

/// The costs and the rules. An item is a job, and its options are the machines.
fn model(case: &Case) -> Choices<'_> {
    let Case { jobs, capacities } = case;
    let mut model = Choices::new(jobs.len(), capacities.len());
    model.cost("running", |job, machine| jobs[job].costs[machine]);
    model.optional("left out", 0..jobs.len(), |job| jobs[job].cost_if_left_out);
    model.capacity("size", |job| jobs[job].size, |machine| capacities[machine]);
    model
}

/// A cost, with a score that is higher for a lower one.
pub fn summary(cost: f64) -> Summary {
    Summary::new(cost, 1e12 / (1.0 + cost))
}

pub struct Placement;

impl Anytime for Placement {
    type Case = Case;
    type Params = Schedule;
    /// Each job's machine.
    type Answer = Vec<usize>;

    const GOAL: Goal = Goal::Minimise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Schedule> {
        settings.schedule(choices::MOVES)
    }

    fn try_solve(
        case: &Case,
        schedule: &Schedule,
        start: Option<Self::Answer>,
        search: &mut Search,
    ) -> Result<(Self::Answer, Summary)> {
        let mut model = model(case);
        model.set_schedule(schedule);
        if let Some(machines) = start {
            model.start_from(&machines);
        }
        // This is what `--snapshots` writes.
        let text = |machines: &[usize]| Self::answer_text(case, &machines.to_vec());
        let outcome = model.solve_watched(search, text).map_err(Error::malformed)?;
        let answer = outcome.into_valid().map_err(Error::broken_rule)?;
        let mut summary = summary(answer.cost).with_note(format!("{:?}", answer.costs));
        summary.bound = answer.bound;
        Ok((answer.options, summary))
    }

    fn write(_case: &Case, machines: &Self::Answer, output: &mut Writer) -> Result<()> {
        output.line(machines.iter().map(|&machine| match machine {
            UNASSIGNED => 0,
            _ => machine + 1,
        }))
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Self::Answer> {
        let mut machines = Vec::new();
        for _ in &case.jobs {
            let number: usize = answer.int("a machine", 0..=case.capacities.len())?;
            machines.push(number.checked_sub(1).unwrap_or(UNASSIGNED));
        }
        Ok(machines)
    }
}
