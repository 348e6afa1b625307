//! Automatic temperatures beside hill climbing and the best fixed pair, on models of many kinds.
//!
//!     cargo bench --no-default-features --bench temperatures -- [OPTION...] [NAME...]
//!
//! Each share is (hill climbing - automatic) / (hill climbing - best fixed pair). The options:
//! `ms=N` runs for a time in place of each model's moves, `times=N` multiplies those moves,
//! `seeds=N` replaces the eight seeds, and `grid=1` searches the pairs again. The names `tuned`
//! and `held-out` stand for those groups.

mod choices;
mod graphs;
mod held_out;
mod plane;
mod roads;
mod schedules;
#[path = "../sequences/shop.rs"]
mod shop;
mod subjects;

use lehr::{Acceptance, Budget, Schedule, Search};
use std::ops::Range;
use std::time::Duration;
use subjects::{HELD_OUT, Solver, Subject, TUNED};

const GRID_SEEDS: Range<u64> = 100..103;
/// The grid's neighbours differ by this factor in one of the two temperatures.
const GRID_STEP: f64 = 2.5;

struct Race {
    words: Vec<String>,
}

impl Race {
    fn option(&self, name: &str) -> Option<u64> {
        self.words.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
    }

    fn includes(&self, group: &str, name: &str) -> bool {
        let mut names = self.words.iter().filter(|word| !word.contains('=')).peekable();
        names.peek().is_none() || names.any(|word| word == name || word == group)
    }

    fn budget(&self, moves: u64) -> Budget {
        let time = self.option("ms").map(Duration::from_millis);
        time.map_or(Budget::iterations(self.option("times").unwrap_or(1) * moves), Budget::time)
    }

    /// The mean cost, signed so that lower is better.
    fn loss(&self, solver: &mut Solver, moves: u64, schedule: &Schedule, seeds: Range<u64>) -> f64 {
        let run = |seed| solver(&mut Search::new(self.budget(moves), seed), schedule);
        seeds.clone().map(run).sum::<f64>() / seeds.count() as f64
    }

    /// Goes from `pair` to the best of its neighbours, until none is better.
    fn best_pair(&self, solver: &mut Solver, moves: u64, pair: (f64, f64)) -> (f64, f64) {
        let at = |(i, j)| (pair.0 * GRID_STEP.powi(i), pair.1 * GRID_STEP.powi(j));
        let (mut tried, mut best) = (Vec::new(), (f64::INFINITY, (0, 0)));
        loop {
            let (i, j) = best.1;
            for place in [(i, j), (i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)] {
                let (start, end) = at(place);
                if start >= end && !tried.contains(&place) {
                    tried.push(place);
                    let loss = self.loss(solver, moves, &Schedule::between(start, end), GRID_SEEDS);
                    best = if loss < best.0 { (loss, place) } else { best };
                }
            }
            if best.1 == (i, j) {
                return at(best.1);
            }
        }
    }

    /// Prints a line, and returns the share.
    fn run(&self, &(name, new_solver, moves, mut pair): &Subject) -> f64 {
        let solver = &mut new_solver();
        if self.option("grid") == Some(1) {
            pair = self.best_pair(solver, moves, pair);
        }
        let mut climbing = Schedule::default();
        climbing.acceptance = Acceptance::HillClimbing;
        let [hill, fixed, automatic] =
            [climbing, Schedule::between(pair.0, pair.1), Schedule::default()].map(|schedule| {
                self.loss(solver, moves, &schedule, 0..self.option("seeds").unwrap_or(8))
            });
        // Where no pair beats hill climbing, there is no gain to take a share of.
        let share = if fixed < hill { (hill - automatic) / (hill - fixed) } else { f64::NAN };
        println!(
            "{name:14} hill {hill:12.5e}  fixed {fixed:12.5e}  automatic {automatic:12.5e}  share {share:5.2}  pair {:.1e} {:.1e}",
            pair.0, pair.1
        );
        share
    }
}

fn main() {
    let race = Race { words: std::env::args().skip(1).filter(|word| word != "--bench").collect() };
    for (group, subjects) in [("tuned", TUNED), ("held-out", HELD_OUT)] {
        let wanted = subjects.iter().filter(|subject| race.includes(group, subject.0));
        let shares = wanted.map(|subject| race.run(subject));
        let shares = Vec::from_iter(shares.filter(|share| !share.is_nan()));
        if let Some(worst) = shares.iter().copied().reduce(f64::min) {
            let mean = shares.iter().map(|share| share.min(1.0)).sum::<f64>() / shares.len() as f64;
            println!("{group}: mean share {mean:.2}, with none counted above 1; worst {worst:.2}");
        }
    }
}
