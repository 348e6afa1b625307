//! The first assignment of a problem that is too large for a table.

use super::super::calls::Calls;
use super::super::problem::Problem;
use super::super::{construct, lagrangian};
use super::*;
use crate::models::deadline::Deadline;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const JOBS: usize = 30_000;
const AGENTS: usize = 8;

fn table(seed: u64, least: i64, most: i64) -> Vec<i64> {
    let mut rng = Rng::new(seed);
    (0..JOBS * AGENTS).map(|_| rng.range(least..=most)).collect()
}

fn with_problems<T>(model: &Choices, task: impl FnOnce(&Problem, &Problem) -> T) -> T {
    let (calls, deadline) = (&Calls::new(model).unwrap(), &Deadline::new(&Budget::iterations(0)));
    let compile = |budget| Problem::new(calls, deadline, &|_| 1.0, &mut Search::new(budget, 1));
    let untabulated = compile(Budget::time(Duration::ZERO)).unwrap();
    assert!(!untabulated.is_tabulated());
    task(&untabulated, &compile(Budget::iterations(0)).unwrap())
}

/// The cost of the first assignment, which must be valid, over the bound that a table gives.
fn first_cost_over_bound(model: &Choices, seed: u64) -> f64 {
    with_problems(model, |untabulated, tabulated| {
        let first = construct::by_cost(untabulated, None, Duration::ZERO, &mut counted(1000, seed));
        let cost = model.evaluate(&first).unwrap().into_valid().unwrap().cost;
        let relaxation = lagrangian::relax(tabulated, &first, cost, &mut Budget::iterations(1000));
        cost / relaxation.bound.unwrap()
    })
}

/// A job takes 15 hours on average, and the limits allow `hours_per_job`.
fn agents(seed: u64, highest_price: i64, hours_per_job: usize) -> Choices<'static> {
    let (prices, hours) = (table(seed, 10, highest_price), table(seed + 10, 5, 25));
    let mut model = Choices::new(JOBS, AGENTS);
    model.cost("price", move |job, agent| prices[job * AGENTS + agent]);
    let term = move |job: usize, agent: usize| Some((agent, hours[job * AGENTS + agent]));
    model.sums("hours", AGENTS, term).at_most(move |_| (hours_per_job * JOBS / AGENTS) as i64);
    model
}

#[test]
fn costs_that_tie_do_not_stall_the_estimate() {
    for seed in 0..4 {
        let multipliers = with_problems(&agents(seed, 20, 14), |untabulated, _| {
            lagrangian::estimate(untabulated, &mut counted(1000, seed))
        });
        assert!(multipliers.iter().any(|&multiplier| multiplier > 0.0), "seed {seed}");
    }
}

#[test]
fn a_construction_that_must_hurry_still_keeps_the_limits() {
    // Time passes with the calls of a closure.
    let (mut model, calls) = (agents(1, 50, 13), Arc::new(AtomicU64::new(0)));
    let counter = calls.clone();
    model.cost("nothing", move |_, _| {
        counter.fetch_add(1, Ordering::Relaxed);
        0
    });
    let cost_and_calls = |limit: u64| {
        with_problems(&model, |untabulated, _| {
            let (start, counter) = (calls.load(Ordering::Relaxed), calls.clone());
            let clock = move || Duration::from_micros(counter.load(Ordering::Relaxed) - start);
            let search =
                &mut Search::new(Budget::time(Duration::from_micros(limit)).with_clock(clock), 1);
            let first = construct::by_cost(untabulated, None, Duration::ZERO, search);
            let used = calls.load(Ordering::Relaxed) - start;
            (model.evaluate(&first).unwrap().into_valid().unwrap().cost, used)
        })
    };
    let (unhurried, needed) = cost_and_calls(1 << 40);
    let (hurried, used) = cost_and_calls(needed * 65 / 100);
    assert!(
        unhurried < hurried && used <= needed * 65 / 100,
        "{unhurried} {hurried} {needed} {used}"
    );
}

#[test]
fn tight_limits_are_kept_at_nearly_the_least_cost() {
    for seed in 0..3 {
        let (prices, hours) = (table(seed, 10, 50), table(seed + 10, 5, 25));
        let is_forbidden = |job: usize, agent: usize| (job + agent) % 7 == 0;
        let mut model = Choices::new(JOBS, AGENTS);
        model.forbid("skills", is_forbidden);
        model.cost(
            "price",
            |job, agent| if agent == UNASSIGNED { 0 } else { prices[job * AGENTS + agent] },
        );
        model.optional("left out", 0..JOBS * seed as usize / 2, |_| 60);
        let term = |job: usize, agent: usize| {
            assert!(!is_forbidden(job, agent), "only an allowed choice has terms");
            Some((agent, hours[job * AGENTS + agent]))
        };
        model.sums("hours", AGENTS, term).at_most(|_| (9 * JOBS / AGENTS) as i64);
        let ratio = first_cost_over_bound(&model, seed);
        assert!(ratio < 1.06, "seed {seed}: {ratio}");
    }
}

#[test]
fn items_that_come_sorted_or_are_very_large_find_room_nearby() {
    let mut weights = table(1, 1, 19);
    weights[JOBS - 5..].fill(JOBS as i64 / 2);
    let room = weights[..JOBS].iter().sum::<i64>() * 102 / 100 / AGENTS as i64;
    let mut model = Choices::new(JOBS, AGENTS);
    // The depots lie along the first half of a road.
    let distance = |job: usize, depot: usize| job.abs_diff(depot * JOBS / AGENTS / 2) as i64;
    let weights = &weights;
    model.cost("distance", move |job, depot| weights[job] * distance(job, depot).pow(2) / 1000);
    model.capacity("room", |job| weights[job], move |_| room);
    let ratio = first_cost_over_bound(&model, 1);
    assert!(ratio < 1.1, "{ratio}");
}
