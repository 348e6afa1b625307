//! Automatic temperatures beside hill climbing and the best fixed pair, on models of many kinds.
//!
//!     cargo bench --no-default-features --bench temperatures -- [grid] [MILLISECONDS] [NAME...]
//!
//! The share is that of the fixed pair's gain over hill climbing which automatic temperatures
//! reach. `grid` searches the pairs again, as a time in place of each model's moves needs.

mod graphs;
mod plane;
mod schedules;

use graphs::{Arrangement, Domination, Spins};
use lehr::{Acceptance, Budget, Cost, Goal, Model, Schedule, Search};
use plane::{Depots, Discs, Trip};
use schedules::{Exams, Knapsacks, Tardiness};
use std::ops::Range;
use std::time::Duration;

const SEEDS: Range<u64> = 0..8;
const GRID_SEEDS: Range<u64> = 100..103;
const MILLION: u64 = 1_000_000;

struct Race {
    words: Vec<String>,
    time: Option<Duration>,
    shares: Vec<f64>,
}

impl Race {
    /// The mean cost, signed so that lower is better.
    fn loss<M: Model>(&self, model: &M, moves: u64, schedule: &Schedule, seeds: Range<u64>) -> f64 {
        let sign = if M::GOAL == Goal::Minimise { 1.0 } else { -1.0 };
        let run = |seed| {
            let budget = self.time.map_or(Budget::iterations(moves), Budget::time);
            sign * Search::new(budget, seed).anneal(model.clone(), schedule).cost.to_f64()
        };
        seeds.clone().map(run).sum::<f64>() / seeds.count() as f64
    }

    /// The best of the pairs around this one.
    fn best_pair<M: Model>(&self, model: &M, moves: u64, (start, end): (f64, f64)) -> (f64, f64) {
        let pairs =
            [0.4, 1.0, 2.5].into_iter().flat_map(|a| [0.4, 1.0, 2.5].map(|b| (start * a, end * b)));
        let tried = pairs
            .map(|(a, b)| (self.loss(model, moves, &Schedule::between(a, b), GRID_SEEDS), (a, b)));
        tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((start, end), |best| best.1)
    }

    fn run<M: Model>(&mut self, name: &str, model: M, moves: u64, mut pair: (f64, f64)) {
        let mut names = self.words.iter().filter(|word| *word != "grid").peekable();
        if names.peek().is_some() && !names.any(|word| word == name) {
            return;
        }
        if self.words.iter().any(|word| word == "grid") {
            pair = self.best_pair(&model, moves, pair);
        }
        let mut climbing = Schedule::default();
        climbing.acceptance = Acceptance::HillClimbing;
        let [hill, fixed, automatic] =
            [climbing, Schedule::between(pair.0, pair.1), Schedule::default()]
                .map(|schedule| self.loss(&model, moves, &schedule, SEEDS));
        let share = (hill - automatic) / (hill - fixed);
        println!(
            "{name:14} hill {hill:11.4e}  fixed {fixed:11.4e}  automatic {automatic:11.4e}  share {share:5.2}  pair {:.1e} {:.1e}",
            pair.0, pair.1
        );
        self.shares.push(share);
    }
}

/// A start that is already good.
fn annealed<M: Model>(model: M, moves: u64, start: f64, end: f64) -> M {
    Search::new(Budget::iterations(moves), 77).anneal(model, &Schedule::between(start, end)).best
}

fn main() {
    let mut words: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let time = words.iter().find_map(|word| word.parse().ok()).map(Duration::from_millis);
    words.retain(|word| word.parse::<u64>().is_err());
    let mut race = Race { words, time, shares: Vec::new() };

    race.run("glass", Spins::glass(2000), 2 * MILLION, (2.0, 0.3));
    race.run("heavy-tailed", Spins::heavy_tailed(1000), 2 * MILLION, (40.0, 0.3));
    race.run("bisection", Spins::bisection(1000), 2 * MILLION, (4.5, 0.5));
    race.run("arrangement", Arrangement::new(200), MILLION, (300.0, 1.25));
    race.run("domination", Domination::new(1000), MILLION, (20.0, 1.3));
    race.run("trip", Trip::new(500, 30.0), MILLION, (40.0, 0.6));
    race.run("large-trip", Trip::new(5000, 2.0), MILLION / 2, (10.0, 0.5));
    race.run("discs", Discs::new(40), 300_000, (6e-4, 1.5e-7));
    race.run("depots", Depots::new(100, 12), 20_000, (150.0, 10.0));
    race.run("tardiness", Tardiness::new(150), MILLION, (1000.0, 20.0));
    race.run("knapsacks", Knapsacks::new(250), 3 * MILLION, (100.0, 5.0));
    race.run("exams", Exams::new(300), MILLION, (1500.0, 10.0));
    let glass = annealed(Spins::glass(2000), MILLION / 5, 2.0, 0.3);
    race.run("good-glass", glass, 2 * MILLION, (2.0, 0.3));
    let line = annealed(Arrangement::new(200), MILLION / 10, 300.0, 2.0);
    race.run("good-line", line, MILLION, (300.0, 2.0));

    let worst = race.shares.iter().copied().fold(f64::INFINITY, f64::min);
    let capped: f64 = race.shares.iter().map(|share| share.min(1.0)).sum();
    println!(
        "mean share, with none counted above 1: {:.2}; worst: {worst:.2}",
        capped / race.shares.len() as f64
    );
}
