//! The loop that a contest player would write: logarithms from a table, a rare look at the clock,
//! and no copy of the best tour.

use crate::{COLD, HOT, TIME, Trial};
use std::time::Instant;

const TABLE: usize = 8192;
const BATCH: usize = 4096;

pub fn run(trial: &Trial) -> (u64, i64) {
    let started = Instant::now();
    let (mut tour, mut rng, mut moves) = (trial.start.clone(), lehr::Rng::new(trial.seed), 0);
    let logs: [f32; TABLE] = std::array::from_fn(|_| -(1.0 - rng.unit()).ln() as f32);
    loop {
        let progress = started.elapsed().div_duration_f64(TIME);
        if progress >= 1.0 {
            return (moves, tour.length());
        }
        let (temperature, offset) = (HOT * (COLD / HOT).powf(progress), rng.below(TABLE));
        for index in 0..BATCH {
            let (cut, delta) = tour.propose(rng.bits());
            if delta as f64 <= temperature * f64::from(logs[(offset + index) % TABLE]) {
                tour.apply(cut);
            }
        }
        moves += BATCH as u64;
    }
}
