mod exact;
mod properties;
mod referee;

use super::{Period, Plan, Scheduling};
use crate::models::Solved;
use crate::{Budget, Rng, Search};

fn solve(model: &Scheduling, moves: u64) -> Plan {
    let search = &mut Search::new(Budget::iterations(moves), 1);
    let plan = model.solve(search).unwrap();
    assert!(search.drift().is_none(), "{:?}", search.drift());
    plan
}

/// The time by which a plan is late, and its cost.
fn score(plan: &Plan) -> (i64, i64) {
    (plan.broken().iter().map(|rule| rule.amount as i64).sum(), plan.cost as i64)
}

fn starts(plan: &Plan) -> Vec<(usize, i64)> {
    plan.slots.iter().map(|slot| (slot.mode, slot.start)).collect()
}

/// Jobs that each visit every machine, or with `choices`, one of several.
fn job_shop(seed: u64, jobs: usize, machines: usize, choices: usize) -> Scheduling {
    let (mut model, rng) = (Scheduling::default(), &mut Rng::new(seed));
    let mut route = Vec::from_iter((0..machines).map(|_| model.add_machine("a machine")));
    for _ in 0..jobs {
        rng.shuffle(&mut route);
        for step in 0..machines {
            let task = model.add_task("a step");
            (0..choices).for_each(|it| {
                _ = model.add_mode(task, Some(route[(step + it) % machines]), rng.range(1..30))
            });
            if step > 0 {
                model.add_precedence(task - 1, task);
            }
        }
    }
    model
}

/// A model that has each feature by chance. Every third one suits the graph. Its times are small, so
/// that limits are often just met.
fn random_model(seed: u64, tasks: usize) -> Scheduling {
    let (mut model, rng) = (Scheduling::default(), &mut Rng::new(seed));
    let [has_resources, has_calendars, has_dates, has_deadlines] =
        [0.6, 0.5, 0.6, 0.3].map(|share| seed % 3 > 0 && rng.chance(share));
    let (horizon, is_plain) = (6 + 3 * tasks as i64, seed % 3 == 0);
    let period = |rng: &mut Rng| -> Period {
        let from = rng.range(0..horizon);
        [from, from + rng.range(0..5)]
    };
    let periods = |rng: &mut Rng| {
        Vec::from_iter((0..rng.below(4) * usize::from(has_calendars)).map(|_| period(rng)))
    };
    for number in 0..1 + rng.below(3) {
        let machine = model.add_machine(format!("machine {number}"));
        model.machines[machine].unavailable = periods(rng);
        if rng.chance(0.4) {
            let longest = rng.pick(&[3, 3, 9]).unwrap();
            model.machines[machine].setups =
                (0..3).map(|_| (0..3).map(|_| rng.range(0..longest)).collect()).collect();
        }
    }
    for number in 0..(1 + rng.below(3)) * usize::from(has_resources) {
        let unit = rng.pick(&[1, 1, 100_000_000_000]).unwrap();
        let resource = model.add_resource(format!("resource {number}"), 4 * unit);
        model.resources[resource].unavailable = periods(rng);
        model.resources[resource]
            .shortages
            .extend(rng.chance(0.3).then(|| (period(rng), rng.range(0..4) * unit)));
    }
    for number in 0..tasks {
        let task = model.add_task(format!("task {number}"));
        for _ in 0..1 + rng.below(2) {
            let machine = rng.chance(0.8).then(|| rng.below(model.machines.len()));
            let has_setups = machine.is_some_and(|it| !model.machines[it].setups.is_empty());
            let demands = model
                .resources
                .iter()
                .enumerate()
                .map(|(it, resource)| (it, rng.range(0..4) * resource.capacity / 4));
            let demands = Vec::from_iter(demands);
            let mode = model.add_mode(task, machine, rng.range(i64::from(has_setups)..7));
            (mode.demands, mode.cost) =
                (demands, if is_plain { 0.0 } else { rng.range(0..4).into() });
        }
        let stated = &mut model.tasks[task];
        (stated.family, stated.may_pause, stated.weight) =
            (rng.below(3), rng.chance(0.5), rng.range(0..4).into());
        stated.release = if rng.chance(0.3) { rng.range(0..horizon / 2) } else { 0 };
        stated.due = (has_dates && rng.chance(0.5)).then(|| rng.range(0..horizon));
        stated.deadline =
            (has_deadlines && rng.chance(0.4)).then(|| rng.range(horizon / 3..horizon));
        for _ in 0..rng.below(3).min(task) * rng.below(2) {
            let precedence = model.add_precedence(rng.below(task), task);
            (precedence.lag, precedence.from_start) =
                (rng.range(0..3) * rng.range(0..2), !is_plain && rng.chance(0.3));
        }
    }
    if has_dates {
        (model.goal.makespan, model.goal.flow_time) =
            (rng.range(0..3).into(), rng.range(0..2).into());
    }
    if !is_plain && rng.chance(0.3) {
        freeze_some(&mut model, rng);
    }
    model
}

/// Freezes the past of a first schedule, and some tasks after that.
fn freeze_some(model: &mut Scheduling, rng: &mut Rng) {
    let (first, mut frozen) = (solve(model, 0), model.clone());
    frozen.continue_from(&first, rng.range(0..=first.makespan / 3));
    for task in &mut frozen.tasks {
        task.is_frozen |= rng.chance(0.2);
        task.present = task.present.filter(|_| task.is_frozen);
    }
    // A free task between two frozen ones may have saved a set-up.
    if frozen.frozen_slots().is_ok() {
        *model = frozen;
    }
}
