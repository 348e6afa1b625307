//! The pattern LP for equal sacks, by column generation (Gilmore and Gomory, 1961).

use crate::solvers::simplex::{Basis, PIVOTS_PER_READING, Pattern, sum};
use lehr::Budget;

/// A pattern must be worth this much more than a sack to enter the basis.
const TOLERANCE: f64 = 1e-7;
/// A count of sacks may be off by this much through rounding.
pub const SACK_ERROR: f64 = 1e-5;
/// The patterns that are kept from one solution for the next.
const MOST_KEPT: usize = 4000;
/// A basis is built anew, and smaller, once no more than this share of its rows have packs left.
const LEAST_ROWS_IN_USE: f64 = 0.8;

pub enum Relaxed {
    /// Patterns, each with the number of sacks that it fills.
    Fits(Vec<(f64, Pattern)>),
    /// Proven: the packs need more sacks.
    TooHeavy,
    OutOfBudget,
}

pub struct PatternLp {
    /// The distinct weights, ascending. A pattern's items are positions in this list.
    weights: Vec<usize>,
    capacity: usize,
    /// Patterns that were useful before, oldest first.
    known: Vec<Pattern>,
    /// The knapsack's best values: for each prefix of the packs, by room.
    table: Vec<f64>,
    /// The rows and the basis of the last solution.
    last: Option<(Vec<usize>, Basis)>,
}

impl PatternLp {
    pub fn new(weights: Vec<usize>, capacity: usize) -> Self {
        Self { weights, capacity, known: Vec::new(), table: Vec::new(), last: None }
    }

    /// Whether `demand` packs of each weight fit into `sacks` if patterns may be used in part.
    pub fn solve(&mut self, demand: &[usize], sacks: usize, budget: &mut Budget) -> Relaxed {
        let (items, mut basis) = self.start(demand, budget);
        let (counts, copies) = self.counts_and_copies(demand, &items);
        let to_items = |rows: &Pattern| rows.iter().map(|&row| items[row]).collect::<Pattern>();
        let mut columns = self.usable(demand, &items);
        let mut fits = true;
        for pivots in 0.. {
            budget.spend(items.len() as u64);
            if pivots % PIVOTS_PER_READING == 0 && budget.exhausted() {
                return Relaxed::OutOfBudget;
            }
            if basis.enter_surplus() {
                continue;
            }
            if let Some(column) = most_valuable(&columns, &basis.duals) {
                basis.enter(column.clone());
                continue;
            }
            if budget.exhausted() {
                return Relaxed::OutOfBudget;
            }
            let (found, most_worth) = self.price(&items, &copies, &basis.duals);
            // No sack holds more than `most_worth`, whether or not the duals are optimal.
            let priced = counts.iter().zip(&basis.duals).filter(|(_, dual)| **dual > TOLERANCE);
            let worth: f64 = priced.map(|(count, dual)| count * dual).sum();
            fits = worth <= (sacks as f64 + SACK_ERROR) * most_worth;
            if !fits || found.is_empty() {
                break;
            }
            self.known.extend(found.iter().map(to_items));
            columns.extend(found);
        }
        self.known.drain(..self.known.len().saturating_sub(MOST_KEPT));
        let used = basis.amounts.iter().zip(&basis.patterns);
        let used = used.filter(|(amount, pattern)| **amount > SACK_ERROR && !pattern.is_empty());
        let used = used.map(|(&amount, pattern)| (amount, to_items(pattern))).collect();
        self.last = Some((items, basis));
        if fits { Relaxed::Fits(used) } else { Relaxed::TooHeavy }
    }

    /// The weight of each row, and a basis that covers `demand`: the last one if it still suits.
    fn start(&mut self, demand: &[usize], budget: &mut Budget) -> (Vec<usize>, Basis) {
        let needed: Vec<usize> = (0..demand.len()).filter(|&item| demand[item] > 0).collect();
        if let Some((items, mut basis)) = self.last.take() {
            budget.spend(items.len().pow(2) as u64);
            if needed.len() as f64 > LEAST_ROWS_IN_USE * items.len() as f64
                && needed.iter().all(|item| items.binary_search(item).is_ok())
                && basis.change_demand(
                    &self.counts_and_copies(demand, &items).0,
                    &self.usable(demand, &items),
                    2 * items.len(),
                    budget,
                )
            {
                return (items, basis);
            }
        }
        let (counts, copies) = self.counts_and_copies(demand, &needed);
        let basis = Basis::new(&counts, &copies);
        (needed, basis)
    }

    /// For each row, the packs that are left, and how many of those one sack holds.
    fn counts_and_copies(&self, demand: &[usize], items: &[usize]) -> (Vec<f64>, Vec<usize>) {
        let row = |&item: &usize| {
            (demand[item] as f64, demand[item].min(self.capacity / self.weights[item]))
        };
        items.iter().map(row).unzip()
    }

    /// The known patterns that need no more packs than are left, in rows.
    fn usable(&self, demand: &[usize], items: &[usize]) -> Vec<Pattern> {
        let is_usable = |pattern: &&Pattern| {
            pattern.chunk_by(|a, b| a == b).all(|equal| equal.len() <= demand[equal[0]])
        };
        let row = |&item: &usize| items.partition_point(|&other| other < item);
        self.known
            .iter()
            .filter(is_usable)
            .map(|pattern| pattern.iter().map(row).collect())
            .collect()
    }

    /// For each row, the best pattern whose heaviest pack is of that row, if it is worth more
    /// than a sack. Also the worth of the best pattern of all.
    ///
    /// It is a knapsack over the packs, lightest first. A pack's line of the table only matters
    /// beside a pack that is at least as heavy, so the lines get shorter as the packs get heavier.
    fn price(&mut self, items: &[usize], copies: &[usize], duals: &[f64]) -> (Vec<Pattern>, f64) {
        let (capacity, width) = (self.capacity, self.capacity + 1);
        let (mut found, mut most_worth, mut lines) = (Vec::new(), 0.0, Vec::new());
        self.table.resize(self.table.len().max(width), 0.0);
        for row in (0..items.len()).filter(|&row| duals[row] > TOLERANCE) {
            let (weight, value) = (self.weights[items[row]], duals[row]);
            for copy in 1..=copies[row] {
                let (last, next) = (lines.len() * width, (lines.len() + 1) * width);
                let worth = value + self.table[last + capacity - weight];
                most_worth = worth.max(most_worth);
                if copy == copies[row] && worth > 1.0 + TOLERANCE {
                    found.push(self.trace(&lines, row, capacity - weight));
                }
                if 2 * weight <= capacity {
                    self.table.resize(self.table.len().max(next + width), 0.0);
                    let (before, after) = self.table[last..].split_at_mut(width);
                    after[..weight].copy_from_slice(&before[..weight]);
                    let choices = before[weight..].iter().zip(&*before);
                    for (cell, (&without, &rest)) in
                        after[weight..width - weight].iter_mut().zip(choices)
                    {
                        *cell = if rest + value > without { rest + value } else { without };
                    }
                    lines.push((row, weight));
                }
            }
        }
        (found, most_worth)
    }

    /// A pack of row `first`, and the best of the packs in `lines` for `room`.
    fn trace(&self, lines: &[(usize, usize)], first: usize, mut room: usize) -> Pattern {
        let (mut pattern, width) = (vec![first], self.capacity + 1);
        for (line, &(row, weight)) in lines.iter().enumerate().rev() {
            if self.table[(line + 1) * width + room] > self.table[line * width + room] {
                pattern.push(row);
                room -= weight;
            }
        }
        pattern
    }
}

/// The column that is worth most, if that is more than a sack.
fn most_valuable<'a>(columns: &'a [Pattern], duals: &[f64]) -> Option<&'a Pattern> {
    let (mut best, mut most_worth) = (None, 1.0 + TOLERANCE / 2.0);
    for column in columns {
        let worth = sum(duals, column);
        if worth > most_worth {
            (best, most_worth) = (Some(column), worth);
        }
    }
    best
}
