//! The annealer that one would write for the shop: it exchanges short strings at random, and
//! recomputes the machines that change. It uses the core's automatic temperatures.

use crate::shop::Shop;
use lehr::models::sequences::Rules;
use lehr::{Model, Schedule, Search, Step};

#[derive(Clone)]
struct Orders<'a> {
    shop: &'a Shop,
    orders: Vec<Vec<usize>>,
    costs: Vec<i64>,
    /// The new orders of the machines that a move changes.
    trial: [Vec<usize>; 2],
}

impl Orders<'_> {
    fn cost_of(&self, machine: usize, order: &[usize]) -> i64 {
        let end = order
            .iter()
            .try_fold(self.shop.start(machine), |state, &job| self.shop.append(&state, job));
        end.and_then(|state| self.shop.cost(&state)).unwrap_or(0)
    }
}

impl Model for Orders<'_> {
    type Cost = i64;
    /// The machines, each with its new cost.
    type Move = [(usize, i64); 2];

    fn cost(&self) -> i64 {
        self.orders.iter().enumerate().map(|(machine, order)| self.cost_of(machine, order)).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, i64)> {
        let (rng, [first, second]) = (&mut step.rng, &mut self.trial);
        let (a, b) = rng.pair_below(self.orders.len(), self.orders.len());
        let mut string = |length: usize| {
            let start = rng.between(0, length);
            start..length.min(start + rng.below(4))
        };
        let (from, to) = (string(self.orders[a].len()), string(self.orders[b].len()));
        first.clone_from(&self.orders[a]);
        second.clone_from(&self.orders[b]);
        if a == b {
            (from.end <= to.start).then_some(())?;
            first.splice(to.clone(), second[from.clone()].iter().copied());
        } else {
            second.splice(to.clone(), first[from.clone()].iter().copied());
        }
        first.splice(from, self.orders[b][to].iter().copied());
        let cost_a = self.cost_of(a, &self.trial[0]);
        let cost_b = if a == b { self.costs[b] } else { self.cost_of(b, &self.trial[1]) };
        Some(([(a, cost_a), (b, cost_b)], cost_a + cost_b - self.costs[a] - self.costs[b]))
    }

    fn apply(&mut self, change: Self::Move) {
        for (&(machine, cost), order) in change.iter().zip(&mut self.trial).rev() {
            std::mem::swap(&mut self.orders[machine], order);
            self.costs[machine] = cost;
        }
    }
}

pub fn anneal(shop: &Shop, jobs: usize, machines: usize, search: &mut Search) -> f64 {
    let orders = (0..machines).map(|machine| (machine..jobs).step_by(machines).collect()).collect();
    let mut start = Orders { shop, orders, costs: Vec::new(), trial: Default::default() };
    start.costs =
        (0..machines).map(|machine| start.cost_of(machine, &start.orders[machine])).collect();
    search.anneal(start, &Schedule::default()).cost as f64
}
