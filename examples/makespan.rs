//! Unrelated parallel machines: give each job a machine, so that the last one finishes earliest.
//!
//!     cargo run --release --example makespan -- --time-ms 3800 < case.txt
//!
//! The input is `jobs machines`, and then each job's time on each machine. The output is each job's
//! machine, from 1.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::choices::Choices;
use lehr::problem::Reader;

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let jobs: usize = input.int("the number of jobs", 0..=10_000_000)?;
    let machines: usize = input.int("the number of machines", 1..=100_000)?;
    let mut times: Vec<i64> = Vec::new();
    for _ in 0..jobs * machines {
        times.push(input.int("a time", 0..=1_000_000_000)?);
    }
    input.finish()?;

    let mut model = Choices::new(jobs, machines);
    model
        .sums("makespan", machines, |job, machine| Some((machine, times[job * machines + machine])))
        .cost_of_greatest(1);
    let answer = model.solve(search)?.into_valid()?;

    eprintln!("cost {}", answer.cost);
    Ok(driver::line(answer.options.iter().map(|machine| machine + 1)))
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn a_job_takes_a_slower_machine_if_that_ends_the_day_sooner() {
    let case = "3 2  2 9  2 3  2 8";
    let mut search = Search::new(lehr::Budget::iterations(2000), 1);
    let machines = solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap();
    assert_eq!(machines, "1 2 1\n");
}
