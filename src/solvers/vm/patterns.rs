//! The pattern LP: the fewest nodes, fractions allowed, that hold a given number of each flavour.
//!
//! It is solved by column generation. Only its dual prices are used, and they are scaled by an
//! exact knapsack, so rounding errors or an early stop weaken the bound but cannot break it.

use super::case::Size;
use lehr::Budget;

/// No node can hold VMs whose prices add up to more than this.
pub const NODE_PRICE: i32 = 1 << 26;
/// The knapsack steps that one solution may take in all.
const WORK: usize = 200_000_000;
const MOST_CELLS: usize = 1 << 20;
const MOST_PIVOTS: usize = 400;
const EPSILON: f64 = 1e-9;

/// A price for each of `sizes` that makes `demand` as dear as possible.
pub fn prices(capacity: Size, sizes: &[Size], demand: &[f64], budget: &mut Budget) -> Vec<i32> {
    let mut best = (0.0, vec![0; sizes.len()]);
    let cells = (capacity.memory as usize + 1) * (capacity.cores as usize + 1);
    if cells > MOST_CELLS {
        return best.1;
    }
    let mut basis = Basis::new(capacity, sizes, demand);
    let (mut table, mut work) = (vec![0; cells], 0);
    for _ in 0..MOST_PIVOTS {
        let duals = basis.duals();
        let mut column = vec![0.0; sizes.len()];
        if let Some(flavour) = duals.iter().position(|&dual| dual < -EPSILON) {
            column[flavour] = -1.0;
            basis.enter(&column, 0.0);
            continue;
        }
        if work > WORK || budget.out_of_time() {
            break;
        }
        // Scaled so that no pattern, which is worth at most its mix of pure patterns, overflows.
        let most = |size: &Size| f64::from(copies(capacity, *size));
        let ceiling: f64 = duals.iter().zip(sizes).map(|(dual, size)| dual * most(size)).sum();
        let scale = f64::from(1 << 30) / ceiling.max(1.0);
        let values: Vec<i32> = duals.iter().map(|dual| (dual * scale) as i32).collect();
        let dearest = knapsack(capacity, sizes, &values, &mut table, &mut column, &mut work).max(1);
        let scaled =
            |&value: &i32| (i64::from(value) * i64::from(NODE_PRICE) / i64::from(dearest)) as i32;
        let prices: Vec<i32> = values.iter().map(scaled).collect();
        let worth: f64 =
            prices.iter().zip(demand).map(|(&price, count)| f64::from(price) * count).sum();
        if worth > best.0 {
            best = (worth, prices);
        }
        if f64::from(dearest) <= scale * (1.0 + 1e-6) {
            break;
        }
        basis.enter(&column, 1.0);
    }
    best.1
}

/// How many of `size` fit on a node. A size that lacks a resource is left out of the LP, as 0.
fn copies(capacity: Size, size: Size) -> i16 {
    if size.memory == 0 || size.cores == 0 {
        return 0;
    }
    (capacity.memory / size.memory).min(capacity.cores / size.cores)
}

/// The most valuable pattern, into `counts`, and its value.
fn knapsack(
    capacity: Size,
    sizes: &[Size],
    values: &[i32],
    table: &mut [i32],
    counts: &mut [f64],
    work: &mut usize,
) -> i32 {
    // A row runs over memory, which is usually the longer side and so the one to vectorise.
    let width = capacity.memory as usize + 1;
    let is_dominated = |i: usize| {
        (0..sizes.len()).any(|j| j != i && values[j] >= values[i] && sizes[i].holds(sizes[j]))
    };
    let useful: Vec<usize> =
        (0..sizes.len()).filter(|&i| values[i] > 0 && !is_dominated(i)).collect();
    table.fill(0);
    for cores in 1..=capacity.cores as usize {
        let (above, row) = table.split_at_mut(cores * width);
        for &i in useful.iter().filter(|&&i| sizes[i].cores as usize <= cores) {
            let before = &above[(cores - sizes[i].cores as usize) * width..];
            for (cell, before) in row[sizes[i].memory as usize..width].iter_mut().zip(before) {
                *cell = (*cell).max(before + values[i]);
            }
        }
    }
    *work += table.len() * useful.len();
    let value = |room: Size| table[room.cores as usize * width + room.memory as usize];
    let mut room = capacity;
    while let Some(&i) = useful
        .iter()
        .find(|&&i| room.holds(sizes[i]) && value(room - sizes[i]) + values[i] == value(room))
    {
        counts[i] += 1.0;
        room = room - sizes[i];
    }
    value(capacity)
}

/// A simplex basis with its inverse.
struct Basis {
    inverse: Vec<Vec<f64>>,
    amounts: Vec<f64>,
    costs: Vec<f64>,
}

impl Basis {
    /// Starts with a pattern of one flavour for each flavour.
    fn new(capacity: Size, sizes: &[Size], demand: &[f64]) -> Self {
        let mut basis = Self { inverse: Vec::new(), amounts: Vec::new(), costs: Vec::new() };
        for (i, &size) in sizes.iter().enumerate() {
            let copies = f64::from(copies(capacity, size));
            basis.inverse.push(vec![0.0; sizes.len()]);
            basis.inverse[i][i] = 1.0 / copies.max(1.0);
            basis.amounts.push(demand[i] / copies.max(1.0));
            basis.costs.push(copies.min(1.0));
        }
        basis
    }

    fn duals(&self) -> Vec<f64> {
        let dual =
            |j: usize| self.inverse.iter().zip(&self.costs).map(|(row, cost)| row[j] * cost).sum();
        (0..self.costs.len()).map(dual).collect()
    }

    fn enter(&mut self, column: &[f64], cost: f64) {
        let rate = |row: &Vec<f64>| row.iter().zip(column).map(|(a, b)| a * b).sum();
        let rates: Vec<f64> = self.inverse.iter().map(rate).collect();
        let ratio = |&i: &usize| ordered_float::OrderedFloat(self.amounts[i] / rates[i]);
        let Some(leaving) = (0..rates.len()).filter(|&i| rates[i] > EPSILON).min_by_key(ratio)
        else {
            return;
        };
        let pivot: Vec<f64> = self.inverse[leaving].iter().map(|a| a / rates[leaving]).collect();
        let amount = self.amounts[leaving] / rates[leaving];
        for (i, rate) in rates.iter().enumerate() {
            self.inverse[i].iter_mut().zip(&pivot).for_each(|(a, p)| *a -= rate * p);
            self.amounts[i] -= rate * amount;
        }
        (self.inverse[leaving], self.amounts[leaving], self.costs[leaving]) = (pivot, amount, cost);
    }
}
