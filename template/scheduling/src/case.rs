//! The input: `jobs machines`. Then each job has `due steps`, and each step `machine duration`.
//! Machines are numbered from 0.

use lehr::problem::{Reader, Result};

const LARGEST: i64 = 1_000_000_000_000;

pub struct Step {
    pub job: usize,
    pub machine: usize,
    pub duration: i64,
    /// Only the last step of a job has one.
    pub due: Option<i64>,
}

pub struct Case {
    pub machines: usize,
    /// Those of one job follow each other.
    pub steps: Vec<Step>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let jobs = input.int("the number of jobs", 1..=1_000_000)?;
        let machines = input.int("the number of machines", 1..=100_000)?;
        let mut steps = Vec::new();
        for job in 0..jobs {
            let due = input.int("a due date", 0..=LARGEST)?;
            for left in (0..input.int("the number of steps", 1..=1000)?).rev() {
                steps.push(Step {
                    job,
                    machine: input.int("a machine", 0..=machines - 1)?,
                    duration: input.int("a duration", 1..=1_000_000)?,
                    due: (left == 0).then_some(due),
                });
            }
        }
        Ok(Self { machines, steps })
    }

    /// The start of each step.
    pub fn read_starts(&self, answer: &mut Reader) -> Result<Vec<i64>> {
        let start = |_| answer.int("a start", 0..=LARGEST);
        self.steps.iter().map(start).collect()
    }
}
