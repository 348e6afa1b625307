//! The sequences model on generated cases: beside an annealer written by hand, and at scale.
//!
//!     cargo bench --no-default-features --bench sequences [-- NAME [MILLISECONDS [SEEDS]]]

mod by_hand;
mod plane;
mod shop;

use lehr::models::sequences::{Outcome, Rules, Sequences};
use lehr::{Budget, Search};
use plane::Plane;
use shop::Shop;
use std::time::{Duration, Instant};

type Solver<'a> = &'a dyn Fn(&mut Search) -> f64;

/// The cost of a complete plan.
fn solve<R: Rules>(model: &Sequences<R>, search: &mut Search) -> f64 {
    let plan = model.solve(search).ok().and_then(|outcome| outcome.into_complete().ok());
    plan.map_or(f64::INFINITY, |plan| plan.cost)
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")));
    let number =
        |at: usize, default| words.get(at).and_then(|it| it.parse().ok()).unwrap_or(default);
    let (time, seeds) = (Duration::from_millis(number(1, 3800)), number(2, 3));
    let row = |name: String, solver: Solver| {
        if words.first().is_none_or(|wanted| name.contains(wanted)) {
            let (mut mean, mut slowest) = (0.0, Duration::ZERO);
            for seed in 0..seeds {
                let start = Instant::now();
                mean += solver(&mut Search::new(Budget::time(time), seed)) / seeds as f64;
                slowest = slowest.max(start.elapsed());
            }
            println!("{name:42}{mean:14.0}{:8.3} s", slowest.as_secs_f64());
        }
    };

    for (jobs, machines) in [(60, 1), (200, 5), (1000, 20)] {
        let shop = Shop::new(jobs, machines);
        let name = format!("tardiness, {jobs} jobs on {machines}");
        row(format!("{name}: model"), &|search| {
            solve(&Sequences::new(&shop, jobs, machines), search)
        });
        row(format!("{name}: by hand"), &|search| by_hand::anneal(&shop, jobs, machines, search));
    }
    for (stops, vans) in [(100, 5), (1000, 20)] {
        let plane = Plane::new(stops, u32::MAX, true);
        row(format!("longest of {vans} vans for {stops} stops"), &|search| {
            let mut model = Sequences::new(&plane, stops, vans);
            model.charge_for_longest(100.0);
            let longest =
                |outcome: Outcome| outcome.plan().costs.iter().copied().fold(0.0, f64::max);
            model.solve(search).map_or(f64::INFINITY, longest)
        });
    }
    let shop = Shop::new(20_000, 100);
    row("scale: tardiness, 20,000 on 100".into(), &|search| {
        solve(&Sequences::new(&shop, 20_000, 100), search)
    });
    for (name, plane, vans) in [
        ("20,000 stops in vans of 25", Plane::new(20_000, 25, true), 20_000),
        ("20,000 stops in one van, no join", Plane::new(20_000, 20_000, false), 1),
        ("10,000 stops in one van", Plane::new(10_000, 10_000, true), 1),
        ("100,000 stops in one van", Plane::new(100_000, 100_000, true), 1),
    ] {
        row(format!("scale: {name}"), &|search| {
            solve(&Sequences::new(&plane, plane.stops(), vans), search)
        });
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().filter(|line| line.starts_with("VmHWM")).for_each(|line| println!("{line}"));
}
