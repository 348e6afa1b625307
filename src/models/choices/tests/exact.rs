//! The search against brute force, and its deltas against recomputations.

use super::super::calls::Calls;
use super::super::candidates::Candidates;
use super::super::level::Delta;
use super::super::problem::Problem;
use super::super::state::{Aim, Plan, State};
use super::super::{construct, lagrangian};
use super::*;
use crate::Schedule;
use crate::models::deadline::Deadline;
use std::collections::BTreeMap;

#[test]
fn tiny_models_match_brute_force() {
    let (mut infeasible, mut proven) = (0, 0);
    for seed in 0..200 {
        let (items, options) = (4 + seed as usize % 2, 2 + seed as usize % 3);
        let (model, mut search) =
            (random_model(items, options, seed), Search::new(Budget::iterations(20_000), seed));
        match (
            model.solve(&mut search).unwrap(),
            valid_answers(&model).map(|it| it.cost).min_by(f64::total_cmp),
        ) {
            (Outcome::Valid(answer), Some(cheapest)) => {
                assert!(
                    (answer.cost - cheapest).abs() < 1e-9,
                    "seed {seed}: {answer:?}, not {cheapest}"
                );
                assert!(answer.bound.is_none_or(|bound| bound <= cheapest), "seed {seed}");
                assert!((answer.costs.values().sum::<f64>() - answer.cost).abs() < 1e-9);
                proven += usize::from(answer.bound == Some(cheapest));
            }
            (Outcome::Invalid(closest), None) => {
                infeasible += usize::from(!closest.broken.is_empty())
            }
            (outcome, cheapest) => panic!("seed {seed}: {outcome:?}, not {cheapest:?}"),
        }
        assert!(search.drift().is_none(), "seed {seed}: {:?}", search.drift());
    }
    assert!(infeasible > 3 && proven > 3, "{infeasible} {proven}");
}

#[test]
fn goals_in_order_match_brute_force() {
    let mut compared = 0;
    for seed in 0..60 {
        let mut model = random_model(5, 2, seed);
        let names = model.evaluate(&[0; 5]).unwrap().answer().costs.clone().into_keys();
        names.zip(0..).for_each(|(name, rank)| model.set_priority(&name, rank % 3 - 1));
        let goals = |answer: Answer| {
            Vec::from_iter(answer.goals.iter().map(|goal| (goal * 1e6).round() as i64))
        };
        let best = valid_answers(&model).map(goals).min();
        let found = model.solve(&mut counted(30_000, seed)).unwrap().into_valid();
        assert_eq!(found.ok().map(goals), best, "seed {seed}");
        compared += usize::from(best.is_some_and(|goals| goals.len() == 3));
    }
    assert!(compared > 20, "{compared}");
}

#[test]
fn every_moves_delta_matches_a_recomputation_with_and_without_a_table() {
    let mut accepted = BTreeMap::new();
    for seed in 0..150 {
        let (items, options) = [(12, 3), (24, 14), (30, 2)][seed as usize % 3];
        let (model, mut search) = (random_model(items, options, seed), checked_search(1500, seed));
        // With no time, no table is built.
        let budget =
            if seed % 2 == 0 { Budget::iterations(0) } else { Budget::time(Default::default()) };
        let (calls, deadline) =
            (&Calls::new(&model).unwrap(), &Deadline::new(&Budget::iterations(0)));
        let problem =
            &Problem::new(calls, deadline, &|_| 1.0, &mut Search::new(budget, 1)).unwrap();
        assert_eq!(problem.is_tabulated(), seed % 2 == 0 && problem.needs_table());
        let start = construct::by_cost(problem, None, std::time::Duration::ZERO, &mut search);
        let aim = if seed % 5 == 0 { Aim::Validity } else { Aim::Cost(f64::NEG_INFINITY) };
        let multipliers = lagrangian::relax(problem, &start, 1e3, search.budget()).multipliers;
        let candidates = &Candidates::new(problem, &multipliers);
        let plan = Plan { multipliers: &multipliers, temperatures: (0.3, 0.1), ..Plan::new(aim) };
        let mut state = State::new(problem, &start, candidates, &mut search);
        state.begin(plan, Delta { soft: f64::from(seed % 10 > 0), hard: 5.0 });
        let found = search.anneal(state, &Schedule::between(20.0, 0.5));
        assert!(search.mismatch().is_none(), "seed {seed}: {}", search.mismatch().unwrap());

        // The saved copy is the state whose cost was claimed.
        match (model.evaluate(&found.best.assignment.settled).unwrap(), aim) {
            (outcome, Aim::Validity) => {
                assert_eq!(outcome.into_valid().is_ok(), found.cost < 0.0, "seed {seed}")
            }
            (Outcome::Valid(answer), _) => {
                assert!((answer.cost - found.cost).abs() < 1e-6, "seed {seed}")
            }
            (Outcome::Invalid(_), _) => assert_eq!(found.cost, f64::INFINITY, "seed {seed}"),
        }
        search
            .stats()
            .iter()
            .for_each(|stats| *accepted.entry(stats.name).or_insert(0) += stats.accepted);
    }
    assert!(
        accepted.len() == MOVES.len() && accepted.values().all(|&count| count > 100),
        "{accepted:?}"
    );
}
