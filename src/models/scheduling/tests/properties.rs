//! What any good solver keeps to, and the situations that a planner meets.

use super::{job_shop, random_model, score, solve, starts};
use crate::models::scheduling::{Scheduling, Slot};
use crate::models::{Solved, Status};
use crate::{Budget, Search};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// Tasks of these durations on one machine.
fn one_machine(durations: &[i64]) -> Scheduling {
    let mut model = Scheduling::default();
    let machine = model.add_machine("the lathe");
    for (number, &duration) in durations.iter().enumerate() {
        let task = model.add_task(format!("task {number}"));
        model.add_mode(task, Some(machine), duration);
    }
    model
}

#[test]
fn an_idle_addition_changes_nothing() {
    for seed in 0..9 {
        let mut model = random_model(seed, 25);
        let before = solve(&model, 2000);
        let machine = model.add_machine("idle");
        model.machines[machine].unavailable = vec![[0, 50]];
        let resource = model.add_resource("unused", 0);
        model.tasks[3].modes[0].demands.push((resource, 0));
        assert_eq!(solve(&model, 2000), before, "seed {seed}");
    }
}

#[test]
fn the_unit_of_time_changes_neither_the_work_nor_the_quality() {
    let mut model = job_shop(1, 8, 6, 2);
    model.goal.flow_time = 1.0;
    let in_days = solve(&model, 30_000);
    model
        .tasks
        .iter_mut()
        .flat_map(|task| &mut task.modes)
        .for_each(|mode| mode.duration *= 86_400);
    let ratio = solve(&model, 30_000).cost / in_days.cost / 86_400.0;
    assert!((0.97..1.03).contains(&ratio), "{ratio}");
}

#[test]
fn more_freedom_is_never_worse_and_a_restatement_does_about_as_well() {
    for seed in 0..3 {
        let model = job_shop(seed, 8, 6, 1);
        let (makespan, mut freer, mut restated) =
            (solve(&model, 30_000).makespan, model.clone(), model.clone());
        for (task, stated) in model.tasks.iter().enumerate() {
            freer.add_mode(task, Some(task % 6), 3 * stated.modes[0].duration);
        }
        assert!(solve(&freer, 30_000).makespan <= makespan, "seed {seed}");

        (0..6).for_each(|_| _ = restated.add_resource("a machine", 1));
        for mode in restated.tasks.iter_mut().flat_map(|task| &mut task.modes) {
            mode.demands = vec![(mode.machine.take().unwrap(), 1)];
        }
        assert!(solve(&restated, 30_000).makespan as f64 <= 1.02 * makespan as f64, "seed {seed}");
    }
}

#[test]
fn the_shortest_weighted_task_goes_first_at_any_size() {
    let durations = Vec::from_iter((0..3000).map(|task| 1 + task * 7919 % 97));
    let mut model = one_machine(&durations);
    (model.goal.makespan, model.goal.flow_time) = (0.0, 1.0);
    let mut sorted = durations.clone();
    sorted.sort_unstable();
    let optimum: i64 = sorted.iter().rev().zip(1..).map(|(duration, count)| duration * count).sum();
    assert!(solve(&model, 20).cost <= 1.001 * optimum as f64);
}

#[test]
fn the_search_stops_at_the_bound_from_a_load() {
    let mut model = one_machine(&[4, 5, 6]);
    let crew = model.add_resource("crew", 4);
    for _ in 0..16 {
        let task = model.add_task("by hand");
        model.add_mode(task, None, 5).demands = vec![(crew, 1)];
    }
    let plan = solve(&model, u64::MAX);
    assert_eq!((plan.makespan, plan.status()), (20, Status::Optimal));
}

#[test]
fn a_task_pauses_overnight_or_waits_for_the_morning() {
    let mut model = one_machine(&[6]);
    model.machines[0].unavailable = vec![[4, 10], [15, 20], [8, 11]];
    let plan = solve(&model, 10);
    assert_eq!(plan.slots, [Slot { mode: 0, machine: Some(0), start: 20, end: 26 }]);
    assert!(plan.statistics().warnings[0].contains("task 0 may not pause"));
    model.tasks[0].may_pause = true;
    assert_eq!(
        (solve(&model, 10).makespan, solve(&model, 10).statistics().warnings.len()),
        (13, 0)
    );
}

#[test]
fn a_deadline_that_cannot_be_kept_gives_the_closest_schedule_at_a_low_cost() {
    let mut model = one_machine(&[9, 5, 7, 1]);
    (model.tasks[2].deadline, model.goal.flow_time) = (Some(4), 1.0);
    let plan = solve(&model, 2000);
    assert_eq!(
        (plan.status(), starts(&plan)),
        (Status::Invalid, vec![(0, 13), (0, 8), (0, 0), (0, 7)])
    );
    assert_eq!(plan.broken()[0].items, [2]);
    assert_eq!(plan.into_valid().unwrap_err(), "task 2 misses its deadline by 3");
}

#[test]
fn a_deadline_is_kept_even_if_the_first_schedule_is_free_and_the_valid_one_dear() {
    let mut model = one_machine(&[10, 2]);
    model.goal.makespan = 0.0;
    (model.tasks[0].due, model.tasks[0].weight) = (Some(10), 1000.0);
    (model.tasks[1].deadline, model.tasks[1].release) = (Some(11), 9);
    assert_eq!(score(&solve(&model, 0)), (1, 0));
    assert_eq!(score(&solve(&model, 2000)), (0, 11_000));
}

#[test]
fn a_present_schedule_is_never_made_worse_and_updates_only_improve() {
    for seed in 0..30 {
        let (mut model, mut costs) = (random_model(seed, 30), Vec::new());
        let note = |slots: &[Slot], cost: f64| {
            let plan = model
                .evaluate(&Vec::from_iter(slots.iter().map(|it| (it.mode, it.start))))
                .unwrap();
            assert_eq!(score(&plan), (0, cost as i64), "seed {seed}");
            costs.push(cost);
        };
        let good =
            model.solve_with_updates(&mut Search::new(Budget::iterations(3000), 1), note).unwrap();
        assert!(costs.is_sorted_by(|a, b| a > b), "{costs:?}");
        assert_eq!(costs.last(), good.broken().is_empty().then_some(&good.cost), "seed {seed}");
        model.continue_from(&good, model.now);
        for moves in [0, 300] {
            assert!(score(&solve(&model, moves)) <= score(&good), "seed {seed}");
        }
    }
}

#[test]
fn a_solve_ends_by_its_deadline() {
    static READINGS: AtomicU64 = AtomicU64::new(0);
    let clock = || Duration::from_micros(500 * READINGS.fetch_add(1, Ordering::Relaxed));
    for (seed, limit) in [(1, 1), (3, 80), (4, 80), (5, 200)] {
        let (model, limit) = (random_model(seed, 60), Duration::from_millis(limit));
        READINGS.store(0, Ordering::Relaxed);
        let plan = model.solve(&mut Search::new(Budget::time(limit).with_clock(clock), 1)).unwrap();
        assert!(
            clock() <= limit + Duration::from_millis(20) && plan.slots.len() == 60,
            "{limit:?}"
        );
    }
}

#[test]
fn a_malformed_model_names_its_fault() {
    type Edit = fn(&mut Scheduling);
    let edits: [(Edit, &str); 13] = [
        (
            |model| {
                _ = (
                    model.add_precedence(2, 1).lag,
                    model.add_precedence(1, 2).lag,
                    model.add_precedence(2, 0),
                )
            },
            "task 1 before task 2",
        ),
        (|model| _ = model.add_precedence(0, 0), "cycle: task 0 before task 0"),
        (|model| _ = model.add_precedence(0, 3), "there is no task 3"),
        (|model| model.add_precedence(0, 1).lag = -1, "task 1: a lag: expected 0 to"),
        (
            |model| model.tasks[1].modes[0].demands = vec![(0, 3)],
            "task 1: no mode fits; the first needs 3 of crew",
        ),
        (
            |model| model.tasks[1].modes[0].demands = vec![(0, 1), (0, 1)],
            "task 1: a mode lists crew twice",
        ),
        (|model| model.tasks[2].modes.clear(), "task 2: expected at least one mode"),
        (|model| model.tasks[2].weight = f64::NAN, "task 2: weight"),
        (|model| model.tasks[0].is_frozen = true, "task 0: it is frozen"),
        (|model| model.machines[0].setups = vec![vec![0, 1]], "the lathe: expected as many rows"),
        (|model| model.machines[0].unavailable = vec![[5, 4]], "the lathe: the period [5, 4]"),
        (
            |model| model.resources[0].shortages = vec![([0, 5], 1), ([4, 9], 1)],
            "crew: the shortages",
        ),
        (
            |model| {
                model.tasks[..2]
                    .iter_mut()
                    .for_each(|task| (task.present, task.is_frozen) = (Some((0, 0)), true))
            },
            "frozen tasks, task 0 and task 1 are too close on the lathe by 1",
        ),
    ];
    for (edit, words) in edits {
        let mut model = one_machine(&[1, 2, 3]);
        model.add_resource("crew", 2);
        edit(&mut model);
        let text = model.solve(&mut Search::new(Budget::iterations(1), 1)).unwrap_err().to_string();
        assert!(text.contains(words), "{text}");
    }
}
