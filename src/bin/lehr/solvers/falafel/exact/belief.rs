//! How likely each filling is to be part of a whole packing, by belief propagation (Pearl, 1988).
//!
//! With about three packs a sack and weights in the millions, there is one hidden packing, and many
//! exact fillings by chance. Every pack and every sack is in exactly one filling, so each tells its
//! fillings how strong their rivals are. Fillings with too many packs to list enter by their
//! expected number, with sums of weights taken as normally distributed.

use super::fillings::Filling;
use super::partial::Rest;
use crate::solvers::falafel::case::Case;
use std::f64::consts::PI;

/// How often the messages are passed, and how far each moves toward its new value.
const ROUNDS: usize = 12;
const DAMPING: f64 = 0.7;
/// The most by which a pack's weight changes the log odds of its unlisted fillings.
const MOST_TILT: f64 = 3.0;
/// Stands for no unlisted fillings at all.
const LEAST_ODDS: f64 = 1e-30;
/// How many sizes of filling beyond the listed ones are allowed for.
const UNLISTED_SIZES: usize = 14;
/// Rivals are never weaker than this share of all fillings, which keeps rounding in check.
const LEAST_RIVALS: f64 = 1e-9;

/// A pack or a sack.
#[derive(Clone, Copy)]
struct Member {
    /// The summed odds of its listed fillings, as each would be without this member.
    listed: f64,
    unlisted: f64,
}

impl Member {
    /// The summed odds of its fillings but for one, whose own are `own`.
    #[inline]
    fn rivals(self, own: f64) -> f64 {
        (self.listed - own).max(LEAST_RIVALS * self.listed) + self.unlisted
    }

    /// The odds that it is free for an unlisted filling.
    fn freedom(self) -> f64 {
        1.0 / self.rivals(0.0)
    }
}

/// The odds of each of `fillings`, which are all that a sack has with up to `listed_sizes[sack]` packs.
pub fn odds(case: &Case, rest: &Rest, fillings: &[&Filling], listed_sizes: &[usize]) -> Vec<f64> {
    // The packs, then the sacks. At first, a sack draws the mean number of packs.
    let first_sack = case.weights.len();
    let mut members = vec![
        Member { listed: 0.0, unlisted: rest.open.len() as f64 };
        first_sack + listed_sizes.len()
    ];
    let mut messages = vec![0.0; fillings.iter().map(|filling| filling.packs.len() + 1).sum()];
    let mut odds = vec![0.0; fillings.len()];
    for _ in 0..ROUNDS {
        estimate_unlisted(case, rest, listed_sizes, &mut members);
        let mut first = 0;
        for (filling, odds) in fillings.iter().zip(&mut odds) {
            let own = || filling.packs.iter().copied().chain([first_sack + filling.sacks.start]);
            let messages = &mut messages[first..=first + filling.packs.len()];
            first += messages.len();
            let rivals =
                own().zip(&*messages).map(|(member, &message)| members[member].rivals(message));
            *odds = 1.0 / rivals.product::<f64>();
            for (member, message) in own().zip(messages) {
                let change = DAMPING * (*odds * members[member].rivals(*message) - *message);
                members[member].listed += change;
                *message += change;
            }
        }
    }
    odds
}

/// Sets the odds of each sack's unlisted fillings, and then of each pack's.
fn estimate_unlisted(case: &Case, rest: &Rest, listed_sizes: &[usize], members: &mut [Member]) {
    let (packs, sacks) = members.split_at_mut(case.weights.len());
    let moment = |power: i32| {
        let term = |&pack: &usize| packs[pack].freedom() * (case.weights[pack] as f64).powi(power);
        rest.pool.iter().map(term).sum::<f64>()
    };
    let (mass, mean) = (moment(0), moment(1) / moment(0));
    let variance = (moment(2) / mass - mean * mean).max(1.0);
    // How many packs go into unlisted fillings, and by how much they outweigh as many mean ones.
    let (mut drawn, mut excess) = (f64::MIN_POSITIVE, 0.0);
    for &sack in &rest.open {
        let capacity = case.capacities[sack] as f64;
        let (mut subsets, mut exact, mut packs_in_exact) = (1.0, LEAST_ODDS, 0.0);
        for size in 1..=listed_sizes[sack] + UNLISTED_SIZES {
            subsets *= mass / size as f64;
            if size > listed_sizes[sack] {
                let (distance, spread) =
                    (capacity - size as f64 * mean, 2.0 * size as f64 * variance);
                let density = (-distance * distance / spread).exp() / (PI * spread).sqrt();
                exact += subsets * density;
                packs_in_exact += subsets * density * size as f64;
            }
        }
        sacks[sack].unlisted = exact;
        drawn += packs_in_exact * sacks[sack].freedom();
        excess += (exact * capacity - packs_in_exact * mean) * sacks[sack].freedom();
    }
    for &pack in &rest.pool {
        // If the unlisted fillings are heavy for their size, they draw more of the heavy packs.
        let tilt = excess / drawn * (case.weights[pack] as f64 - mean) / variance;
        let odds = drawn / mass * tilt.clamp(-MOST_TILT, MOST_TILT).exp();
        // Halfway from the old value, since the two estimates feed each other.
        packs[pack].unlisted = (packs[pack].unlisted * odds.max(LEAST_RIVALS)).sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filling_that_starves_another_sack_is_unlikely() {
        // Sack 0 is 1 + 9 or 4 + 6, but sack 1 can only be 4 + 20, and sack 2 only 6 + 30.
        let weights = vec![1, 4, 6, 9, 20, 30];
        let case =
            Case { target: 6, weights, origins: (0..6).collect(), capacities: vec![10, 24, 36] };
        let rest = Rest { pool: (0..6).rev().collect(), open: vec![0, 1, 2] };
        let fillings = [(0, [0, 3]), (0, [1, 2]), (1, [1, 4]), (2, [2, 5])]
            .map(|(sack, packs)| Filling { sacks: sack..sack + 1, packs: packs.to_vec() });
        let odds = odds(&case, &rest, &fillings.each_ref(), &[6; 3]);
        assert!(odds[1] < 0.1 && [0, 2, 3].iter().all(|&likely| odds[likely] > 10.0), "{odds:?}");
    }
}
