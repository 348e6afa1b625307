//! Exact subset sums by meeting in the middle (Horowitz and Sahni, 1974).

use lehr::Rng;
use std::ops::RangeInclusive;

/// The sums of the subsets of some weights, ascending, each with its members as bits.
type Sums = Vec<(i64, u32)>;

#[derive(Clone, Default)]
pub struct Splitter {
    halves: [Sums; 2],
    merged: Sums,
}

impl Splitter {
    /// A subset of at most 32 `weights`, as bits, whose sum is in `wanted` or as near as can be.
    /// Ties are broken at random.
    pub fn nearest(&mut self, weights: &[i64], wanted: RangeInclusive<i64>, rng: &mut Rng) -> u32 {
        let middle = weights.len() / 2;
        self.list_sums(0, &weights[..middle], 0);
        self.list_sums(1, &weights[middle..], middle);
        let ([first, second], (low, high)) = (&self.halves, wanted.into_inner());
        // Partners are sought around one random point of the range, for variety.
        let aim = low + rng.below((high - low) as usize + 1) as i64;
        let (mut best, mut least, mut ties, mut above) = (0, i64::MAX, 0, second.len());
        for &(sum, members) in first {
            while above > 0 && sum + second[above - 1].0 > aim {
                above -= 1;
            }
            for &(other, partners) in &second[above.saturating_sub(1)..second.len().min(above + 1)]
            {
                let distance = (low - sum - other).max(sum + other - high).max(0);
                if distance <= least {
                    ties = if distance < least { 1 } else { ties + 1 };
                    if rng.below(ties) == 0 {
                        (best, least) = (members | partners, distance);
                    }
                }
            }
        }
        best
    }

    fn list_sums(&mut self, half: usize, weights: &[i64], first_bit: usize) {
        let sums = &mut self.halves[half];
        sums.clear();
        sums.push((0, 0));
        for (bit, weight) in (first_bit..).zip(weights) {
            self.merged.clear();
            let (mut without, mut with) = (0, 0);
            // No sum without the weight is above the last one with it, so `with` runs out last.
            while without < sums.len() {
                let added = (sums[with].0 + weight, sums[with].1 | 1 << bit);
                let takes_it = added.0 < sums[without].0;
                self.merged.push(if takes_it { added } else { sums[without] });
                with += usize::from(takes_it);
                without += usize::from(!takes_it);
            }
            self.merged.extend(
                sums[with..].iter().map(|&(sum, members)| (sum + weight, members | 1 << bit)),
            );
            std::mem::swap(sums, &mut self.merged);
        }
    }
}
