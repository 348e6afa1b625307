//! Near points, from a k-d tree. Whatever runs out of time is finished roughly instead.

use lehr::Budget;
use std::ops::Range;
use std::time::Duration;

pub type Point = [f64; 2];

const LEAF_SIZE: usize = 8;
const CITIES_PER_READING: usize = 64;
/// For each city, the time to finish roughly, to score the tour and to print it.
const FINISHING: Duration = Duration::from_nanos(300);

#[inline]
pub fn square(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// Node `n` has the children `2n` and `2n + 1`, which share its range of `cities` in halves.
pub struct Map {
    cities: Vec<(Point, usize)>,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    low: Point,
    high: Point,
    is_used_up: bool,
}

struct Query<F> {
    from: Point,
    /// For each axis, whether the city must be lower there or must not.
    quadrant: Option<[bool; 2]>,
    is_wanted: F,
    /// The square of the distance, and the index in `cities`.
    best: (f64, Option<usize>),
}

impl Map {
    pub fn new(points: &[Point], budget: &mut Budget) -> Self {
        budget.reserve(FINISHING * points.len() as u32);
        let nodes = vec![Node::default(); 2 * points.len().div_ceil(LEAF_SIZE).next_power_of_two()];
        let mut map = Self { cities: points.iter().copied().zip(0..).collect(), nodes };
        map.split(1, 0..points.len(), budget);
        map
    }

    fn split(&mut self, node: usize, range: Range<usize>, budget: &mut Budget) {
        let cities = &mut self.cities[range.clone()];
        let (mut low, mut high) = (cities[0].0, cities[0].0);
        for (point, _) in &*cities {
            low = [low[0].min(point[0]), low[1].min(point[1])];
            high = [high[0].max(point[0]), high[1].max(point[1])];
        }
        self.nodes[node] = Node { low, high, is_used_up: false };
        let Some([left, right]) = halves(&range).filter(|_| !budget.out_of_time()) else { return };
        let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
        cities.select_nth_unstable_by(left.len(), |a, b| a.0[axis].total_cmp(&b.0[axis]));
        self.split(2 * node, left, budget);
        self.split(2 * node + 1, right, budget);
    }

    /// For each city, the nearest in each quadrant, so that clusters stay linked, and then the nearest others.
    pub fn neighbours<const COUNT: usize>(&self, budget: &mut Budget) -> Vec<[usize; COUNT]> {
        let (mut all, mut has_time) = (vec![[0; COUNT]; self.cities.len()], true);
        let mut found = Vec::new();
        for (index, &(from, city)) in self.cities.iter().enumerate() {
            has_time = has_time && (index % CITIES_PER_READING > 0 || !budget.out_of_time());
            let mut quadrants =
                [[false, false], [false, true], [true, false], [true, true]].into_iter();
            found.clear();
            while has_time && found.len() < COUNT.min(self.cities.len() - 1) {
                let is_new = |other| other != index && !found.contains(&other);
                found.extend(self.nearest(from, quadrants.next(), is_new));
            }
            found.extend(found.is_empty().then_some((index + 1) % self.cities.len()));
            all[city] = std::array::from_fn(|rank| self.cities[found[rank % found.len()]].1);
        }
        all
    }

    /// The order of always going to the nearest city that is left.
    pub fn nearest_first(mut self, budget: &mut Budget) -> Vec<usize> {
        let (mut order, mut is_left) = (Vec::new(), vec![true; self.cities.len()]);
        let mut from = self.cities[0].0;
        while (order.len() % CITIES_PER_READING > 0 || !budget.out_of_time())
            && let Some(index) = self.nearest(from, None, |other| is_left[other])
        {
            is_left[index] = false;
            self.note_visit(1, 0..is_left.len(), index, &is_left);
            from = self.cities[index].0;
            order.push(self.cities[index].1);
        }
        order
            .extend(self.cities.iter().zip(is_left).filter(|entry| entry.1).map(|entry| entry.0.1));
        order
    }

    fn note_visit(&mut self, node: usize, range: Range<usize>, index: usize, is_left: &[bool]) {
        self.nodes[node].is_used_up = match halves(&range) {
            None => !is_left[range].contains(&true),
            Some(halves) => {
                let side = usize::from(halves[1].contains(&index));
                self.note_visit(2 * node + side, halves[side].clone(), index, is_left);
                self.nodes[2 * node].is_used_up && self.nodes[2 * node + 1].is_used_up
            }
        };
    }

    fn nearest(
        &self,
        from: Point,
        quadrant: Option<[bool; 2]>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut query = Query { from, quadrant, is_wanted, best: (f64::INFINITY, None) };
        self.search(1, 0..self.cities.len(), &mut query);
        query.best.1
    }

    fn search(&self, node: usize, range: Range<usize>, query: &mut Query<impl Fn(usize) -> bool>) {
        let Some(halves) = halves(&range) else {
            for index in range {
                let point = self.cities[index].0;
                let distance = query.square_to(point, point);
                if distance < query.best.0 && (query.is_wanted)(index) {
                    query.best = (distance, Some(index));
                }
            }
            return;
        };
        let children = [self.nodes[2 * node], self.nodes[2 * node + 1]];
        let distances = children.map(|child| query.square_to(child.low, child.high));
        let nearer = usize::from(distances[1] < distances[0]);
        for side in [nearer, 1 - nearer] {
            if distances[side] < query.best.0 && !children[side].is_used_up {
                self.search(2 * node + side, halves[side].clone(), query);
            }
        }
    }
}

impl<F> Query<F> {
    /// To a box, or infinite if none of it is in the quadrant.
    fn square_to(&self, low: Point, high: Point) -> f64 {
        let from = self.from;
        let reaches = |axis: usize, is_lower| {
            if is_lower { low[axis] < from[axis] } else { high[axis] >= from[axis] }
        };
        if self.quadrant.is_some_and(|sides| !reaches(0, sides[0]) || !reaches(1, sides[1])) {
            return f64::INFINITY;
        }
        square(from, [0, 1].map(|axis| from[axis].max(low[axis]).min(high[axis])))
    }
}

/// `None` for a leaf.
fn halves(range: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let middle = range.start.midpoint(range.end);
    (range.len() > LEAF_SIZE).then_some([range.start..middle, middle..range.end])
}

#[test]
fn it_agrees_with_a_full_scan_and_needs_no_time() {
    let rng = &mut lehr::Rng::new(1);
    for count in 3..120 {
        let points: Vec<Point> =
            (0..count).map(|_| [(); 2].map(|()| rng.below(30) as f64)).collect();
        let nearest = |city: usize, others: &[usize]| {
            let others = others.iter().filter(|&&other| other != city);
            others.map(|&other| square(points[city], points[other])).fold(f64::INFINITY, f64::min)
        };
        for (mut budget, is_exact) in
            [(Budget::iterations(0), true), (Budget::time(Duration::ZERO), false)]
        {
            let map = Map::new(&points, &mut budget);
            let (neighbours, mut order) =
                (map.neighbours::<6>(&mut budget), map.nearest_first(&mut budget));
            for (step, &city) in order.iter().enumerate().filter(|_| is_exact) {
                assert_eq!(nearest(city, &neighbours[city]), nearest(city, &order));
                assert_eq!(
                    nearest(city, &order[step..count.min(step + 2)]),
                    nearest(city, &order[step..])
                );
            }
            order.sort_unstable();
            assert!(order.iter().copied().eq(0..count));
            assert!(order.iter().all(|city| !neighbours[*city].contains(city)));
        }
    }
}
