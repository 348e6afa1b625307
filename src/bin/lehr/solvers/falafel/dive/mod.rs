//! Rounds the pattern LP, for equal sacks of a small capacity. This is diving, as in Sadykov,
//! Vanderbeck, Pessoa, Tahiri and Uchoa (2019).
//!
//! Each step fixes the patterns that the LP uses whole, and one that it uses in part. If the LP of
//! the rest no longer fits, another is tried. At a dead end, some sacks are emptied again.

mod patterns;

use super::answer::Answer;
use super::case::Case;
use crate::solvers::simplex::Pattern;
use lehr::{Rng, Search};
use patterns::{PatternLp, Relaxed, SACK_ERROR};

/// The most distinct weights, and the most packs × capacity, for which the LP is quick enough.
const MOST_WEIGHTS: usize = 300;
const MOST_CELLS: i64 = 4_000_000;
/// A pattern is ranked by the part of a sack that it fills, less this for each of its packs, since
/// light packs are of more use later, and with this much noise.
const PER_PACK: f64 = 0.1;
const NOISE: f64 = 0.1;
/// How many patterns are tried in one step before that counts as a dead end.
const TRIES: usize = 3;
/// The largest share of the filled sacks that is emptied at a dead end.
const MOST_RELEASED: f64 = 0.5;

pub enum Found {
    Packing(Answer),
    /// The packs do not all fit.
    Proof,
    Nothing,
}

/// Whether [`dive`] can be used for the `count` lightest packs.
pub fn suits(case: &Case, count: usize) -> bool {
    let (weights, capacity) = (&case.weights[..count], case.capacities[0]);
    case.capacities.iter().all(|&other| other == capacity)
        && capacity <= MOST_CELLS / count as i64
        && weights.chunk_by(|a, b| a == b).count() <= MOST_WEIGHTS
}

/// Tries to place the `count` lightest packs.
pub fn dive(case: &Case, count: usize, search: &mut Search) -> Found {
    if case.weights[count - 1] > case.capacities[0] {
        return Found::Proof;
    }
    let weightless = case.weights[..count].partition_point(|&weight| weight == 0);
    let groups = || case.weights[weightless..count].chunk_by(|a, b| a == b);
    let weights = groups().map(|equal| equal[0] as usize).collect();
    let mut lp = PatternLp::new(weights, case.capacities[0] as usize);
    let all: Vec<usize> = groups().map(<[i64]>::len).collect();
    // The sacks that are filled, and the patterns that may stand in for the last of them.
    let (mut filled, mut others): (Vec<Pattern>, Vec<Pattern>) = (Vec::new(), Vec::new());
    loop {
        let mut demand = all.clone();
        for &item in filled.iter().flatten() {
            demand[item] = demand[item].saturating_sub(1);
        }
        let relaxed = match case.capacities.len().checked_sub(filled.len()) {
            Some(sacks) => lp.solve(&demand, sacks, search.budget()),
            None => Relaxed::TooHeavy,
        };
        match relaxed {
            Relaxed::OutOfBudget => return Found::Nothing,
            Relaxed::TooHeavy if filled.is_empty() => return Found::Proof,
            Relaxed::Fits(_) if demand.iter().all(|&count| count == 0) => {
                return Found::Packing(answer(case, weightless, &all, &filled));
            }
            Relaxed::Fits(used) => {
                for (amount, pattern) in &used {
                    filled.extend(vec![pattern.clone(); (amount + SACK_ERROR) as usize]);
                }
                others = best_to_round_up(used, search.rng());
                filled.extend(others.pop());
            }
            Relaxed::TooHeavy => {
                filled.pop();
                if let Some(pattern) = others.pop() {
                    filled.push(pattern);
                } else {
                    let share = MOST_RELEASED * search.rng().unit();
                    filled.retain(|_| !search.rng().chance(share));
                }
            }
        }
    }
}

/// A few of the patterns that the LP uses in part, with the most promising last.
fn best_to_round_up(used: Vec<(f64, Pattern)>, rng: &mut Rng) -> Vec<Pattern> {
    let mut ranked = Vec::new();
    for (amount, pattern) in used {
        let part = amount - (amount + SACK_ERROR).floor();
        if part > SACK_ERROR {
            ranked.push((part - PER_PACK * pattern.len() as f64 + NOISE * rng.unit(), pattern));
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(TRIES).map(|(_, pattern)| pattern).rev().collect()
}

/// Deals out the packs, of which there are `counts` of each weight after the weightless ones.
fn answer(case: &Case, weightless: usize, counts: &[usize], filled: &[Pattern]) -> Answer {
    let mut sacks = vec![None; case.weights.len()];
    sacks[..weightless].fill(Some(0));
    let mut undealt = Vec::new();
    let mut first = weightless;
    for count in counts {
        undealt.push(first..first + count);
        first += count;
    }
    for (sack, pattern) in filled.iter().enumerate() {
        for pack in pattern.iter().filter_map(|&item| undealt[item].next()) {
            sacks[pack] = Some(sack);
        }
    }
    Answer { sacks }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lehr::Budget;

    /// Whether the packs, heaviest last, fit into `rooms`, by trying everything.
    fn fit(weights: &[i64], rooms: &mut [i64]) -> bool {
        let Some((weight, lighter)) = weights.split_last() else { return true };
        (0..rooms.len()).any(|sack| {
            rooms[sack] -= weight;
            let fits = rooms[sack] >= 0 && fit(lighter, rooms);
            rooms[sack] += weight;
            fits
        })
    }

    #[test]
    fn packings_and_proofs_agree_with_brute_force() {
        let (rng, mut packings, mut proofs) = (&mut Rng::new(1), 0, 0);
        for seed in 0..400 {
            let mut weights: Vec<i64> = (0..rng.between(3, 10))
                .map(|_| rng.below([15, 23][seed as usize % 2]) as i64)
                .collect();
            weights.sort_unstable();
            let (count, capacities) = (weights.len(), vec![20; rng.between(1, 4)]);
            let fits = fit(&weights, &mut capacities.clone());
            let case = Case { target: count, weights, origins: (0..count).collect(), capacities };
            match dive(&case, count, &mut Search::new(Budget::iterations(20_000), seed)) {
                Found::Packing(answer) => {
                    assert_eq!(answer.placed(), count);
                    assert!(answer.loads(&case).iter().all(|&load| load <= 20));
                    packings += 1;
                }
                Found::Proof => {
                    assert!(!fits, "{:?}", case.weights);
                    proofs += 1;
                }
                Found::Nothing => assert!(!fits, "{:?}", case.weights),
            }
        }
        assert!(packings > 50 && proofs > 50, "{packings} {proofs}");
    }
}
