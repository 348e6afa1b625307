//! The packs and the sacks.

use lehr::problem::{Reader, Result};

pub const MOST_PACKS: usize = 10_000;
pub const MOST_SACKS: usize = 2000;
pub const HEAVIEST: i64 = 1_000_000_000;
const LARGEST_SACK: i64 = MOST_PACKS as i64 * HEAVIEST;

pub struct Case {
    /// How many packs pass the test.
    pub target: usize,
    /// Ascending. If any k packs fit, the first k do.
    pub weights: Vec<i64>,
    /// Each of those packs' place in the input.
    pub origins: Vec<usize>,
    pub capacities: Vec<i64>,
}

impl Case {
    /// Of the `count` lightest packs.
    pub fn weight(&self, count: usize) -> i64 {
        self.weights[..count].iter().sum()
    }

    pub fn mean_weight(&self, count: usize) -> f64 {
        self.weight(count) as f64 / count as f64
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        let packs = input.int("the number of packs", 1..=MOST_PACKS)?;
        let sacks = input.int("the number of sacks", 0..=MOST_SACKS)?;
        let target = input.int("the number of packs to place", 0..=packs)?;
        let packs = (0..packs).map(|origin| Ok((input.int("a weight", 0..=HEAVIEST)?, origin)));
        let mut packs = packs.collect::<Result<Vec<_>>>()?;
        packs.sort_unstable();
        let (weights, origins) = packs.into_iter().unzip();
        let capacities = (0..sacks).map(|_| input.int("a capacity", 0..=LARGEST_SACK));
        Ok(Self { target, weights, origins, capacities: capacities.collect::<Result<_>>()? })
    }
}

/// The sum of the weights before each, and last the sum of all.
pub fn prefix_sums(weights: &[i64]) -> Vec<i64> {
    let mut sums = vec![0];
    for (index, weight) in weights.iter().enumerate() {
        sums.push(sums[index] + weight);
    }
    sums
}
