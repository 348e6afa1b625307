//! The input: `jobs machines`, each machine's capacity, and then a line for each job. That has
//! its size, the cost of leaving it out, and its cost on each machine.

use lehr::problem::{Reader, Result};

const LARGEST: i64 = 1_000_000_000;

pub struct Job {
    pub size: i64,
    pub cost_if_left_out: i64,
    pub costs: Vec<i64>,
}

pub struct Case {
    pub capacities: Vec<i64>,
    pub jobs: Vec<Job>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.int("the number of jobs", 1..=1_000_000)?;
        let machines = input.int("the number of machines", 1..=10_000)?;
        let row = |input: &mut Reader, what| -> Result<Vec<i64>> {
            (0..machines)
                .map(|_| input.int(what, 0..=LARGEST))
                .collect()
        };
        let capacities = row(input, "a capacity")?;
        let mut jobs = Vec::new();
        for _ in 0..count {
            jobs.push(Job {
                size: input.int("a size", 0..=LARGEST)?,
                cost_if_left_out: input.int("the cost of leaving a job out", 0..=LARGEST)?,
                costs: row(input, "a cost")?,
            });
        }
        Ok(Self { capacities, jobs })
    }
}
