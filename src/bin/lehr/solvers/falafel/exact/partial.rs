//! A packing in which every sack is either full or empty.

use crate::solvers::falafel::answer::Answer;
use crate::solvers::falafel::case::Case;

/// What is left to do.
pub struct Rest {
    /// The packs to place, heaviest first.
    pub pool: Vec<usize>,
    /// The empty sacks, smallest first.
    pub open: Vec<usize>,
}

impl Rest {
    /// Of placing the `count` lightest packs.
    pub fn of(case: &Case, count: usize, answer: &Answer) -> Self {
        let loads = answer.loads(case);
        let mut open: Vec<usize> =
            (0..loads.len()).filter(|&sack| loads[sack] < case.capacities[sack]).collect();
        open.sort_by_key(|&sack| case.capacities[sack]);
        Self { pool: (0..count).rev().filter(|&pack| answer.sacks[pack].is_none()).collect(), open }
    }

    /// Puts all that is left into one sack, if it fits there.
    pub fn finish(&self, case: &Case, answer: &mut Answer) -> bool {
        let weight: i64 = self.pool.iter().map(|&pack| case.weights[pack]).sum();
        let fits = weight <= self.open.last().map_or(0, |&sack| case.capacities[sack]);
        if fits {
            answer.put(&self.pool, self.open.last().copied().unwrap_or(0));
        }
        fits
    }
}
