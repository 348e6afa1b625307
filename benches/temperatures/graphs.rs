//! Models on sparse random graphs.

use lehr::{Model, Rng, Step};
use std::sync::Arc;

/// Each vertex's neighbours, with the weight of the edge.
type Edges = Arc<Vec<Vec<(usize, f64)>>>;

/// Joins each vertex to `degree / 2` others that are at most `reach` places on.
fn edges(count: usize, degree: usize, reach: usize, weight: fn(&mut Rng) -> f64) -> Edges {
    let (mut rng, mut edges) = (Rng::new(11), vec![Vec::new(); count]);
    for vertex in (0..count).flat_map(|vertex| std::iter::repeat_n(vertex, degree / 2)) {
        let (other, weight) = ((vertex + rng.between(1, reach)) % count, weight(&mut rng));
        edges[vertex].push((other, weight));
        edges[other].push((vertex, weight));
    }
    Arc::new(edges)
}

/// Signs on the vertices, so that the weighted products along the edges are least. A penalty on
/// their sum turns that into cutting a graph in equal halves.
#[derive(Clone)]
pub struct Spins {
    edges: Edges,
    signs: Vec<f64>,
    sum: f64,
    balance: f64,
}

impl Spins {
    pub fn glass(count: usize) -> Self {
        Self::on(edges(count, 6, count - 1, |rng| rng.normal(0.0, 1.0)), 0.0)
    }

    pub fn heavy_tailed(count: usize) -> Self {
        let weight = |rng: &mut Rng| rng.normal(0.0, 2.0).exp() * rng.range(-1.0..1.0f64).signum();
        Self::on(edges(count, 8, count - 1, weight), 0.0)
    }

    pub fn bisection(count: usize) -> Self {
        Self::on(edges(count, 6, count / 8, |_| -1.0), 0.02)
    }

    fn on(edges: Edges, balance: f64) -> Self {
        let signs: Vec<f64> = (0..edges.len()).map(|vertex| [1.0, -1.0][vertex % 2]).collect();
        Self { edges, sum: signs.iter().sum(), signs, balance }
    }

    fn energy(&self, vertex: usize) -> f64 {
        let field: f64 =
            self.edges[vertex].iter().map(|&(other, weight)| weight * self.signs[other]).sum();
        field * self.signs[vertex]
    }
}

impl Model for Spins {
    type Cost = f64;
    type Move = usize;

    fn cost(&self) -> f64 {
        let energies = (0..self.signs.len()).map(|vertex| self.energy(vertex));
        energies.sum::<f64>() / 2.0 + self.balance * self.sum * self.sum
    }

    fn propose(&mut self, step: &mut Step) -> Option<(usize, f64)> {
        let vertex = step.rng.below(self.signs.len());
        let imbalance = (self.sum - 2.0 * self.signs[vertex]).powi(2) - self.sum.powi(2);
        Some((vertex, self.balance * imbalance - 2.0 * self.energy(vertex)))
    }

    fn apply(&mut self, vertex: usize) {
        self.signs[vertex] = -self.signs[vertex];
        self.sum += 2.0 * self.signs[vertex];
    }
}

/// Puts the vertices on a line, so that the edges are short.
#[derive(Clone)]
pub struct Arrangement {
    edges: Edges,
    places: Vec<f64>,
}

impl Arrangement {
    pub fn new(count: usize) -> Self {
        let mut places: Vec<f64> = (0..count).map(|place| place as f64).collect();
        Rng::new(2).shuffle(&mut places);
        Self { edges: edges(count, 4, count / 10, |rng| rng.range(1..=9).into()), places }
    }

    fn length(&self, vertex: usize, place: f64, without: usize) -> f64 {
        let edges = self.edges[vertex].iter().filter(|edge| edge.0 != without);
        edges.map(|&(other, weight)| weight * (self.places[other] - place).abs()).sum()
    }
}

impl Model for Arrangement {
    type Cost = f64;
    type Move = (usize, usize);

    fn cost(&self) -> f64 {
        self.places
            .iter()
            .enumerate()
            .map(|(vertex, &place)| self.length(vertex, place, vertex))
            .sum::<f64>()
            / 2.0
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), f64)> {
        let (a, b) = step.rng.pair_below(self.places.len(), self.places.len());
        let change = |vertex: usize, other: usize| {
            self.length(vertex, self.places[other], other)
                - self.length(vertex, self.places[vertex], other)
        };
        Some(((a, b), change(a, b) + change(b, a)))
    }

    fn apply(&mut self, (a, b): (usize, usize)) {
        self.places.swap(a, b);
    }
}

/// The cheapest vertices such that each vertex is one or has one beside it. One that is left
/// uncovered costs more than any vertex.
#[derive(Clone)]
pub struct Domination {
    edges: Edges,
    chosen: Vec<bool>,
    covers: Vec<i32>,
}

impl Domination {
    const UNCOVERED: i64 = 120;

    pub fn new(count: usize) -> Self {
        Self {
            edges: edges(count, 10, count - 1, |_| 1.0),
            chosen: vec![false; count],
            covers: vec![0; count],
        }
    }

    fn price(vertex: usize) -> i64 {
        20 + (vertex * 7919 % 81) as i64
    }

    fn around(edges: &Edges, vertex: usize) -> impl Iterator<Item = usize> {
        let list = &edges[vertex];
        let is_new = move |&(at, edge): &(usize, &(usize, f64))| {
            list[..at].iter().all(|other| other.0 != edge.0)
        };
        list.iter().enumerate().filter(is_new).map(|(_, edge)| edge.0).chain([vertex])
    }
}

impl Model for Domination {
    type Cost = i64;
    type Move = usize;

    fn cost(&self) -> i64 {
        let prices: i64 =
            (0..self.chosen.len()).filter(|&vertex| self.chosen[vertex]).map(Self::price).sum();
        prices + Self::UNCOVERED * self.covers.iter().filter(|&&count| count == 0).count() as i64
    }

    fn propose(&mut self, step: &mut Step) -> Option<(usize, i64)> {
        let vertex = step.rng.below(self.chosen.len());
        let own = i32::from(self.chosen[vertex]);
        let alone =
            Self::around(&self.edges, vertex).filter(|&other| self.covers[other] == own).count();
        let adding = Self::price(vertex) - Self::UNCOVERED * alone as i64;
        Some((vertex, if self.chosen[vertex] { -adding } else { adding }))
    }

    fn apply(&mut self, vertex: usize) {
        self.chosen[vertex] ^= true;
        for other in Self::around(&self.edges, vertex) {
            self.covers[other] += if self.chosen[vertex] { 1 } else { -1 };
        }
    }
}
