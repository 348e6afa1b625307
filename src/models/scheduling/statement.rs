//! What the user states.

use super::plan::Plan;
use crate::Schedule;
use crate::models::lists::pushed;

/// A first moment, and the moment after the last.
pub type Period = [i64; 2];

/// Tasks, what they need, and what a good schedule is.
///
/// Times are whole numbers from 0, in any unit. Tasks, machines and resources are each numbered
/// from 0, and their `add_` methods return that number. The [module](super) has a whole program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scheduling {
    /// The work.
    pub tasks: Vec<Task>,
    /// Each does one task at a time.
    pub machines: Vec<Machine>,
    /// Each is shared by several tasks at a time.
    pub resources: Vec<Resource>,
    /// They must form no cycle.
    pub precedences: Vec<Precedence>,
    /// What is minimised.
    pub goal: Weights,
    /// Only frozen tasks start before this.
    pub now: i64,
    pub(super) schedule: Schedule,
}

/// Some work that is done in one of its modes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// For messages.
    pub name: String,
    /// The ways to do it. It needs at least one.
    pub modes: Vec<Mode>,
    /// Its row and column in a machine's set-up times. The default is 0.
    pub family: usize,
    /// It does not start before this.
    pub release: i64,
    /// Its tardiness is the time by which it ends after this.
    pub due: Option<i64>,
    /// It must end by this.
    pub deadline: Option<i64>,
    /// The factor for its tardiness and its flow time. The default is 1.
    pub weight: f64,
    /// Whether it may pause while its machine or one of its resources is unavailable. It keeps them
    /// all meanwhile.
    pub may_pause: bool,
    /// The number of its mode and its start in a present schedule, from which the search starts.
    ///
    /// If every task has one and no rule is broken, the answer is at least as good.
    pub present: Option<(usize, i64)>,
    /// Whether it keeps its present mode and start.
    pub is_frozen: bool,
}

/// One way to do a task.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mode {
    /// The working time, without pauses.
    pub duration: i64,
    /// The machine that it occupies.
    pub machine: Option<usize>,
    /// Each resource that it needs throughout, with the amount.
    pub demands: Vec<(usize, i64)>,
    /// What it costs to choose it.
    pub cost: f64,
}

/// Something that does one task at a time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Machine {
    /// For messages.
    pub name: String,
    /// The least time between two tasks in a row, by the earlier one's family and then the later's.
    ///
    /// A set-up needs no resource, and goes on while the machine is unavailable.
    pub setups: Vec<Vec<i64>>,
    /// When it does no work. The periods may overlap, and be in any order.
    pub unavailable: Vec<Period>,
}

/// Something of which there is a limited amount at any time, such as workers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resource {
    /// For messages.
    pub name: String,
    /// The most that tasks may use at once.
    pub capacity: i64,
    /// When no task works with it. The periods may overlap, and be in any order.
    pub unavailable: Vec<Period>,
    /// Periods with a lower capacity, each with that capacity. They must not overlap.
    pub shortages: Vec<(Period, i64)>,
}

/// One task that starts after another has ended, or has started.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Precedence {
    /// The earlier task.
    pub before: usize,
    /// The later task.
    pub after: usize,
    /// The least time between them. It is not negative.
    pub lag: i64,
    /// Whether the lag counts from the earlier task's start, instead of its end.
    pub from_start: bool,
}

/// The factors of the parts of the cost. None is negative.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Weights {
    /// For the end of the last task. The default is 1.
    pub makespan: f64,
    /// For the weighted tardiness of all tasks. The default is 1.
    pub tardiness: f64,
    /// For the weighted flow times of the tasks that have no successor. The default is 0.
    ///
    /// Such a task's flow time lasts until its end. It begins at the earliest release date of the
    /// first tasks that lead to it.
    pub flow_time: f64,
    /// For the costs of the chosen modes. The default is 1.
    pub mode_costs: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self { makespan: 1.0, tardiness: 1.0, flow_time: 0.0, mode_costs: 1.0 }
    }
}

impl Scheduling {
    /// Adds a task that has no mode yet.
    pub fn add_task(&mut self, name: impl Into<String>) -> usize {
        self.tasks.push(Task {
            name: name.into(),
            modes: Vec::new(),
            family: 0,
            release: 0,
            due: None,
            deadline: None,
            weight: 1.0,
            may_pause: false,
            present: None,
            is_frozen: false,
        });
        self.tasks.len() - 1
    }

    /// Adds a machine that is always available, and needs no set-ups.
    pub fn add_machine(&mut self, name: impl Into<String>) -> usize {
        self.machines.push(Machine {
            name: name.into(),
            setups: Vec::new(),
            unavailable: Vec::new(),
        });
        self.machines.len() - 1
    }

    /// Adds a resource that is always available.
    pub fn add_resource(&mut self, name: impl Into<String>, capacity: i64) -> usize {
        let (unavailable, shortages) = (Vec::new(), Vec::new());
        self.resources.push(Resource { name: name.into(), capacity, unavailable, shortages });
        self.resources.len() - 1
    }

    /// Adds a way to do a task, with no demand and no cost. A task's modes are numbered from 0.
    ///
    /// # Panics
    /// If there is no such task.
    pub fn add_mode(&mut self, task: usize, machine: Option<usize>, duration: i64) -> &mut Mode {
        pushed(
            &mut self.tasks[task].modes,
            Mode { duration, machine, demands: Vec::new(), cost: 0.0 },
        )
    }

    /// Lets `after` start only when `before` has ended.
    pub fn add_precedence(&mut self, before: usize, after: usize) -> &mut Precedence {
        pushed(&mut self.precedences, Precedence { before, after, lag: 0, from_start: false })
    }

    /// Makes `plan` the present schedule, as it runs at the time `now`. The tasks that have started
    /// before then are frozen. Tasks that were added since are placed anew.
    pub fn continue_from(&mut self, plan: &Plan, now: i64) {
        self.now = now;
        for (task, slot) in self.tasks.iter_mut().zip(&plan.slots) {
            task.present = Some((slot.mode, slot.start));
            task.is_frozen |= slot.start < now;
        }
    }

    /// Takes temperatures and move weights, as from a config. Each weight multiplies the share that
    /// the model gives that kind of move. The tabu search has neither.
    pub fn set_schedule(&mut self, schedule: &Schedule) {
        self.schedule = schedule.clone();
    }
}
