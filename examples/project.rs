//! A project with limited resources, at the least makespan.
//!
//!     cargo run --release --example project -- --time-ms 3800 < case.txt
//!
//! The input has Patterson's format: `tasks resources`, and the capacities. Then each task has its
//! duration, its demands, a count of successors, and those from 1. The output is each task's start.

mod driver;

use driver::Failure;
use lehr::Search;
use lehr::models::scheduling::Scheduling;
use lehr::problem::Reader;

const LARGEST: i64 = 1_000_000_000;

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let tasks = input.int("the number of tasks", 0..=1_000_000)?;
    let resources = input.int("the number of resources", 0..=10_000)?;
    let mut project = Scheduling::default();
    for resource in 1..=resources {
        project.add_resource(format!("resource {resource}"), input.int("a capacity", 0..=LARGEST)?);
    }
    for number in 1..=tasks {
        let task = project.add_task(format!("task {number}"));
        let mode = project.add_mode(task, None, input.int("a duration", 0..=LARGEST)?);
        for resource in 0..resources {
            mode.demands.push((resource, input.int("a demand", 0..=LARGEST)?));
        }
        for _ in 0..input.int("a count of successors", 0..=tasks)? {
            project.add_precedence(task, input.int("a successor", 1..=tasks)? - 1);
        }
    }
    input.finish()?;

    let plan = project.solve(search)?;

    eprintln!("cost {}", plan.makespan);
    Ok(driver::line(plan.slots.iter().map(|slot| slot.start)))
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn the_task_with_a_successor_gets_the_resource_first_and_a_cycle_is_named() {
    let answer = |case: &str| {
        let mut search = Search::new(lehr::Budget::iterations(1000), 1);
        solve(&mut Reader::new("the case", case.as_bytes()), &mut search)
    };
    assert_eq!(answer("3 1  4  5 3 0  2 2 1 3  5 1 0").unwrap(), "2 0 2\n");
    let error = answer("2 0  1 1 2  1 1 1").unwrap_err().to_string();
    assert!(error.contains("cycle") && error.contains("task 1 before task 2"), "{error}");
}
