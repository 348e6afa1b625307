//! Generated scheduling problems of several kinds.

use lehr::Rng;
use lehr::models::scheduling::{Period, Scheduling};

const FAMILIES: usize = 12;

/// Jobs whose steps each have some machines to choose from.
#[derive(Clone, Copy)]
pub struct Shop {
    pub jobs: usize,
    pub steps: usize,
    pub machines: usize,
    pub choices: usize,
}

impl Shop {
    pub fn state(self, rng: &mut Rng) -> Scheduling {
        let mut model = Scheduling::default();
        let mut machines =
            Vec::from_iter((0..self.machines).map(|_| model.add_machine("a machine")));
        for _ in 0..self.jobs {
            rng.shuffle(&mut machines);
            let family = rng.below(FAMILIES);
            for step in 0..self.steps {
                let (task, duration) = (model.add_task("a step"), rng.range(10..90));
                for choice in 0..self.choices {
                    let machine = machines[(step + choice) % self.machines];
                    model.add_mode(task, Some(machine), duration + rng.range(0..20));
                }
                model.tasks[task].family = family;
                if step > 0 {
                    model.add_precedence(task - 1, task);
                }
            }
        }
        model
    }

    /// The goal becomes the weighted tardiness. `stretch` is the time that passes for each unit of work.
    pub fn add_due_dates(self, model: &mut Scheduling, stretch: f64, rng: &mut Rng) {
        let horizon = (stretch
            * (60 * self.steps * self.jobs.max(self.machines) / self.machines) as f64)
            as i64;
        for last in model.tasks.iter_mut().skip(self.steps - 1).step_by(self.steps) {
            (last.due, last.weight) =
                (Some(rng.range(horizon / 4..horizon)), rng.range(1..=5).into());
        }
        model.goal.makespan = 0.0;
    }
}

pub fn add_setups(model: &mut Scheduling, rng: &mut Rng) {
    let row =
        |from| (0..FAMILIES).map(|to| if from == to { 0 } else { rng.range(10..60) }).collect();
    let setups = Vec::from_iter((0..FAMILIES).map(row));
    model.machines.iter_mut().for_each(|machine| machine.setups.clone_from(&setups));
}

/// Half of each day for two years, in minutes.
pub fn nights() -> Vec<Period> {
    (0..730).map(|day| [1440 * day + 720, 1440 * (day + 1)]).collect()
}

/// Workers for two thirds of the machines, who are away at night.
pub fn add_workers(model: &mut Scheduling, rng: &mut Rng) {
    let workers = model.add_resource("workers", 2 * model.machines.len() as i64 / 3);
    model.resources[workers].unavailable = nights();
    for task in &mut model.tasks {
        task.may_pause = rng.chance(0.5);
        task.modes.iter_mut().for_each(|mode| mode.demands = vec![(workers, 1)]);
    }
}

/// Tasks on four resources. A further mode is quicker, needs more, and has a cost.
pub fn project(tasks: usize, modes: i64, rng: &mut Rng) -> Scheduling {
    let mut model = Scheduling::default();
    let resources = [(); 4].map(|()| model.add_resource("a crew", 30));
    for _ in 0..tasks {
        let (task, duration) = (model.add_task("a task"), rng.range(4..30));
        let demands = resources.map(|resource| (resource, rng.range(0..10)));
        for speed in 0..modes {
            let mode = model.add_mode(task, None, 2 * duration / (2 + speed));
            mode.demands = demands.map(|(resource, amount)| (resource, amount + speed)).into();
            mode.cost = (speed * rng.range(0..duration)) as f64 / 10.0;
        }
        for _ in 0..rng.below(3).min(task) {
            model.add_precedence(rng.between(task.saturating_sub(40), task - 1), task);
        }
    }
    model
}
