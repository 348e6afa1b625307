//! Models of points in the plane.

use lehr::{Model, Rng, Step};
use std::sync::Arc;

type Point = [f64; 2];

fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Points in clusters whose sizes differ by a factor of up to `spread`.
fn points(count: usize, spread: f64) -> Vec<Point> {
    let (mut rng, mut points) = (Rng::new(4), Vec::new());
    while points.len() < count {
        let (centre, size) = ([rng.unit(), rng.unit()], 0.2 / spread.powf(rng.unit()));
        points.extend((0..25).map(|_| centre.map(|middle| 1000.0 * rng.normal(middle, size))));
    }
    points
}

/// A round trip by 2-opt between a city and one of its nearest. It starts from the
/// nearest-neighbour tour.
#[derive(Clone)]
pub struct Trip {
    cities: Arc<Vec<(Point, Vec<usize>)>>,
    order: Vec<usize>,
    places: Vec<usize>,
}

impl Trip {
    pub fn new(count: usize, spread: f64, nearest: usize) -> Self {
        let points = points(count, spread);
        let gap = |a: usize, b: usize| distance(points[a], points[b]).to_bits();
        let near = |city: usize| {
            let mut others: Vec<usize> = (0..count).filter(|&other| other != city).collect();
            others.select_nth_unstable_by_key(nearest.min(count - 2), |&other| gap(city, other));
            (points[city], others[..nearest].to_vec())
        };
        let (mut order, mut places) = (Vec::from_iter(0..count), vec![0; count]);
        for place in 1..count {
            let next = (place..count).min_by_key(|&at| gap(order[place - 1], order[at]));
            order.swap(place, next.unwrap_or(place));
            places[order[place]] = place;
        }
        Self { cities: Arc::new((0..count).map(near).collect()), order, places }
    }

    fn between(&self, from: usize, to: usize) -> f64 {
        let point = |place: usize| self.cities[self.order[place % self.order.len()]].0;
        distance(point(from), point(to))
    }
}

impl Model for Trip {
    type Cost = f64;
    type Move = (usize, usize);

    fn cost(&self) -> f64 {
        (0..self.order.len()).map(|place| self.between(place, place + 1)).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), f64)> {
        let count = self.order.len();
        let (here, choice) = step.rng.pair_below(count, 2 * self.cities[0].1.len());
        let there = self.places[self.cities[self.order[here]].1[choice / 2]];
        let [a, b] = [here, there].map(|place| (place + count - choice % 2) % count);
        let (a, b) = (a.min(b), a.max(b));
        let delta = self.between(a, b) + self.between(a + 1, b + 1)
            - self.between(a, a + 1)
            - self.between(b, b + 1);
        (b > a + 1).then_some(((a + 1, b), delta))
    }

    fn apply(&mut self, (first, last): (usize, usize)) {
        self.order[first..=last].reverse();
        (first..=last).for_each(|place| self.places[self.order[place]] = place);
    }
}

/// Discs of many sizes in a square, with as little overlap as can be. Steps span four decades.
#[derive(Clone)]
pub struct Discs(Vec<(Point, f64)>);

impl Discs {
    pub fn new(count: usize) -> Self {
        let mut rng = Rng::new(8);
        let radii: Vec<f64> = (0..count).map(|_| 4f64.powf(rng.unit())).collect();
        let scale = (0.86
            / radii.iter().map(|radius| std::f64::consts::PI * radius * radius).sum::<f64>())
        .sqrt();
        Self(
            radii
                .iter()
                .map(|radius| ([0.5; 2].map(|_| rng.range(0.2..0.8)), radius * scale))
                .collect(),
        )
    }

    fn overlap(&self, disc: usize, centre: Point) -> f64 {
        let others = self.0.iter().enumerate().filter(|other| other.0 != disc);
        others
            .map(|(_, &(other, radius))| {
                (radius + self.0[disc].1 - distance(centre, other)).max(0.0).powi(2)
            })
            .sum()
    }
}

impl Model for Discs {
    type Cost = f64;
    type Move = (usize, Point);

    fn cost(&self) -> f64 {
        (0..self.0.len()).map(|disc| self.overlap(disc, self.0[disc].0)).sum::<f64>() / 2.0
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, Point), f64)> {
        let (disc, reach) = (step.rng.below(self.0.len()), 1e-4f64.powf(step.rng.unit()));
        let (old, radius) = self.0[disc];
        let new = old.map(|at| (at + step.rng.range(-reach..reach)).clamp(radius, 1.0 - radius));
        Some(((disc, new), self.overlap(disc, new) - self.overlap(disc, old)))
    }

    fn apply(&mut self, (disc, centre): (usize, Point)) {
        self.0[disc].0 = centre;
    }
}

/// A few depots among many customers. Each move scores everything anew, so few moves are made.
#[derive(Clone)]
pub struct Depots {
    customers: Arc<Vec<Point>>,
    depots: Vec<usize>,
}

impl Depots {
    pub fn new(customers: usize, depots: usize) -> Self {
        Self { customers: Arc::new(points(customers, 10.0)), depots: (0..depots).collect() }
    }
}

impl Model for Depots {
    type Cost = f64;
    /// A depot, and where it was.
    type Move = (usize, usize);
    const APPLIES_FIRST: bool = true;

    fn cost(&self) -> f64 {
        let nearest = |&customer: &Point| {
            self.depots
                .iter()
                .map(|&depot| distance(customer, self.customers[depot]))
                .fold(f64::MAX, f64::min)
        };
        self.customers.iter().map(nearest).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), f64)> {
        let ((depot, place), before) =
            (step.rng.pair_below(self.depots.len(), self.customers.len()), self.cost());
        let old = std::mem::replace(&mut self.depots[depot], place);
        Some(((depot, old), self.cost() - before))
    }

    fn apply(&mut self, _: (usize, usize)) {}

    fn undo(&mut self, (depot, old): (usize, usize)) {
        self.depots[depot] = old;
    }
}
