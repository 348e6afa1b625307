//! An upper bound on the packs placed: the most of the lightest that pass three tests.

use super::case::Case;

/// The sacks × starting points that the count test may try.
const COUNT_WORK: usize = 20_000;
/// The machine words × packs that finding all subset sums may take.
const SUBSET_WORK: usize = 200_000;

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
        *(if test(middle) { &mut holds } else { &mut fails }) = middle;
    }
    holds
}

/// False only if the packs cannot all be placed. Both lists ascend.
fn may_fit(weights: &[i64], capacities: &[i64]) -> bool {
    let capacities = usable(weights, capacities);
    let mut before = vec![0];
    weights.iter().for_each(|weight| before.push(before[before.len() - 1] + weight));
    let step = (weights.len() * capacities.len()).div_ceil(COUNT_WORK).max(1);
    // The packs from `first` on can only use the sacks that hold the lightest of them.
    (0..weights.len()).step_by(step).all(|first| {
        let sacks =
            &capacities[capacities.partition_point(|&capacity| capacity < weights[first])..];
        let most_packs = |capacity: &i64| {
            before[first + 1..].partition_point(|&sum| sum - before[first] <= *capacity)
        };
        sacks.iter().sum::<i64>() >= before[weights.len()] - before[first]
            && sacks.iter().map(most_packs).sum::<usize>() >= weights.len() - first
    })
}

/// Each capacity cut down to the largest subset sum that it holds, where that is cheap to find.
fn usable(weights: &[i64], capacities: &[i64]) -> Vec<i64> {
    let words = (capacities.last().copied().unwrap_or(0) as usize / 64 + 1)
        .min(SUBSET_WORK / weights.len())
        .max(1);
    let mut sums = vec![0u64; words];
    sums[0] = 1;
    for &weight in weights {
        let (whole, part) = (weight as usize / 64, weight % 64);
        for word in (whole..words).rev() {
            let below = if word > whole { sums[word - whole - 1] >> 1 >> (63 - part) } else { 0 };
            sums[word] |= sums[word - whole] << part | below;
        }
    }
    let cut = |&capacity: &i64| {
        let (last, part) = (capacity as usize / 64, capacity % 64);
        let bits = |word: usize| {
            if word == last { sums[word] & u64::MAX >> (63 - part) } else { sums[word] }
        };
        let word = (0..=last).rev().take_while(|&word| word < words).find(|&word| bits(word) != 0);
        word.map_or(capacity, |word| 64 * word as i64 + i64::from(bits(word).ilog2()))
    };
    capacities.iter().map(cut).collect()
}
