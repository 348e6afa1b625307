//! Models on which no constant of the method was chosen. Keep it that way.

use lehr::{Goal, Model, Rng, Step};
use std::sync::Arc;

/// Weighted MAX-3SAT: the least weight of clauses that no literal makes true.
#[derive(Clone)]
pub struct Clauses {
    /// For each variable, its clauses and the value that satisfies each.
    occurrences: Arc<Vec<Vec<(usize, bool)>>>,
    values: Vec<bool>,
    true_literals: Vec<u8>,
}

impl Clauses {
    pub fn new(variables: usize) -> Self {
        let (mut rng, mut occurrences) = (Rng::new(21), vec![Vec::new(); variables]);
        let mut true_literals = vec![0; 6 * variables];
        for (clause, count) in true_literals.iter_mut().enumerate() {
            for third in 0..3 {
                let wanted = rng.chance(0.5);
                occurrences[3 * rng.below(variables / 3) + third].push((clause, wanted));
                *count += u8::from(!wanted);
            }
        }
        Self { occurrences: Arc::new(occurrences), values: vec![false; variables], true_literals }
    }

    fn weight(clause: usize) -> i64 {
        1 + (clause * 7919 % 100) as i64
    }
}

impl Model for Clauses {
    type Cost = i64;
    type Move = usize;

    fn cost(&self) -> i64 {
        let clauses = 0..self.true_literals.len();
        clauses.filter(|&clause| self.true_literals[clause] == 0).map(Self::weight).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(usize, i64)> {
        let variable = step.rng.below(self.values.len());
        let change = |&(clause, wanted): &(usize, bool)| match self.true_literals[clause] {
            0 => -Self::weight(clause),
            1 if self.values[variable] == wanted => Self::weight(clause),
            _ => 0,
        };
        Some((variable, self.occurrences[variable].iter().map(change).sum()))
    }

    fn apply(&mut self, variable: usize) {
        self.values[variable] ^= true;
        for &(clause, wanted) in &self.occurrences[variable] {
            let count = &mut self.true_literals[clause];
            *count = if self.values[variable] == wanted { *count + 1 } else { *count - 1 };
        }
    }
}

/// The cells of a chip on a grid, so that the wires between them are short.
#[derive(Clone)]
pub struct Chip {
    wires: Arc<Vec<Vec<usize>>>,
    places: Vec<[i32; 2]>,
}

impl Chip {
    pub fn new(side: usize) -> Self {
        let (mut rng, count) = (Rng::new(22), side * side);
        let mut wires = vec![Vec::new(); count];
        for cell in (0..count).chain(0..count) {
            let other = (cell + (count as f64).powf(rng.unit()) as usize) % count;
            wires[cell].push(other);
            wires[other].push(cell);
        }
        let mut places: Vec<_> =
            (0..count).map(|at| [at / side, at % side].map(|x| x as i32)).collect();
        rng.shuffle(&mut places);
        Self { wires: Arc::new(wires), places }
    }

    fn length(&self, cell: usize, [x, y]: [i32; 2], without: usize) -> i32 {
        let ends = self.wires[cell].iter().filter(|&&other| other != without);
        ends.map(|&other| (self.places[other][0] - x).abs() + (self.places[other][1] - y).abs())
            .sum()
    }
}

impl Model for Chip {
    type Cost = i32;
    type Move = (usize, usize);

    fn cost(&self) -> i32 {
        (0..self.places.len()).map(|cell| self.length(cell, self.places[cell], cell)).sum::<i32>()
            / 2
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), i32)> {
        let (a, b) = step.rng.pair_below(self.places.len(), self.places.len());
        let change = |cell: usize, other: usize| {
            self.length(cell, self.places[other], other)
                - self.length(cell, self.places[cell], other)
        };
        Some(((a, b), change(a, b) + change(b, a)))
    }

    fn apply(&mut self, (a, b): (usize, usize)) {
        self.places.swap(a, b);
    }
}

/// A combinatorial auction: the most valuable bids. Each item that is sold twice costs a billion.
#[derive(Clone)]
pub struct Auction {
    bids: Arc<Vec<(f64, Vec<usize>)>>,
    is_won: Vec<bool>,
    sales: Vec<i32>,
}

impl Auction {
    const PENALTY: f64 = 1e9;

    pub fn new(items: usize) -> Self {
        let mut rng = Rng::new(23);
        let bid = |_| {
            let (first, stride) = (rng.below(items), rng.between(1, 30));
            let bundle: Vec<_> =
                (0..rng.between(2, 6)).map(|k| (first + k * stride) % items).collect();
            (bundle.len() as f64 * rng.range(0.5..1.5), bundle)
        };
        let bids = Arc::new((0..3 * items).map(bid).collect());
        Self { bids, is_won: vec![false; 3 * items], sales: vec![0; items] }
    }
}

impl Model for Auction {
    type Cost = f64;
    type Move = usize;
    const GOAL: Goal = Goal::Maximise;

    fn cost(&self) -> f64 {
        let won = self.bids.iter().zip(&self.is_won).filter(|bid| *bid.1);
        let oversold: i32 = self.sales.iter().map(|sales| (sales - 1).max(0)).sum();
        won.map(|bid| bid.0.0).sum::<f64>() - Self::PENALTY * f64::from(oversold)
    }

    fn propose(&mut self, step: &mut Step) -> Option<(usize, f64)> {
        let bid = step.rng.below(self.bids.len());
        let ((value, bundle), own) = (&self.bids[bid], i32::from(self.is_won[bid]));
        let clashes = bundle.iter().filter(|&&item| self.sales[item] > own).count();
        let worth = value - Self::PENALTY * clashes as f64;
        Some((bid, if self.is_won[bid] { -worth } else { worth }))
    }

    fn apply(&mut self, bid: usize) {
        self.is_won[bid] ^= true;
        for &item in &self.bids[bid].1 {
            self.sales[item] += if self.is_won[bid] { 1 } else { -1 };
        }
    }
}
