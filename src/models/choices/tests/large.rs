//! The first assignment of a problem that is too large for a table.

use super::super::calls::Calls;
use super::super::problem::Problem;
use super::super::{construct, lagrangian};
use super::*;
use crate::models::deadline::Deadline;
use std::time::Duration;

const JOBS: usize = 30_000;
const AGENTS: usize = 8;

fn table(seed: u64, least: i64, most: i64) -> Vec<i64> {
    let mut rng = Rng::new(seed);
    (0..JOBS * AGENTS).map(|_| rng.range(least..=most)).collect()
}

/// The cost of the first assignment, which must be valid, over the bound that a table gives.
fn first_cost_over_bound(model: &Choices, seed: u64) -> f64 {
    let (calls, deadline) = (&Calls::new(model).unwrap(), &Deadline::new(&Budget::iterations(0)));
    let compile = |budget| Problem::new(calls, deadline, &|_| 1.0, &mut Search::new(budget, 1));
    let untabulated = compile(Budget::time(Duration::ZERO)).unwrap();
    assert!(!untabulated.is_tabulated());
    let first = construct::by_cost(&untabulated, None, &mut counted(1000, seed));
    let cost = model.evaluate(&first).unwrap().into_valid().unwrap().cost;
    let tabulated = compile(Budget::iterations(0)).unwrap();
    cost / lagrangian::relax(&tabulated, &first, cost, &mut Budget::iterations(1000)).bound.unwrap()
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
