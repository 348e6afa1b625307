mod exact;
mod large;
mod properties;
mod random;
mod statement;

use super::*;
use crate::{Budget, Rng, Search};
use random::{random_model, valid_answers};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn counted(moves: u64, seed: u64) -> Search {
    Search::new(Budget::iterations(moves), seed)
}

fn checked_search(moves: u64, seed: u64) -> Search {
    counted(moves, seed).with_verified_deltas(true)
}

#[track_caller]
fn valid_cost(model: &Choices, moves: u64, seed: u64) -> f64 {
    model.solve(&mut counted(moves, seed)).unwrap().into_valid().unwrap().cost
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
fn the_closest_answer_to_an_impossible_model_breaks_the_least() {
    let mut model = Choices::new(5, 2);
    model.capacity("seats", |item| [4, 3, 3, 2, 2][item], |option| [7, 6][option]);
    let outcome = model.solve(&mut checked_search(5000, 1)).unwrap();
    assert_eq!(Vec::from_iter(outcome.answer().broken.iter().map(|rule| rule.amount)), [1.0]);
    assert!(outcome.into_valid().unwrap_err().contains("the closest breaks `seats` by 1"));
}

#[test]
fn a_tight_year_of_shifts_is_valid() {
    // Only five days on and two off, nearly without a break, give enough shifts.
    let (staff, days) = (3, 364);
    let mut model = Choices::new(staff * days, 2);
    model.optional("off", 0..staff * days, |_| 0);
    model.sums("shifts", staff, |item, _| Some((item / days, 1))).at_least(|_| 256);
    for row in (0..staff).map(|person| person * days..(person + 1) * days) {
        model.runs("work", row.clone(), |shift| shift != UNASSIGNED, 2..=5).open_ended();
        model.runs("rest", row.clone(), |shift| shift == UNASSIGNED, 2..).open_ended();
        model.successions("order", row, |shift, next| i32::from([shift, next] == [1, 0]));
    }
    assert_eq!(valid_cost(&model, 2_000_000, 1), 0.0);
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
