//! Automatic temperatures beside hill climbing and the best fixed pair, on models of many kinds.
//!
//!     cargo bench --no-default-features --bench temperatures -- [OPTION...] [NAME...]
//!
//! Each share is (hill climbing - automatic) / (hill climbing - best fixed pair). The options:
//! `ms=N` runs for a time in place of each model's moves, `times=N` multiplies those moves,
//! `seeds=N` replaces the eight seeds, and `grid=1` searches the pairs again.

mod graphs;
mod held_out;
mod plane;
mod schedules;

use graphs::{Arrangement, Domination, Spins};
use held_out::{Auction, Chip, Clauses};
use lehr::{Acceptance, Budget, Cost, Goal, Model, Schedule, Search};
use plane::{Depots, Discs, Trip};
use schedules::{Exams, Knapsacks, Tardiness};
use std::ops::Range;
use std::time::Duration;

const GRID_SEEDS: Range<u64> = 100..103;
/// Hill climbing has long stopped by then, so it gets no more time, and no larger multiple.
const LONGEST_CLIMB_MS: u64 = 1000;
const MOST_CLIMB_TIMES: u64 = 20;
const MILLION: u64 = 1_000_000;

struct Race {
    words: Vec<String>,
    shares: Vec<f64>,
}

impl Race {
    fn option(&self, name: &str) -> Option<u64> {
        self.words.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
    }

    fn budget(&self, moves: u64, schedule: &Schedule) -> Budget {
        let is_climb = schedule.acceptance == Acceptance::HillClimbing;
        let capped = |value: u64, cap: u64| if is_climb { value.min(cap) } else { value };
        let times = capped(self.option("times").unwrap_or(1), MOST_CLIMB_TIMES);
        let time = self.option("ms").map(|ms| Duration::from_millis(capped(ms, LONGEST_CLIMB_MS)));
        time.map_or(Budget::iterations(times * moves), Budget::time)
    }

    /// The mean cost, signed so that lower is better.
    fn loss<M: Model>(&self, model: &M, moves: u64, schedule: &Schedule, seeds: Range<u64>) -> f64 {
        let sign = if M::GOAL == Goal::Minimise { 1.0 } else { -1.0 };
        let run = |seed| {
            let mut search = Search::new(self.budget(moves, schedule), seed);
            sign * search.anneal(model.clone(), schedule).cost.to_f64()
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
        let mut names = self.words.iter().filter(|word| !word.contains('=')).peekable();
        if names.peek().is_some() && !names.any(|word| word == name) {
            return;
        }
        if self.option("grid") == Some(1) {
            pair = self.best_pair(&model, moves, pair);
        }
        let mut climbing = Schedule::default();
        climbing.acceptance = Acceptance::HillClimbing;
        let [hill, fixed, automatic] =
            [climbing, Schedule::between(pair.0, pair.1), Schedule::default()].map(|schedule| {
                self.loss(&model, moves, &schedule, 0..self.option("seeds").unwrap_or(8))
            });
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
    let words = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let mut race = Race { words, shares: Vec::new() };

    race.run("glass", Spins::glass(2000), 2 * MILLION, (2.0, 0.3));
    race.run("heavy-tailed", Spins::heavy_tailed(1000), 2 * MILLION, (40.0, 0.75));
    race.run("bisection", Spins::bisection(1000), 2 * MILLION, (4.5, 0.2));
    race.run("arrangement", Arrangement::new(200), MILLION, (750.0, 0.5));
    race.run("domination", Domination::new(1000), MILLION, (20.0, 3.2));
    race.run("trip", Trip::new(500, 30.0), MILLION, (16.0, 1.5));
    race.run("large-trip", Trip::new(5000, 2.0), MILLION / 2, (10.0, 1.2));
    race.run("discs", Discs::new(40), 300_000, (0.0015, 1.5e-07));
    race.run("depots", Depots::new(100, 12), 20_000, (60.0, 4.0));
    race.run("tardiness", Tardiness::new(150), MILLION, (1000.0, 8.0));
    race.run("knapsacks", Knapsacks::new(250), 3 * MILLION, (250.0, 12.0));
    race.run("exams", Exams::new(300), MILLION, (600.0, 25.0));
    let glass = annealed(Spins::glass(2000), MILLION / 5, 2.0, 0.3);
    race.run("good-glass", glass, 2 * MILLION, (2.0, 0.3));
    let line = annealed(Arrangement::new(200), MILLION / 10, 300.0, 2.0);
    race.run("good-line", line, MILLION, (750.0, 0.8));

    race.run("clauses", Clauses::new(900), MILLION, (40.0, 1.6));
    race.run("chip", Chip::new(20), MILLION, (6.0, 0.2));
    race.run("auction", Auction::new(300), 3 * MILLION, (1.5, 0.4));
    let chip = annealed(Chip::new(20), MILLION / 2, 6.0, 0.5);
    race.run("good-chip", chip, MILLION, (2.4, 0.2));

    let worst = race.shares.iter().copied().fold(f64::INFINITY, f64::min);
    let capped: f64 = race.shares.iter().map(|share| share.min(1.0)).sum();
    println!(
        "mean share, with none counted above 1: {:.2}; worst: {worst:.2}",
        capped / race.shares.len() as f64
    );
}
