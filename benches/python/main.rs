//! The Rust side of `compare.py`, which states the same models in Python.
//!
//! For the model that is named, it prints the seconds of stating and solving, and the answer.

use lehr::models::choices::Choices;
use lehr::models::routing::{Matrix, Routing, Stop};
use lehr::models::scheduling::Scheduling;
use lehr::{Budget, Search};
use std::time::Instant;

/// A number from 0 to `below`, which looks random.
fn noise(a: usize, b: usize, below: usize) -> i64 {
    ((a * 7919 + b * 104_729 + a * b * 31).pow(2) % 1_000_003 % below) as i64
}

fn assignment(search: &mut Search) -> Vec<usize> {
    let table = |cell: fn(usize, usize) -> i64| {
        Vec::from_iter((0..400 * 20).map(|it| cell(it / 20, it % 20)))
    };
    let costs = table(|job, agent| 110 - noise(job, agent, 100) + noise(agent, job, 20));
    let hours = table(|job, agent| 1 + noise(job, agent, 100));
    let mut model = Choices::new(400, 20);
    model.cost("cost", |job, agent| costs[20 * job + agent]);
    model.sums("hours", 20, |job, agent| Some((agent, hours[20 * job + agent]))).at_most(|_| 800);
    model.solve(search).expect("a sound model").answer().options.clone()
}

/// Rows of 28 days, each with a closure for its changes of shift.
fn closures(search: &mut Search) -> Vec<usize> {
    let costs = Vec::from_iter((0..840 * 4).map(|it| noise(it / 4, it % 4, 10)));
    let mut model = Choices::new(840, 4);
    model.cost("wishes", |item, shift| costs[4 * item + shift]);
    model.sums("cover", 28 * 4, |item, shift| Some((item % 28 * 4 + shift, 1))).at_most(|_| 8);
    for person in 0..30 {
        let changes =
            |shifts: &[usize]| shifts.windows(2).filter(|it| it[0] != it[1]).count() as i64;
        model
            .rule("changes", 28 * person..28 * (person + 1), move |it| (changes(it) - 6).max(0))
            .soft(5);
    }
    model.solve(search).expect("a sound model").answer().options.clone()
}

fn routing(search: &mut Search) -> Vec<usize> {
    let gap = |a, b, axis| noise(a, axis, 1000).abs_diff(noise(b, axis, 1000)) as u32;
    let mut day = Routing::new(Matrix::from_fn(301, move |a, b| gap(a, b, 1) + gap(a, b, 2)));
    (0..30).for_each(|_| day.add_vehicle(Some(0), Some(0)).capacity = vec![100]);
    (1..=300).for_each(|place| day.add_job(place).delivery = vec![1 + noise(place, 3, 9)]);
    let stops =
        day.solve(search).expect("a sound model").routes.into_iter().flat_map(|it| it.tasks());
    stops.filter_map(|stop| if let Stop::Job(job) = stop { Some(job) } else { None }).collect()
}

fn scheduling(search: &mut Search) -> Vec<usize> {
    let mut shop = Scheduling::default();
    shop.goal.flow_time = 1.0;
    (0..10).for_each(|_| _ = shop.add_machine("a machine"));
    for task in 0..200 {
        shop.add_task("a task");
        shop.add_mode(task, Some(noise(task, 1, 10) as usize), 1 + noise(task, 2, 99));
        if task % 10 > 0 {
            shop.add_precedence(task - 1, task);
        }
    }
    shop.solve(search).expect("a sound model").slots.iter().map(|it| it.start as usize).collect()
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1));
    let [name, iterations, ..] = &words[..] else { return };
    let solve = match &name[..] {
        "assignment" => assignment,
        "routing" => routing,
        "scheduling" => scheduling,
        _ => closures,
    };
    let (start, moves) = (Instant::now(), iterations.parse().expect("a number of iterations"));
    let answer = solve(&mut Search::new(Budget::iterations(moves), 0));
    println!("[{}, {answer:?}]", start.elapsed().as_secs_f64());
}
