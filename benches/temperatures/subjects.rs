//! The problems of the benchmark, each with its number of moves and its best fixed temperatures.

use crate::choices;
use crate::graphs::{Arrangement, Domination, Spins};
use crate::held_out::{Auction, Chip, Clauses};
use crate::plane::{Depots, Discs, Trip};
use crate::roads::Roads;
use crate::schedules::{Exams, Knapsacks, Tardiness};
use crate::shop::Shop;
use lehr::models::choices::Choices;
use lehr::models::sequences::{Rules, Sequences};
use lehr::{Budget, Cost, Goal, Model, Schedule, Search};

const MILLION: u64 = 1_000_000;

/// Runs one search. Returns its cost, signed so that lower is better.
pub type Solver = Box<dyn FnMut(&mut Search, &Schedule) -> f64>;
/// A name, a way to make the solver, the moves, and the first and the last temperature.
pub type Subject = (&'static str, fn() -> Solver, u64, (f64, f64));

/// The method's constants were chosen on these.
pub const TUNED: &[Subject] = &[
    ("glass", || own(Spins::glass(2000)), 2 * MILLION, (2.0, 0.3)),
    ("heavy-tailed", || own(Spins::heavy_tailed(1000)), 2 * MILLION, (40.0, 0.75)),
    ("bisection", || own(Spins::bisection(1000)), 2 * MILLION, (4.5, 0.2)),
    ("arrangement", || own(Arrangement::new(200)), MILLION, (120.0, 2.0)),
    ("domination", || own(Domination::new(1000)), MILLION, (20.0, 8.0)),
    ("trip", || own(Trip::new(500, 30.0, 8)), MILLION, (30.0, 0.6)),
    ("large-trip", || own(Trip::new(5000, 2.0, 8)), MILLION / 2, (15.0, 2.0)),
    ("plain-trip", || own(Trip::new(200, 2.0, 199)), 4 * MILLION, (30.0, 7.0)),
    ("discs", || own(Discs::new(40)), 300_000, (0.0006, 1e-6)),
    ("depots", || own(Depots::new(100, 12)), 20_000, (30.0, 3.2)),
    ("tardiness", || own(Tardiness::new(150)), MILLION, (1000.0, 3.0)),
    ("knapsacks", || own(Knapsacks::new(250)), 3 * MILLION, (100.0, 12.0)),
    ("exams", || own(Exams::new(300)), MILLION, (600.0, 25.0)),
    ("good-glass", || good(Spins::glass(2000), MILLION / 5, 2.0, 0.3), 2 * MILLION, (2.0, 0.3)),
    ("good-line", || good(Arrangement::new(200), MILLION / 10, 300.0, 2.0), MILLION, (300.0, 2.0)),
    ("cover", || chosen(choices::cover(600, 4000, 0.02)), MILLION, (1.0, 0.04)),
    ("sites", || chosen(choices::sites(100, 500, None)), MILLION, (250.0, 1.2)),
    ("timetable", || chosen(choices::timetable(60)), MILLION, (5.0, 0.08)),
    ("cut", || chosen(choices::cut(2000, 20_000)), MILLION, (2.0, 0.4)),
    ("assignment", || chosen(choices::assignment(400, 20)), MILLION, (0.4, 0.1)),
    ("routes", || ordered(Roads::plane(400), |it| it.model(400)), MILLION, (50.0, 2.0)),
    ("windows", || ordered(Roads::windows(400), |it| it.model(400)), MILLION, (75.0, 3.0)),
    ("random-costs", || ordered(Roads::random(500), |it| it.model(1)), MILLION, (10.0, 2.5)),
    (
        "shop",
        || ordered(Shop::new(200, 5), |it| Sequences::new(it, 200, 5)),
        MILLION,
        (1250.0, 50.0),
    ),
];

/// No constant of the method was chosen on these. Keep it that way.
pub const HELD_OUT: &[Subject] = &[
    ("clauses", || own(Clauses::new(900)), MILLION, (40.0, 1.6)),
    ("chip", || own(Chip::new(20)), MILLION, (6.0, 0.2)),
    ("auction", || own(Auction::new(300)), 3 * MILLION, (1.5, 0.4)),
    ("good-chip", || good(Chip::new(20), MILLION / 2, 6.0, 0.5), MILLION, (2.4, 0.2)),
    ("dense-cover", || chosen(choices::cover(300, 2000, 0.1)), MILLION, (1.0, 0.1)),
    ("capacitated", || chosen(choices::sites(60, 200, Some(12))), MILLION, (250.0, 5.0)),
    ("torus", || chosen(choices::torus(45)), MILLION, (0.6, 0.25)),
    ("knapsack", || chosen(choices::knapsack(250)), MILLION, (20.0, 2.0)),
    ("deliveries", || ordered(Roads::deliveries(100), |it| it.model(20)), MILLION, (50.0, 3.0)),
    ("few-random", || ordered(Roads::random(100), |it| it.model(1)), MILLION, (20.0, 10.0)),
    (
        "one-machine",
        || ordered(Shop::new(80, 1), |it| Sequences::new(it, 80, 1)),
        MILLION,
        (2000.0, 120.0),
    ),
    ("large-routes", || ordered(Roads::plane(2000), |it| it.model(2000)), MILLION, (15.0, 1.0)),
];

fn own<M: Model + 'static>(model: M) -> Solver {
    let sign = if M::GOAL == Goal::Minimise { 1.0 } else { -1.0 };
    Box::new(move |search, schedule| sign * search.anneal(model.clone(), schedule).cost.to_f64())
}

/// From a start that is already good.
fn good<M: Model + 'static>(model: M, moves: u64, start: f64, end: f64) -> Solver {
    let mut search = Search::new(Budget::iterations(moves), 77);
    own(search.anneal(model, &Schedule::between(start, end)).best)
}

fn chosen(mut model: Choices<'static>) -> Solver {
    Box::new(move |search, schedule| {
        model.set_schedule(schedule);
        let answer = model.solve(search).ok().and_then(|outcome| outcome.into_valid().ok());
        answer.map_or(f64::INFINITY, |answer| answer.cost)
    })
}

fn ordered<R: Rules + 'static>(rules: R, state: fn(&R) -> Sequences<R>) -> Solver {
    Box::new(move |search, schedule| {
        let mut model = state(&rules);
        model.set_schedule(schedule);
        let plan = model.solve(search).ok().and_then(|outcome| outcome.into_complete().ok());
        plan.map_or(f64::INFINITY, |plan| plan.cost)
    })
}
