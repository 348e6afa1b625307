//! The scheduling model, from the records of the Python package.

use crate::report::Report;
use crate::run::Run;
use crate::table::Array;
use lehr::models::scheduling::{Period, Scheduling, Slot};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

/// A duration, a machine, demands and a cost.
type Mode = (i64, Option<usize>, Vec<(usize, i64)>, f64);
type Machine<'py> = (String, Option<Array<'py, i64>>, Vec<Period>);
type Resource = (String, i64, Vec<Period>, Vec<(Period, i64)>);

#[derive(FromPyObject)]
struct Task {
    name: String,
    modes: Vec<Mode>,
    family: usize,
    release: i64,
    due: Option<i64>,
    deadline: Option<i64>,
    weight: f64,
    may_pause: bool,
    present: Option<(usize, i64)>,
    is_frozen: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Statement<'py> {
    tasks: Vec<Task>,
    machines: Vec<Machine<'py>>,
    resources: Vec<Resource>,
    /// Two tasks, a lag, and whether that counts from the start.
    precedences: Vec<(usize, usize, i64, bool)>,
    goal: (f64, f64, f64, f64),
    now: i64,
}

impl Statement<'_> {
    fn model(self) -> Scheduling {
        let mut model = Scheduling::default();
        let goal = &mut model.goal;
        ((goal.makespan, goal.tardiness, goal.flow_time, goal.mode_costs), model.now) =
            (self.goal, self.now);
        for (name, setups, unavailable) in self.machines {
            let number = model.add_machine(name);
            let rows =
                setups.map(|it| it.as_array().outer_iter().map(|row| row.to_vec()).collect());
            (model.machines[number].setups, model.machines[number].unavailable) =
                (rows.unwrap_or_default(), unavailable);
        }
        for (name, capacity, unavailable, shortages) in self.resources {
            let number = model.add_resource(name, capacity);
            (model.resources[number].unavailable, model.resources[number].shortages) =
                (unavailable, shortages);
        }
        for stated in self.tasks {
            let number = model.add_task(stated.name);
            for (duration, machine, demands, cost) in stated.modes {
                let mode = model.add_mode(number, machine, duration);
                (mode.demands, mode.cost) = (demands, cost);
            }
            let task = &mut model.tasks[number];
            (task.family, task.weight, task.may_pause) =
                (stated.family, stated.weight, stated.may_pause);
            (task.release, task.due, task.deadline) = (stated.release, stated.due, stated.deadline);
            (task.present, task.is_frozen) = (stated.present, stated.is_frozen);
        }
        for (before, after, lag, from_start) in self.precedences {
            let precedence = model.add_precedence(before, after);
            (precedence.lag, precedence.from_start) = (lag, from_start);
        }
        model
    }
}

/// By task, its mode, its machine, its start and its end.
type Rows = Vec<(usize, Option<usize>, i64, i64)>;

fn rows_of(slots: &[Slot]) -> Rows {
    slots.iter().map(|slot| (slot.mode, slot.machine, slot.start, slot.end)).collect()
}

/// Solves, or else evaluates the `given` modes and starts.
#[pyfunction]
pub fn schedule(
    py: Python,
    run: &Run,
    statement: Statement,
    given: Option<Vec<(usize, i64)>>,
) -> PyResult<(Rows, Report)> {
    let model = statement.model();
    let tell = |slots: &[Slot], cost| run.tell(cost, |py| rows_of(slots).into_py_any(py));
    let plan = run.search(py, |search| match given {
        Some(starts) => model.evaluate(&starts),
        None if run.is_watched => model.solve_with_updates(search, tell),
        None => model.solve(search),
    })?;
    Ok((rows_of(&plan.slots), Report::of(&plan)))
}
