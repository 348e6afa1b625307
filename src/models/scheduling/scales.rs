//! The typical sizes of a problem's costs, and the temperatures and the moves that suit them.

use super::bound::Bounds;
use super::problem::Problem;
use super::timelines::NONE;
use crate::TemperatureHint;

/// The first and the last temperature, for each unit of the three steps.
const TEMPERATURES: [[f64; 3]; 2] = [[0.09, 1.5, 0.3], [0.033, 0.1, 0.02]];
/// On machines, a move changes the makespan by more than among shared resources.
const MACHINE_HEAT: f64 = 2.3;
/// With fewer moves for each task, the temperatures are lower.
const MOVES_FOR_FULL_HEAT: f64 = 1000.0;
/// Justifying decodes every task, so its usual weight is the first figure over their number. It has
/// the second where the makespan depends on packing resources.
const JUSTIFYING: [f64; 2] = [20.0, 10.0];

pub struct Scales {
    tasks: f64,
    /// What a delay of one typical duration costs by the makespan and by one task's dates, and
    /// what a typical change of mode costs.
    steps: [f64; 3],
    /// The share of the tasks that have several modes.
    flexibility: f64,
    /// The shares of the modes that need a machine, and a resource.
    on_machines: f64,
    on_resources: f64,
}

impl Scales {
    pub fn new(problem: &Problem, bounds: &Bounds) -> Self {
        let mean_of_positive = |value: &dyn Fn(usize) -> f64| {
            let values = (0..problem.tasks.len()).map(value).filter(|&value| value > 0.0);
            values.clone().sum::<f64>() / values.count().max(1) as f64
        };
        let cost_range = |task: usize| {
            let costs = problem.modes_of(task).iter().map(|mode| mode.cost);
            costs.clone().fold(0.0, f64::max) - costs.fold(f64::MAX, f64::min)
        };
        let duration = mean_of_positive(&|task| bounds.durations[task] as f64);
        let rate = mean_of_positive(&|task| problem.tasks[task].rate());
        let [tasks, modes] =
            [problem.tasks.len(), problem.modes.len()].map(|count| count.max(1) as f64);
        Self {
            tasks,
            on_machines: problem.modes.iter().filter(|mode| mode.machine != NONE).count() as f64
                / modes,
            on_resources: problem.demands.each().filter(|demands| !demands.is_empty()).count()
                as f64
                / modes,
            steps: [
                problem.model.goal.makespan * duration,
                rate * duration,
                mean_of_positive(&cost_range),
            ],
            flexibility: problem.tasks.iter().filter(|task| task.modes.len() > 1).count() as f64
                / tasks,
        }
    }

    /// Whether machines and the makespan are what matters most.
    pub fn is_like_a_shop(&self) -> bool {
        self.on_machines > 0.5 && self.steps[0] > 0.0
    }

    /// The fewer the moves, the less of what heat destroys could be repaired.
    pub fn temperatures(&self, moves: f64) -> TemperatureHint {
        let [by_makespan, by_dates, by_modes] = self.steps;
        let steps = [by_makespan * (1.0 + MACHINE_HEAT * self.on_machines), by_dates, by_modes];
        let heat = (moves / self.tasks / MOVES_FOR_FULL_HEAT).sqrt().min(1.0);
        let [first, last] = TEMPERATURES.map(|factors| {
            factors.iter().zip(steps).map(|(factor, step)| factor * step).sum::<f64>()
        });
        TemperatureHint::Between(first * heat, last * heat)
    }

    /// In the order of the moves' names.
    pub fn move_shares(&self) -> [f64; 4] {
        let packing =
            self.on_resources * self.steps[0] / (f64::MIN_POSITIVE + self.steps[0] + self.steps[1]);
        let usual = JUSTIFYING[0] / self.tasks.max(2.0 * JUSTIFYING[0]);
        [1.0, 1.0, self.flexibility.sqrt(), usual * (JUSTIFYING[1] / usual).powf(packing)]
    }
}
