//! The pattern LP: the fewest nodes, fractions allowed, that hold a given number of each flavour.
//!
//! It is solved by column generation (Gilmore and Gomory, 1961). Only its dual prices are used, and they are scaled by an
//! exact knapsack, so rounding errors or an early stop weaken the bound but cannot break it.

use super::case::Size;
use crate::solvers::simplex::{Basis, Pattern};
use lehr::Budget;

/// No node can hold VMs whose prices add up to more than this.
pub const NODE_PRICE: i32 = 1 << 26;
/// What a cell of the basis costs in a pivot, in knapsack steps.
const PIVOT_WORK: usize = 4;
/// The knapsack steps between two readings of the clock.
const CLOCK_INTERVAL: usize = 1 << 22;
/// The LP counts as solved when no pattern is worth more than one node by this share.
const TOLERANCE: f64 = 1e-6;

/// A price for each of `sizes` that makes `demand` as dear as possible. No size lacks a resource.
///
/// It takes its steps out of `work`, and stops early if that runs out.
pub fn prices(
    capacity: Size,
    sizes: &[Size],
    demand: &[f64],
    work: &mut usize,
    budget: &mut Budget,
) -> Vec<i32> {
    let copies =
        |size: &Size| (capacity.memory / size.memory).min(capacity.cores / size.cores) as usize;
    let copies: Vec<usize> = sizes.iter().map(copies).collect();
    let mut basis = Basis::new(demand, &copies);
    let mut table = vec![0; (capacity.memory as usize + 1) * (capacity.cores as usize + 1)];
    let (mut best, mut best_worth) = (vec![0; sizes.len()], 0.0);
    while *work > 0 && !budget.out_of_time() {
        *work = work.saturating_sub(PIVOT_WORK * sizes.len().pow(2) + 1);
        if basis.enter_surplus() {
            continue;
        }
        // Scaled so that no pattern, which is worth at most its mix of pure patterns, overflows.
        let ceiling: f64 =
            basis.duals.iter().zip(&copies).map(|(dual, &most)| dual * most as f64).sum();
        let scale = f64::from(1 << 30) / ceiling.max(1.0);
        let values: Vec<i32> = basis.duals.iter().map(|dual| (dual * scale) as i32).collect();
        let Some(pattern) = knapsack(capacity, sizes, &values, &mut table, work, budget) else {
            break;
        };
        let dearest = pattern.iter().map(|&row| i64::from(values[row])).sum::<i64>().max(1);
        let scaled = |&value: &i32| (i64::from(value) * i64::from(NODE_PRICE) / dearest) as i32;
        let prices: Vec<i32> = values.iter().map(scaled).collect();
        let worth = prices.iter().zip(demand).map(|(&price, count)| f64::from(price) * count).sum();
        if worth > best_worth {
            (best, best_worth) = (prices, worth);
        }
        if dearest as f64 <= scale * (1.0 + TOLERANCE) {
            break;
        }
        basis.enter(pattern);
    }
    best
}

/// The most valuable pattern, unless time runs out.
fn knapsack(
    capacity: Size,
    sizes: &[Size],
    values: &[i32],
    table: &mut [i32],
    work: &mut usize,
    budget: &mut Budget,
) -> Option<Pattern> {
    // A row runs over memory, which is usually the longer side and so the one to vectorise.
    let width = capacity.memory as usize + 1;
    let is_dominated = |i: usize| {
        (0..sizes.len()).any(|j| j != i && values[j] >= values[i] && sizes[i].holds(sizes[j]))
    };
    let useful: Vec<usize> =
        (0..sizes.len()).filter(|&i| values[i] > 0 && !is_dominated(i)).collect();
    table.fill(0);
    let rows_per_reading = CLOCK_INTERVAL.div_ceil(width * useful.len().max(1));
    for cores in 1..=capacity.cores as usize {
        if cores % rows_per_reading == 0 && budget.out_of_time() {
            return None;
        }
        let (above, row) = table.split_at_mut(cores * width);
        for &i in useful.iter().filter(|&&i| sizes[i].cores as usize <= cores) {
            let before = &above[(cores - sizes[i].cores as usize) * width..];
            for (cell, before) in row[sizes[i].memory as usize..width].iter_mut().zip(before) {
                *cell = (*cell).max(before + values[i]);
            }
        }
    }
    *work = work.saturating_sub(table.len() * useful.len());
    let value = |room: Size| table[room.cores as usize * width + room.memory as usize];
    let (mut room, mut pattern) = (capacity, Pattern::new());
    while let Some(&i) = useful
        .iter()
        .find(|&&i| room.holds(sizes[i]) && value(room - sizes[i]) + values[i] == value(room))
    {
        pattern.push(i);
        room = room - sizes[i];
    }
    Some(pattern)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn a_large_knapsack_stops_when_time_runs_out() {
        let capacity = Size { memory: 1000, cores: 1000 };
        let sizes: Vec<Size> = (0..8).map(|i| Size { memory: 400 + i, cores: 400 - i }).collect();
        let mut table = vec![0; 1001 * 1001];
        let mut solve = |mut budget: Budget| {
            knapsack(capacity, &sizes, &[1; 8], &mut table, &mut 0, &mut budget)
        };
        assert_eq!(solve(Budget::iterations(0)), Some(vec![0, 0]));
        assert_eq!(solve(Budget::time(Duration::ZERO)), None);
    }
}
