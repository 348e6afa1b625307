//! The travelling salesman, on TSPLIB files with `EUC_2D` distances.
//!
//!     cargo run --release --example tsp -- --input pr1002.tsp --time-ms 3800

mod common;

use lehr::problem::{Reader, Result};
use lehr::{Model, Step};
use std::sync::Arc;

/// New edges only go to one of so many near cities.
const NEIGHBOURS: usize = 6;

/// `[a, b, c, d]` replaces the edges a–b and c–d, which point the same way, by a–c and b–d.
type Exchange = [usize; 4];

#[derive(Clone)]
struct Tour {
    points: Arc<[(f64, f64)]>,
    neighbours: Arc<[[usize; NEIGHBOURS]]>,
    order: Vec<usize>,
    position: Vec<usize>,
}

impl Model for Tour {
    type Cost = i64;
    type Move = [Option<Exchange>; 3];

    const MOVES: &'static [&'static str] = &["2-opt", "3-opt", "or-opt"];

    fn cost(&self) -> i64 {
        self.order.iter().map(|&city| self.distance(city, self.next(city, true))).sum()
    }

    /// Cuts the edge a–b, joins b to a neighbour c and cuts c–d. Then it either closes the tour,
    /// or joins d to a neighbour e and cuts e–f first.
    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, i64)> {
        let (a, choice) = step.rng.pair_below(self.order.len(), 2 * NEIGHBOURS);
        let forward = choice % 2 == 0;
        let b = self.next(a, forward);
        let c = self.neighbours[b][choice / 2];
        let mut delta = self.distance(b, c) - self.distance(a, b);
        // Every gaining move has a start from which each partial sum gains, so give up early.
        if c == a || delta as f64 > step.tolerance {
            return None;
        }
        let d = self.next(c, forward == (step.kind == 2));
        delta -= self.distance(c, d);
        if step.kind == 0 {
            return (d != b)
                .then(|| ([Some([a, b, d, c]), None, None], delta + self.distance(d, a)));
        }
        let e = self.neighbours[d][step.rng.below(NEIGHBOURS)];
        delta += self.distance(d, e);
        if d == a || d == b || e == a || e == c || delta as f64 > step.tolerance {
            return None;
        }
        let is_inside = self.steps(b, e, forward) < self.steps(b, c, forward);
        let f = self.next(e, forward == is_inside);
        let change = match step.kind {
            1 => (f != d).then_some([Some([a, b, d, c]), Some([a, d, f, e]), None])?,
            _ => {
                is_inside.then_some([Some([a, b, c, d]), Some([a, c, f, e]), Some([c, e, b, d])])?
            }
        };
        Some((change, delta - self.distance(e, f) + self.distance(f, a)))
    }

    fn apply(&mut self, exchanges: Self::Move) {
        for [a, b, c, d] in exchanges.into_iter().flatten() {
            let [a, b, c, d] = if self.next(a, true) == b { [a, b, c, d] } else { [d, c, b, a] };
            // Reversing either side gives the same tour, so take the shorter.
            let (first, last) =
                if 2 * self.steps(b, c, true) < self.order.len() { (b, c) } else { (d, a) };
            let (mut i, mut j) = (self.position[first], self.position[last]);
            for _ in 0..self.steps(first, last, true).div_ceil(2) {
                self.order.swap(i, j);
                (self.position[self.order[i]], self.position[self.order[j]]) = (i, j);
                (i, j) = (self.beside(i, true), self.beside(j, false));
            }
        }
    }
}

impl Tour {
    /// Starts by always going to the nearest city that is left.
    fn new(points: Vec<(f64, f64)>) -> Self {
        let mut order: Vec<usize> = (0..points.len()).collect();
        let square = |a: usize, b: usize| {
            ((points[a].0 - points[b].0).powi(2) + (points[a].1 - points[b].1).powi(2)).to_bits()
        };
        // The nearest city in each quadrant comes first, so that clusters stay linked.
        let nearest = |&city: &usize| {
            let others = || order.iter().filter(|&&other| other != city);
            let mut ranked: Vec<_> = others().map(|&other| (square(city, other), other)).collect();
            let side =
                |other: usize| (points[other].0 < points[city].0, points[other].1 < points[city].1);
            for quadrant in [(false, false), (false, true), (true, false), (true, true)] {
                let first = ranked.iter_mut().filter(|entry| side(entry.1) == quadrant).min();
                first.into_iter().for_each(|entry| entry.0 = 0);
            }
            let count = NEIGHBOURS.min(ranked.len());
            ranked.select_nth_unstable(count - 1);
            std::array::from_fn(|rank| ranked[rank % count].1)
        };
        let neighbours = order.iter().map(nearest).collect();
        let mut position = order.clone();
        for i in 1..order.len() {
            let nearest = (i..order.len()).min_by_key(|&j| square(order[i - 1], order[j]));
            order.swap(i, nearest.unwrap_or(i));
            position[order[i]] = i;
        }
        Self { points: points.into(), neighbours, order, position }
    }

    #[inline]
    fn distance(&self, a: usize, b: usize) -> i64 {
        let (a, b) = (self.points[a], self.points[b]);
        (((a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)).sqrt() + 0.5) as i64
    }

    fn beside(&self, position: usize, forward: bool) -> usize {
        let sum = position + if forward { 1 } else { self.order.len() - 1 };
        sum.min(sum.wrapping_sub(self.order.len()))
    }

    fn next(&self, city: usize, forward: bool) -> usize {
        self.order[self.beside(self.position[city], forward)]
    }

    fn steps(&self, from: usize, to: usize, forward: bool) -> usize {
        let (from, to) = if forward { (from, to) } else { (to, from) };
        let difference = self.position[to].wrapping_sub(self.position[from]);
        difference.min(difference.wrapping_add(self.order.len()))
    }
}

fn read(input: &mut Reader) -> Result<Tour> {
    let mut is_euclidean = false;
    loop {
        match input.word("NODE_COORD_SECTION")? {
            word if word == "NODE_COORD_SECTION" => break,
            word => is_euclidean |= word.ends_with("EUC_2D"),
        }
    }
    let mut points = Vec::new();
    while !matches!(input.peek()?, b"" | b"EOF") {
        input.int("a city's number", points.len() + 1..=points.len() + 1)?;
        points.push((input.float("x", -1e9..=1e9)?, input.float("y", -1e9..=1e9)?));
    }
    if !is_euclidean || points.len() < 3 {
        return Err(input.malformed("expected at least three cities with EUC_2D distances"));
    }
    Ok(Tour::new(points))
}

fn main() -> std::process::ExitCode {
    common::run(read, |tour| &tour.order)
}

#[test]
fn deltas_are_right_and_a_grid_is_solved() {
    let grid = (0..36).map(|i| (f64::from(i * 5 % 6 * 10), f64::from(i / 6 * 10))).collect();
    let mut search =
        lehr::Search::new(lehr::Budget::iterations(300_000), 1).with_verified_deltas(true);
    assert_eq!(search.anneal(Tour::new(grid), &lehr::Schedule::between(20.0, 1.0)).cost, 360);
    assert!(search.mismatch().is_none());
}
