//! Generalized assignment: give each job to an agent, within the agents' capacities, at least cost.
//!
//!     cargo run --release --example assignment -- --time-ms 3800 < case.txt
//!
//! The input has OR-Library's format: `m n`, m rows of n costs, m rows of n needs, and m capacities.
//! The output is each job's agent, from 1.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::choices::Choices;
use lehr::problem::{Reader, Result};

const LARGEST: i64 = 1_000_000_000;

fn row(input: &mut Reader, what: &str, length: usize) -> Result<Vec<i64>> {
    (0..length).map(|_| input.int(what, -LARGEST..=LARGEST)).collect()
}

pub(crate) fn solve(
    input: &mut Reader,
    search: &mut Search,
) -> std::result::Result<String, Failure> {
    let agents = input.int("the number of agents", 1..=100_000)?;
    let jobs = input.int("the number of jobs", 0..=1_000_000)?;
    let mut table = |what| (0..agents).map(|_| row(input, what, jobs)).collect::<Result<Vec<_>>>();
    let (costs, needs) = (table("a cost")?, table("a need")?);
    let capacities = row(input, "a capacity", agents)?;
    input.finish()?;

    let mut model = Choices::new(jobs, agents);
    model.cost("cost", |job, agent| costs[agent][job]);
    model
        .sums("capacity", agents, |job, agent| Some((agent, needs[agent][job])))
        .at_most(|agent| capacities[agent]);
    let answer = model.solve(search)?.into_valid()?;

    eprintln!("cost {}", answer.cost);
    Ok(driver::line(answer.options.iter().map(|agent| agent + 1)))
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn the_cheapest_agents_are_not_always_free() {
    let case = "2 3  1 1 1  5 2 4  2 2 2  1 1 1  4 3";
    let mut search = Search::new(lehr::Budget::iterations(2000), 1);
    assert_eq!(
        solve(&mut Reader::new("the case", case.as_bytes()), &mut search).unwrap(),
        "1 2 1\n"
    );
}
