//! Weighted tardiness on unrelated machines, with set-up times between families. It has no `join`.

use lehr::Rng;
use lehr::models::sequences::Rules;

const FAMILIES: usize = 20;

struct Job {
    family: usize,
    due: i64,
    weight: i64,
    times: Vec<i64>,
}

pub struct Shop {
    jobs: Vec<Job>,
    set_ups: [[i64; FAMILIES]; FAMILIES],
}

impl Shop {
    pub fn new(jobs: usize, machines: usize) -> Self {
        let mut rng = Rng::new(1);
        let horizon = (50 * jobs / machines) as i64;
        let job = |_| {
            let time = rng.range(10..90);
            Job {
                family: rng.below(FAMILIES),
                due: rng.range(horizon / 10..horizon * 8 / 10),
                weight: rng.range(1..=10),
                times: (0..machines).map(|_| time + rng.range(0..20)).collect(),
            }
        };
        let jobs = (0..jobs).map(job).collect();
        let row = |from| std::array::from_fn(|to| if from == to { 0 } else { rng.range(10..60) });
        Self { jobs, set_ups: std::array::from_fn(row) }
    }
}

#[derive(Clone, PartialEq)]
pub struct Machine {
    number: usize,
    family: usize,
    clock: i64,
    tardiness: i64,
}

impl Rules for Shop {
    type State = Machine;
    type Cost = i64;

    fn start(&self, number: usize) -> Machine {
        Machine { number, family: 0, clock: 0, tardiness: 0 }
    }

    fn append(&self, machine: &Machine, job: usize) -> Option<Machine> {
        let Job { family, due, weight, ref times } = self.jobs[job];
        let clock = machine.clock + self.set_ups[machine.family][family] + times[machine.number];
        let tardiness = machine.tardiness + weight * (clock - due).max(0);
        Some(Machine { number: machine.number, family, clock, tardiness })
    }

    fn cost(&self, machine: &Machine) -> Option<i64> {
        Some(machine.tardiness)
    }
}
