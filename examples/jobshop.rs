//! A job shop at the least makespan: each job visits the machines in an order of its own.
//!
//!     cargo run --release --example jobshop -- --time-ms 3800 < case.txt
//!
//! The input has JSPLIB's format: `jobs machines`, and then each job's pairs of `machine duration`.
//! Machines are numbered from 0. The output has a line for each job, with its operations' starts.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::scheduling::Scheduling;
use lehr::problem::Reader;

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let jobs = input.int("the number of jobs", 0..=1_000_000)?;
    let machines = input.int("the number of machines", 1..=100_000)?;
    let mut shop = Scheduling::default();
    for machine in 0..machines {
        shop.add_machine(format!("machine {machine}"));
    }
    for job in 1..=jobs {
        for step in 1..=machines {
            let task = shop.add_task(format!("job {job}, operation {step}"));
            let machine = input.int("a machine", 0..=machines - 1)?;
            shop.add_mode(task, Some(machine), input.int("a duration", 0..=1_000_000_000)?);
            if step > 1 {
                shop.add_precedence(task - 1, task);
            }
        }
    }
    input.finish()?;

    let plan = shop.solve(search)?;

    eprintln!("cost {}", plan.makespan);
    Ok(plan
        .slots
        .chunks(machines)
        .map(|job| driver::line(job.iter().map(|slot| slot.start)))
        .collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn the_job_that_is_short_on_the_first_machine_goes_first() {
    let mut search = Search::new(lehr::Budget::iterations(1000), 1);
    let answer = solve(&mut Reader::new("the case", &b"2 2  0 4 1 1  0 1 1 4"[..]), &mut search);
    assert_eq!(answer.unwrap(), "1 5\n0 1\n");
}
