//! The same 2-opt move through lehr, a hand-written loop and other frameworks, side by side.
//!
//!     cargo run --release --manifest-path benches/peers/Cargo.toml -- pr1002.tsp

mod by_hand;
mod by_value;
mod forge;
mod tour;
mod with_lehr;

use std::time::{Duration, Instant};
use tour::Tour;

const TIME: Duration = Duration::from_secs(2);
const ROUNDS: u64 = 7;
/// The temperatures, which suit pr1002.
const HOT: f64 = 150.0;
const COLD: f64 = 10.0;

/// What a contestant is told. Those that cool by the move need `moves`, from their last run.
struct Trial<'a> {
    start: &'a Tour,
    seed: u64,
    moves: u64,
}

impl Trial<'_> {
    fn cooling_per_move(&self) -> f64 {
        (COLD / HOT).powf(1.0 / self.moves as f64)
    }
}

/// Returns the moves made, and the recomputed length of its tour.
type Contestant = fn(&Trial) -> (u64, i64);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("expected a TSPLIB file as the argument")?;
    let start = Tour::read(&mut lehr::problem::Reader::new(&path, std::fs::File::open(&path)?))?;
    let contestants: [(&str, Contestant); 5] = [
        ("hand-written", by_hand::run),
        ("lehr", with_lehr::run),
        ("argmin", by_value::run_argmin),
        ("localsearch", by_value::run_localsearch),
        ("SolverForge", forge::run),
    ];
    let mut moves = contestants.map(|_| 1_000_000);
    let mut results = contestants.map(|_| (Vec::new(), Vec::new()));
    // They take turns, so that all meet the same noise. Round 0 only measures their pace.
    for seed in 0..=ROUNDS {
        for (((_, run), moves), (rates, lengths)) in
            contestants.iter().zip(&mut moves).zip(&mut results)
        {
            let started = Instant::now();
            let length;
            (*moves, length) = run(&Trial { start: &start, seed, moves: *moves });
            if seed > 0 {
                rates.push(*moves as f64 / started.elapsed().as_secs_f64());
                lengths.push(length as f64);
            }
        }
    }
    println!("{:14}{:>12}{:>10}{:>10}", "", "moves/s", "of hand", "length");
    for ((name, _), (rates, lengths)) in contestants.iter().zip(&results) {
        let ratios: Vec<f64> =
            rates.iter().zip(&results[0].0).map(|(own, hand)| own / hand).collect();
        println!("{name:14}{:12.0}{:10.3}{:10}", median(rates), median(&ratios), median(lengths));
    }
    Ok(())
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}
