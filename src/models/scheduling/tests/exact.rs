//! The solver and the checker, each beside a slower way to the same result.

use super::referee::{self, Entry};
use super::{job_shop, random_model, score, solve, starts};
use crate::models::Solved;
use crate::models::scheduling::Scheduling;
use crate::{Budget, Rng, Search};

/// The best score of any order and modes for the tasks that have no entry, each at its first start.
fn optimum(model: &Scheduling, entries: &mut [Option<Entry>]) -> (i64, i64) {
    if let Some(all) = entries.iter().copied().collect::<Option<Vec<_>>>() {
        return referee::score(model, &all);
    }
    let mut best = (i64::MAX, 0);
    for task in 0..entries.len() {
        let is_ready =
            model.precedences.iter().all(|it| it.after != task || entries[it.before].is_some());
        for mode in (0..model.tasks[task].modes.len()).filter(|_| is_ready) {
            if entries[task].is_none() {
                entries[task] =
                    (0..).find_map(|start| referee::entry(model, entries, task, (mode, start)));
                best = best.min(optimum(model, entries));
                entries[task] = None;
            }
        }
    }
    best
}

#[test]
fn tiny_models_reach_the_optimum_of_brute_force_and_the_bound_is_below_it() {
    let (mut late, mut proven) = (0, 0);
    for seed in 0..400 {
        let model = random_model(seed, seed as usize % 7 % 6);
        let frozen = model.frozen_slots().unwrap();
        let mut entries =
            Vec::from_iter(frozen.iter().map(|slot| slot.map(|it| (it.mode, it.start, it.end))));
        let (best, plan) = (optimum(&model, &mut entries), solve(&model, 3000));
        assert_eq!(
            (score(&plan), referee::judge(&model, &starts(&plan))),
            (best, Some(best)),
            "seed {seed}"
        );
        assert!(plan.bound().unwrap() <= best.1 as f64, "seed {seed}");
        late += usize::from(best.0 > 0);
        proven += usize::from(plan.bound() == Some(plan.cost));
    }
    assert!(late > 5 && (100..380).contains(&proven), "{late} {proven}");
}

#[test]
fn larger_models_have_true_deltas_and_pass_the_referee() {
    let mut accepted = std::collections::BTreeMap::new();
    for seed in 0..150 {
        let model = random_model(seed, 10 + seed as usize % 90);
        let search = &mut Search::new(Budget::iterations(1000), seed)
            .with_verified_deltas(true)
            .with_threads(1 + seed as usize % 8 / 7);
        let plan = model.solve(search).unwrap();
        assert!(search.mismatch().is_none(), "seed {seed}: {}", search.mismatch().unwrap());
        assert_eq!(referee::judge(&model, &starts(&plan)), Some(score(&plan)), "seed {seed}");
        assert!(plan.bound().unwrap() <= plan.cost, "seed {seed}");
        search.stats().iter().for_each(|it| *accepted.entry(it.name).or_insert(0) += it.accepted);
    }
    assert!(accepted.len() == 6 && accepted.values().all(|&count| count > 100), "{accepted:?}");
}

#[test]
fn the_checker_agrees_with_the_referee_on_damaged_schedules() {
    let mut valid = 0;
    for seed in 0..300 {
        let (model, rng) = (random_model(seed, 6), &mut Rng::new(seed));
        let good = starts(&solve(&model, 0));
        for _ in 0..20 {
            let (mut damaged, task) = (good.clone(), rng.below(6));
            damaged[task] = (
                rng.below(model.tasks[task].modes.len()),
                (good[task].1 + rng.range(-3..=3)).max(0),
            );
            let plan = model.evaluate(&damaged).unwrap();
            let expected = referee::judge(&model, &damaged).filter(|score| score.0 == 0);
            assert_eq!(
                plan.broken().is_empty().then(|| score(&plan)),
                expected,
                "seed {seed}: {damaged:?}"
            );
            valid += usize::from(expected.is_some());
        }
    }
    assert!((1000..5000).contains(&valid), "{valid}");
}

#[test]
fn the_graph_and_the_list_agree_on_small_shops() {
    for seed in 0..12 {
        let mut model = job_shop(seed, 4, 4, 1 + seed as usize % 2);
        let by_graph = solve(&model, 20_000);
        // A lag from a start rules the graph out.
        model.add_precedence(0, 1).from_start = true;
        let by_list = solve(&model, 20_000);
        assert!(by_list.statistics().phases.iter().all(|phase| phase.name != "tabu"));
        assert_eq!(by_graph.makespan, by_list.makespan, "seed {seed}");
    }
}
