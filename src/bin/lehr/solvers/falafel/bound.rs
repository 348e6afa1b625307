//! An upper bound on the packs placed: the most of the lightest that pass three tests.

use super::case::{Case, prefix_sums};

/// The sacks × starting points that the count test may try.
const COUNT_WORK: usize = 20_000;
/// The machine words × packs that finding all subset sums may take.
const SUBSET_WORK: usize = 200_000;
const WORD: usize = u64::BITS as usize;

pub fn bound(case: &Case) -> usize {
    let mut capacities = case.capacities.clone();
    capacities.sort_unstable();
    last_that_holds(case.weights.len(), |count| may_fit(&case.weights[..count], &capacities))
}

/// By bisection, a count up to `most` for which `test` holds, but not for the next. It holds for 0.
pub fn last_that_holds(most: usize, mut test: impl FnMut(usize) -> bool) -> usize {
    let (mut holds, mut fails) = (0, most + 1);
    while fails - holds > 1 {
        let middle = (holds + fails) / 2;
        if test(middle) {
            holds = middle;
        } else {
            fails = middle;
        }
    }
    holds
}

/// False only if the packs cannot all be placed. Both lists ascend.
///
/// The packs from any one on can only use the sacks that hold that one. Those sacks must have
/// their weight, and must take their number even if each could have the lightest of them.
fn may_fit(weights: &[i64], capacities: &[i64]) -> bool {
    let sums = SubsetSums::new(weights, capacities.last().copied().unwrap_or(0));
    let capacities: Vec<i64> = capacities.iter().map(|&capacity| sums.usable(capacity)).collect();
    let before = prefix_sums(weights);
    let step = (weights.len() * capacities.len()).div_ceil(COUNT_WORK).max(1);
    for first in (0..weights.len()).step_by(step) {
        let too_small = capacities.partition_point(|&capacity| capacity < weights[first]);
        let (mut room, mut most_packs) = (0, 0);
        for &capacity in &capacities[too_small..] {
            room += capacity;
            most_packs +=
                before[first + 1..].partition_point(|&sum| sum - before[first] <= capacity);
        }
        if room < before[weights.len()] - before[first] || most_packs < weights.len() - first {
            return false;
        }
    }
    true
}

/// A bit for each small sum, which is set if some packs add up to it.
struct SubsetSums(Vec<u64>);

impl SubsetSums {
    /// The sums up to `largest`, or as far as is cheap.
    fn new(weights: &[i64], largest: i64) -> Self {
        let words = (largest as usize / WORD + 1).min(SUBSET_WORK / weights.len()).max(1);
        let mut sums = vec![0u64; words];
        sums[0] = 1;
        for &weight in weights {
            let (whole_words, bits) = (weight as usize / WORD, weight as usize % WORD);
            for word in (whole_words..words).rev() {
                let source = word - whole_words;
                let carried =
                    if source > 0 && bits > 0 { sums[source - 1] >> (WORD - bits) } else { 0 };
                sums[word] |= sums[source] << bits | carried;
            }
        }
        Self(sums)
    }

    /// The largest sum within `capacity`, or all of it if the sums do not go that far.
    fn usable(&self, capacity: i64) -> i64 {
        let mut word = capacity as usize / WORD;
        let Some(last) = self.0.get(word) else { return capacity };
        let mut bits = last & u64::MAX >> (WORD - 1 - capacity as usize % WORD);
        // The sum 0 ends this.
        while bits == 0 {
            word -= 1;
            bits = self.0[word];
        }
        (word * WORD) as i64 + i64::from(bits.ilog2())
    }
}
