//! Jobs on parallel machines with set-up times, at the least weighted tardiness.
//!
//!     cargo run --release --example tardiness -- --time-ms 3800 < case.txt
//!
//! The input is `jobs machines families`. A row for each family follows, with the set-up time from
//! it to each family. Then each job has `family due weight` and its time on each machine. Families
//! are numbered from 0. The output has a line for each machine, with its jobs in order, from 1.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::sequences::{Rules, Sequences};
use lehr::problem::{Reader, Result};

const LARGEST: i64 = 1_000_000;

struct Job {
    family: usize,
    due: i64,
    weight: i64,
    /// By machine.
    times: Vec<i64>,
}

struct Shop {
    jobs: Vec<Job>,
    /// By the earlier family, and then by the later.
    set_ups: Vec<Vec<i64>>,
}

#[derive(Clone, PartialEq)]
struct Machine {
    number: usize,
    family: Option<usize>,
    clock: i64,
    tardiness: i64,
}

impl Rules for Shop {
    type State = Machine;
    type Cost = i64;

    fn start(&self, number: usize) -> Machine {
        Machine { number, family: None, clock: 0, tardiness: 0 }
    }

    fn append(&self, machine: &Machine, job: usize) -> Option<Machine> {
        let Job { family, due, weight, ref times } = self.jobs[job];
        let set_up = machine.family.map_or(0, |earlier| self.set_ups[earlier][family]);
        let clock = machine.clock + set_up + times[machine.number];
        let tardiness = machine.tardiness.checked_add(weight * (clock - due).max(0))?;
        Some(Machine { family: Some(family), clock, tardiness, ..*machine })
    }

    fn cost(&self, machine: &Machine) -> Option<i64> {
        Some(machine.tardiness)
    }
}

pub(crate) fn solve(
    input: &mut Reader,
    search: &mut Search,
) -> std::result::Result<String, Failure> {
    let count = input.int("the number of jobs", 0..=1_000_000)?;
    let machines = input.int("the number of machines", 1..=100_000)?;
    let families = input.int("the number of families", 1..=100_000)?;
    let row = |input: &mut Reader, what, length| -> Result<Vec<i64>> {
        (0..length).map(|_| input.int(what, 0..=LARGEST)).collect()
    };
    let set_ups = (0..families).map(|_| row(input, "a set-up time", families));
    let mut shop = Shop { jobs: Vec::new(), set_ups: set_ups.collect::<Result<_>>()? };
    for _ in 0..count {
        shop.jobs.push(Job {
            family: input.int("a family", 0..=families - 1)?,
            due: input.int("a due date", 0..=LARGEST * LARGEST)?,
            weight: input.int("a weight", 0..=LARGEST)?,
            times: row(input, "a time", machines)?,
        });
    }
    input.finish()?;

    let plan = Sequences::new(&shop, count, machines).solve(search)?.into_complete()?;

    eprintln!("cost {}", plan.cost);
    Ok(plan.sequences.iter().map(|jobs| driver::line(jobs.iter().map(|job| job + 1))).collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn a_family_stays_together_and_the_heavy_job_goes_first() {
    let case = "4 2 2  0 50  50 0   0 9 1 3 4   1 2 5 2 3   0 4 9 3 4   1 9 1 2 3";
    let mut search = Search::new(lehr::Budget::iterations(2000), 1);
    let answer = solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap();
    assert_eq!(answer, "2 4\n3 1\n");
}
