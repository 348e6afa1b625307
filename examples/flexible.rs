//! A flexible job shop at the least makespan: each operation has a choice of machines.
//!
//!     cargo run --release --example flexible -- --time-ms 3800 < case.txt
//!
//! The input has FJSPLIB's format. Its first line is `jobs machines`, perhaps with a third number.
//! Each job has a count of operations, and each of those a count of pairs `machine duration`.
//! Machines are numbered from 1. The output has a line `machine start` for each operation.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::scheduling::{Scheduling, Slot};
use lehr::problem::Reader;

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let first_line = input.line("the numbers of jobs and machines")?;
    let mut header = Reader::new("the header", first_line.as_bytes());
    let jobs = header.int("the number of jobs", 0..=1_000_000)?;
    let machines = header.int("the number of machines", 1..=100_000)?;
    let mut shop = Scheduling::default();
    for machine in 1..=machines {
        shop.add_machine(format!("machine {machine}"));
    }
    for job in 1..=jobs {
        for step in 1..=input.int("a count of operations", 0..=1_000_000)? {
            let task = shop.add_task(format!("job {job}, operation {step}"));
            for _ in 0..input.int("a count of machines", 1..=machines)? {
                let machine = input.int("a machine", 1..=machines)? - 1;
                shop.add_mode(task, Some(machine), input.int("a duration", 0..=1_000_000_000)?);
            }
            if step > 1 {
                shop.add_precedence(task - 1, task);
            }
        }
    }
    input.finish()?;

    let plan = shop.solve(search)?;

    eprintln!("cost {}", plan.makespan);
    let line = |slot: &Slot| format!("{} {}\n", slot.machine.map_or(0, |it| it + 1), slot.start);
    Ok(plan.slots.iter().map(line).collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn a_slower_machine_is_taken_if_the_fast_one_is_needed() {
    for header in ["2 2", "2 2 1.33"] {
        let case = format!("{header}\n1  2 1 3 2 5\n2  1 1 2  1 1 3\n");
        let mut search = Search::new(lehr::Budget::iterations(1000), 1);
        let answer = solve(&mut Reader::new("the case", case.as_bytes()), &mut search);
        assert_eq!(answer.unwrap(), "2 0\n1 0\n1 2\n");
    }
}
