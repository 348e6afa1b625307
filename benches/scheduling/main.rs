//! The scheduling model on generated cases, beside its own first schedule and its bound.
//!
//!     cargo bench --no-default-features --bench scheduling [-- NAME [MILLISECONDS [SEED]]]

mod shapes;

use lehr::models::scheduling::Scheduling;
use lehr::models::{Solved, Status};
use lehr::{Budget, Rng, Search};
use shapes::{Shop, add_setups, add_workers, nights, project};
use std::time::{Duration, Instant};

const KINDS: [&str; 12] = [
    "jobs",
    "set-ups",
    "shifts",
    "workers",
    "rush",
    "tardiness",
    "flow",
    "parallel",
    "workshop",
    "deadlines",
    "project",
    "modes",
];

fn case(kind: &str, tasks: usize, rng: &mut Rng) -> Scheduling {
    let machines = if tasks > 200 { 20 } else { 10 };
    let shop = match kind {
        "project" => return project(tasks, 1, rng),
        "modes" => return project(tasks, 3, rng),
        "parallel" => Shop { jobs: tasks, steps: 1, machines: machines / 2, choices: machines / 2 },
        "workers" | "flow" | "workshop" | "deadlines" => {
            Shop { jobs: tasks / 5, steps: 5, machines, choices: 3 }
        }
        _ => Shop { jobs: tasks / machines, steps: machines, machines, choices: 1 },
    };
    let mut model = shop.state(rng);
    if ["set-ups", "parallel", "workshop"].contains(&kind) {
        add_setups(&mut model, rng);
    }
    match kind {
        "tardiness" => shop.add_due_dates(&mut model, 1.0, rng),
        "parallel" => shop.add_due_dates(&mut model, 0.7, rng),
        "shifts" => {
            model.machines.iter_mut().for_each(|machine| machine.unavailable = nights());
            model.tasks.iter_mut().for_each(|task| task.may_pause = rng.chance(0.5));
        }
        "workers" => add_workers(&mut model, rng),
        "rush" => {
            let first =
                model.solve(&mut Search::new(Budget::iterations(0), 0)).expect("a sound model");
            model.continue_from(&first, first.makespan / 10);
        }
        "flow" => (model.goal.makespan, model.goal.flow_time) = (0.0, 1.0),
        "workshop" => {
            add_workers(&mut model, rng);
            shop.add_due_dates(&mut model, 2.0, rng);
        }
        "deadlines" => {
            shop.add_due_dates(&mut model, 1.15, rng);
            for task in &mut model.tasks {
                task.deadline = task.due.take().map(|due| due + 150);
                task.modes.iter_mut().for_each(|mode| mode.cost = rng.range(0..50).into());
            }
        }
        _ => {}
    }
    model
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")));
    let number =
        |at: usize, default| words.get(at).and_then(|it| it.parse().ok()).unwrap_or(default);
    let (time, seed) = (Duration::from_millis(number(1, 3800)), number(2, 1));
    println!("{:24}{:>14}{:>14}{:>14}", "", "first", "last", "bound");
    for (tasks, kind) in
        [200, 2000, 20_000].into_iter().flat_map(|tasks| KINDS.map(|kind| (tasks, kind)))
    {
        let name = format!("{kind}, {tasks} tasks");
        if words.first().is_none_or(|wanted| name.contains(wanted)) {
            let model = case(kind, tasks, &mut Rng::new(seed));
            let solve =
                |budget| model.solve(&mut Search::new(budget, seed)).expect("a sound model");
            let (first, start) = (solve(Budget::iterations(0)), Instant::now());
            let last = solve(Budget::time(time));
            let (seconds, bound) = (start.elapsed().as_secs_f64(), last.bound().unwrap_or(0.0));
            let [first, last] = [first, last]
                .map(|it| if it.status() == Status::Invalid { f64::NAN } else { it.cost });
            println!("{name:24}{first:14.0}{last:14.0}{bound:14.0}{seconds:8.3} s");
        }
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().filter(|line| line.starts_with("VmHWM")).for_each(|line| println!("{line}"));
}
