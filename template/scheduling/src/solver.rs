//! What a judge runs: read, state the model, solve, write. The answer is the start of each step.

use crate::case::Case;
use lehr::models::scheduling::{self, Scheduling, Slot};
use lehr::problem::{Anytime, Error, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Schedule, Search};

/// The makespan plus the jobs' tardiness, with a score that is higher for less.
pub fn summary(cost: f64) -> Summary {
    Summary::new(cost, 1e12 / (1.0 + cost))
}

fn model(case: &Case) -> Scheduling {
    let mut model = Scheduling::default();
    for machine in 0..case.machines {
        model.add_machine(format!("machine {machine}"));
    }
    for step in &case.steps {
        let task = model.add_task(format!("job {}", step.job));
        model.add_mode(task, Some(step.machine), step.duration);
        model.tasks[task].due = step.due;
        if task > 0 && case.steps[task - 1].job == step.job {
            model.add_precedence(task - 1, task);
        }
    }
    model
}

fn starts(slots: &[Slot]) -> Vec<i64> {
    slots.iter().map(|slot| slot.start).collect()
}

pub struct Shop;

impl Anytime for Shop {
    type Case = Case;
    type Params = Schedule;
    type Answer = Vec<i64>;

    const GOAL: Goal = Goal::Minimise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Schedule> {
        settings.schedule(scheduling::MOVES)
    }

    fn try_solve(
        case: &Case,
        schedule: &Schedule,
        start: Option<Self::Answer>,
        search: &mut Search,
    ) -> Result<(Self::Answer, Summary)> {
        let mut model = model(case);
        model.set_schedule(schedule);
        for (task, start) in model.tasks.iter_mut().zip(start.unwrap_or_default()) {
            task.present = Some((0, start));
        }
        // This is what `--snapshots` writes.
        let text = |slots: &[Slot]| Self::answer_text(case, &starts(slots));
        let solved = model.solve_watched(search, text);
        let plan = solved.map_err(Error::malformed)?;
        let plan = plan.into_valid().map_err(Error::broken_rule)?;
        Ok((starts(&plan.slots), summary(plan.cost)))
    }

    fn write(_case: &Case, starts: &Self::Answer, output: &mut Writer) -> Result<()> {
        output.line(starts.iter().copied())
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Self::Answer> {
        case.read_starts(answer)
    }
}
