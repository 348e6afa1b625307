use super::candidates::Draws;
use super::penalties::Aim;
use super::problem::Problem;
use super::state::State;
use super::*;
use crate::models::deadline::Deadline;
use crate::{Budget, Rng, Schedule, Search};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A model with each kind of rule, or not, by chance.
fn random_model(items: usize, options: usize, seed: u64) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(items, options), &mut Rng::new(seed));
    let table = |rng: &mut Rng, low: i64, high: i64| {
        let values: Vec<i64> = (0..items * options).map(|_| rng.range(low..=high)).collect();
        move |item: usize, option: usize| values[item * options + option]
    };
    let some_items = |rng: &mut Rng| {
        let mut all = Vec::from_iter(0..items);
        rng.shuffle(&mut all);
        all[..rng.between(2, items.min(7))].to_vec()
    };
    let room = (4 * items / options) as i64 + 3;
    for feature in 0..14 {
        if !rng.chance(0.4) {
            continue;
        }
        let (values, sizes) = (table(rng, -9, 30), table(rng, 0, 6));
        match feature {
            0 => model.cost("whole", values),
            1 => model.cost("tenths", move |item, option| 0.1 * values(item, option) as f64),
            2 => model.forbid("ban", move |item, option| option > 0 && sizes(item, option) == 0),
            3 => model.pin(1, 0),
            4 => model.optional("left out", some_items(rng), |item| values(item, 0)),
            5 => _ = model.capacity("room", |item| sizes(item, 0), move |_| room),
            6 => {
                let term =
                    move |item, option| Some(((item + option) % 3, values(item, option) % 4));
                let sums =
                    model.sums("mixed", 3, term).at_least(|_| 1).at_most(move |_| items as i64);
                sums.cost_below(|_| 3, |_| 2).cost_above(|sum| sum as i64, |_| 1.5);
            }
            7 => {
                _ = model
                    .sum("few", some_items(rng).into_iter().map(|item| (item, 1, 2)))
                    .at_most(|_| 3)
            }
            8 => _ = model.load("square", |item| sizes(item, 0)).cost(|_, load| load * load),
            9 => model.charge_for_use("use", move |option| 5 + sizes(0, option)),
            10 => (0..items / 2).for_each(|_| {
                _ = model.all_different("apart", some_items(rng).into_iter().take(options))
            }),
            11 => (0..items / 2).for_each(|_| model.all_different("shy", some_items(rng)).soft(3)),
            12 => {
                let repeats =
                    |row: &[usize]| row.windows(3).filter(|run| run[0] == run[2]).count() as i64;
                model.rule("row", 0..items / 2, repeats);
                model.rule("other row", (items / 2..items).rev(), repeats).soft(4.25);
            }
            _ => model.change_cost(
                "change",
                &Vec::from_iter((0..items).map(|_| rng.below(options))),
                |_| 2,
            ),
        }
    }
    model
}

fn checked_search(moves: u64, seed: u64) -> Search {
    Search::new(Budget::iterations(moves), seed).with_verified_deltas(true)
}

fn cheapest_by_brute_force(model: &Choices, items: usize, options: usize) -> Option<f64> {
    let assignments = (0..(options + 1).pow(items as u32)).map(|number| {
        let column = |item| number / (options + 1).pow(item) % (options + 1);
        (0..items as u32)
            .map(column)
            .map(|column| if column < options { column } else { UNASSIGNED })
            .collect::<Vec<_>>()
    });
    let costs =
        assignments.filter_map(|options| model.evaluate(&options).unwrap().into_valid().ok());
    costs.map(|answer| answer.cost).min_by(f64::total_cmp)
}

#[test]
fn tiny_models_match_brute_force() {
    let (mut infeasible, mut proven) = (0, 0);
    for seed in 0..150 {
        let (items, options) = (4 + seed as usize % 2, 2 + seed as usize % 3);
        let (model, mut search) =
            (random_model(items, options, seed), Search::new(Budget::iterations(40_000), seed));
        match (model.solve(&mut search).unwrap(), cheapest_by_brute_force(&model, items, options)) {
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
fn every_moves_delta_matches_a_recomputation_with_and_without_tables() {
    let mut accepted = BTreeMap::new();
    for seed in 0..120 {
        let (items, options) = [(12, 3), (24, 14), (30, 2)][seed as usize % 3];
        let (model, mut search) = (random_model(items, options, seed), checked_search(2500, seed));
        // With no time, no table is built.
        let mut budget =
            if seed % 2 == 0 { Budget::iterations(0) } else { Budget::time(Default::default()) };
        let deadline = &Deadline::new(&Budget::iterations(0));
        let problem = &Problem::new(&model, &mut budget, deadline).unwrap();
        assert_eq!(problem.is_tabulated(), seed % 2 == 0);
        let mut scales = scales::measure(problem, &mut search);
        let start = construct::greedy(problem, &scales, &mut search);
        let aim = if seed % 5 == 0 {
            Aim::Validity { is_greedy: true }
        } else {
            Aim::Cost(f64::NEG_INFINITY)
        };
        let relaxation = lagrangian::relax(problem, &scales.amounts, 1e3, &mut budget);
        scales.multipliers = relaxation.map_or(Vec::new(), |relaxation| relaxation.multipliers);
        let draws = &Draws::new(problem, &scales.multipliers);
        let found = search.anneal(
            State::new(problem, &start, draws, &scales, aim),
            &Schedule::between(20.0, 0.5),
        );
        assert!(search.mismatch().is_none(), "seed {seed}: {}", search.mismatch().unwrap());

        // The saved copy is the state whose cost was claimed.
        match (model.evaluate(&found.best.assignment.options).unwrap(), aim.counts_costs()) {
            (Outcome::Valid(answer), true) => {
                assert!((answer.cost - found.cost).abs() < 1e-6, "seed {seed}")
            }
            (Outcome::Invalid(_), true) => assert_eq!(found.cost, f64::INFINITY, "seed {seed}"),
            (outcome, false) => {
                assert_eq!(outcome.into_valid().is_ok(), found.cost == 0.0, "seed {seed}")
            }
        }
        search
            .stats()
            .iter()
            .for_each(|stats| *accepted.entry(stats.name).or_insert(0) += stats.accepted);
    }
    assert!(
        accepted.len() == MOVES.len() && accepted.values().all(|&count| count > 500),
        "{accepted:?}"
    );
}

#[test]
fn a_permutation_is_counted_by_option_and_found() {
    let mut queens = Choices::new(40, 40);
    queens.all_different("column", 0..40);
    queens.sums("diagonal", 80, |row, column| Some((row + column, 1))).at_most(|_| 1);
    queens.sums("other diagonal", 80, |row, column| Some((row + 40 - column, 1))).at_most(|_| 1);
    let mut search = checked_search(1_000_000, 1);
    let columns = queens.solve(&mut search).unwrap().into_valid().unwrap().options;
    for (a, b) in (0..40).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(![0, a - b].contains(&columns[a].abs_diff(columns[b])));
    }
    assert!(!search.budget().exhausted(), "any valid answer is optimal");
}

#[test]
fn a_tight_assignment_ends_near_its_bound() {
    // The cheaper an agent is for a job, the more of its capacity the job needs.
    let (jobs, agents, rng) = (60, 6, &mut Rng::new(1));
    let needs = Vec::from_iter((0..jobs * agents).map(|_| rng.range(1..=100)));
    let costs = Vec::from_iter(needs.iter().map(|need: &i64| 111 - need + rng.range(-10..=10)));
    let mut model = Choices::new(jobs, agents);
    model.cost("fee", |job, agent| costs[job * agents + agent]);
    model
        .sums("need", agents, |job, agent| Some((agent, needs[job * agents + agent])))
        .at_most(|_| 400);
    let search = &mut Search::new(Budget::iterations(500_000), 1);
    let answer = model.solve(search).unwrap().into_valid().unwrap();
    assert!(answer.cost < 1.01 * answer.bound.unwrap(), "{answer:?}");
}

#[test]
fn costs_and_broken_rules_are_listed_by_name() {
    let mut model = Choices::new(4, 2);
    model.cost("travel", |item, option| (10 * item + option) as i64);
    model.optional("travel", [3], |_| 7);
    model.change_cost("moves", &[0, 0, UNASSIGNED, 1], |item| 100 + item as i64);
    model.capacity("memory", |item| 2 + item as i64, |_| 5).cost_above(|_| 1, |_| 0.5);
    model.charge_for_use("servers", |_| 1000);
    model.all_different("apart", [1, 2]);
    let Outcome::Invalid(answer) = model.evaluate(&[0, 1, 1, UNASSIGNED]).unwrap() else {
        panic!()
    };
    let costs = Vec::from_iter(answer.costs.iter().map(|(name, &cost)| (name.as_str(), cost)));
    assert_eq!(costs, [("memory", 3.5), ("moves", 204.0), ("servers", 2000.0), ("travel", 39.0)]);
    let broken = Vec::from_iter(answer.broken.iter().map(ToString::to_string));
    assert_eq!(broken, ["`memory` by 2 at sum 1", "`apart` by 1 at the items [1, 2]"]);
}

#[test]
fn the_closest_answer_to_an_impossible_model_breaks_the_least() {
    let mut model = Choices::new(5, 2);
    model.capacity("seats", |item| [4, 3, 3, 2, 2][item], |option| [7, 6][option]);
    let outcome = model.solve(&mut checked_search(5000, 1)).unwrap();
    assert_eq!(Vec::from_iter(outcome.answer().broken.iter().map(|rule| rule.amount)), [1.0]);
    assert!(outcome.into_valid().unwrap_err().contains("the closest breaks `seats` by 1"));
}

#[test]
fn a_malformed_model_is_refused_by_name() {
    type Flaw = fn(&mut Choices);
    let flaws: [(Flaw, &str); 14] = [
        (|model| model.pin(3, 0), "`pin`: there is no item 3"),
        (|model| model.pin(1, 2), "item 1 is pinned to option 2, which does not exist"),
        (|model| (0..2).for_each(|option| model.pin(1, option)), "item 1 is pinned to two options"),
        (|model| model.forbid("ban", |item, _| item == 2), "item 2 has no option that is allowed"),
        (
            |model| model.cost("fee", |item, _| 1.0 / item as f64),
            "`fee`: expected a finite cost for item 0",
        ),
        (|model| model.start_from(&[0]), "`the start`: expected the options of 3 items, found 1"),
        (
            |model| _ = model.all_different("apart", [1, 1]),
            "`apart`: item 1 cannot differ from itself",
        ),
        (|model| _ = model.rule("row", [0, 9], |_| 0), "`row`: there is no item 9"),
        (|model| _ = model.rule("row", [0], |_| -1), "`row`: expected a finite violation"),
        (|model| model.rule("row", [0], |_| 1).soft(-2), "`row`: expected a finite unit cost"),
        (|model| _ = model.load("idle", |_| 1), "`idle`: expected a limit or a cost"),
        (
            |model| _ = model.capacity("room", |_| 1, |_| 1).at_least(|_| 2),
            "`room`: sum 0 cannot be at least 2",
        ),
        (
            |model| _ = model.sums("cover", 1, |item, _| Some((item, 1))).at_most(|_| 1),
            "found sum 1 and 1 for item 1",
        ),
        (
            |model| _ = model.sum("one", [(0, 5, 1)]).at_most(|_| 1),
            "`one`: there is no option 5 for item 0",
        ),
    ];
    for (flaw, expected) in flaws {
        let mut model = Choices::new(3, 2);
        flaw(&mut model);
        let error = model.solve(&mut checked_search(100, 1)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn empty_models_and_budgets_give_answers() {
    let solve = |model: &Choices, budget| {
        model.solve(&mut Search::new(budget, 1)).unwrap().into_valid().unwrap()
    };
    assert!(solve(&Choices::new(0, 0), Budget::iterations(9)).options.is_empty());
    let mut nowhere = Choices::new(2, 0);
    nowhere.optional("left out", 0..2, |_| 3);
    nowhere.capacity("room", |_| 1, |_| 1);
    assert_eq!(solve(&nowhere, Budget::iterations(9)).cost, 6.0);
    let mut tight = Choices::new(300, 100);
    tight.capacity("room", |_| 1_000_000_007, |_| 3_000_000_021);
    tight.cost("rank", |_, option| option as i64);
    assert_eq!(solve(&tight, Budget::time(Default::default())).cost, 3.0 * 4950.0);
}

#[test]
fn huge_and_tiny_costs_give_the_same_answer() {
    for unit in [1.0, 1e-300, 1e39, 1e300] {
        let mut model = Choices::new(4, 4);
        model.cost("fee", move |item, option| unit * ((1 + item) * (1 + option)) as f64);
        model.capacity("room", |_| 1, |_| 1);
        let outcome = model.solve(&mut Search::new(Budget::iterations(20_000), 1)).unwrap();
        assert_eq!(outcome.into_valid().unwrap().options, [3, 2, 1, 0], "{unit}");
    }
}

#[test]
fn a_closure_is_left_alone_while_its_items_are() {
    let calls = AtomicUsize::new(0);
    let mut model = Choices::new(20, 3);
    model.load("square", |item| item as i64).cost(|_, load| load * load);
    model.pin(0, 1);
    model.rule("pinned", [0], |_| i64::from(calls.fetch_add(1, Relaxed) == usize::MAX));
    assert!(
        model.solve(&mut Search::new(Budget::iterations(500_000), 1)).unwrap().into_valid().is_ok()
    );
    // Only the recomputations of the whole cost call it.
    assert!(calls.load(Relaxed) < 1000, "{calls:?}");
}

#[test]
fn updates_improve_and_runs_repeat_on_any_number_of_threads() {
    let mut model = random_model(30, 6, 2);
    model.optional("left out", 0..30, |_| 500);
    model.load("square", |item| item as i64).cost(|_, load| load * load);
    for threads in [1, 2] {
        let (search, mut costs) =
            (|| Search::new(Budget::iterations(30_000), 3).with_threads(threads), Vec::new());
        let outcome = model.solve_with_updates(&mut search(), |options, cost| {
            assert!(
                (model.evaluate(options).unwrap().into_valid().unwrap().cost - cost).abs() < 1e-6
            );
            costs.push(cost);
        });
        assert_eq!(outcome, model.solve(&mut search()));
        assert!(costs.len() > 2 && costs.is_sorted_by(|a, b| a > b), "{costs:?}");
        assert!((costs[costs.len() - 1] - outcome.unwrap().answer().cost).abs() < 1e-6);
    }
}
