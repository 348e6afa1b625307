//! Routing problems on `Sequences`, on generated cases.

use lehr::Rng;
use lehr::models::sequences::{Rules, Sequences};

const HORIZON: i32 = 6000;

/// Stop 0 is the depot, and item i is stop i + 1.
pub struct Roads {
    distances: Vec<i32>,
    stops: Vec<Trip>,
    capacity: i32,
}

/// Some stops in a row. Started between `earliest` and `latest`, they take `duration`.
#[derive(Clone, Copy, PartialEq)]
pub struct Trip {
    first: usize,
    last: usize,
    distance: i32,
    /// How much the load has grown by the end, and at the most.
    load: i32,
    peak: i32,
    duration: i32,
    earliest: i32,
    latest: i32,
}

impl Roads {
    /// Clients in a square, of whom a van takes about twelve.
    pub fn plane(clients: usize) -> Self {
        let rng = &mut Rng::new(41);
        let points = Vec::from_iter((0..=clients).map(|_| [rng.unit(), rng.unit()]));
        let from = |&[x, y]: &[f64; 2]| {
            points.iter().map(move |[u, v]| (1000.0 * (x - u).hypot(y - v)).round() as i32)
        };
        let loads = (0..clients).map(|_| rng.range(1..=99));
        Self::new(points.iter().flat_map(from).collect(), loads, 600)
    }

    /// The same, where each client has a tenth of the day.
    pub fn windows(clients: usize) -> Self {
        let (mut roads, rng) = (Self::plane(clients), &mut Rng::new(42));
        roads.stops[0].latest = HORIZON;
        for stop in &mut roads.stops[1..] {
            stop.earliest = rng.range(HORIZON / 5..HORIZON * 3 / 5);
            (stop.latest, stop.duration) = (stop.earliest + HORIZON / 10, 50);
        }
        roads
    }

    /// Each even item is a pickup, and the next its delivery. No trip is longer than the day.
    pub fn deliveries(requests: usize) -> Self {
        let (plane, rng) = (Self::plane(2 * requests), &mut Rng::new(43));
        let loads = (0..requests).map(|_| rng.range(1..=99)).flat_map(|size| [size, -size]);
        let mut roads = Self::new(plane.distances, loads, 250);
        roads.stops[0].latest = HORIZON;
        roads
    }

    /// One van, and distances without any geometry.
    pub fn random(clients: usize) -> Self {
        let rng = &mut Rng::new(44);
        let distances = (0..(clients + 1).pow(2)).map(|_| rng.range(1..=1000));
        Self::new(distances.collect(), std::iter::repeat_n(0, clients), 0)
    }

    fn new(distances: Vec<i32>, loads: impl Iterator<Item = i32>, capacity: i32) -> Self {
        let stop = |(first, load): (usize, i32)| Trip {
            first,
            last: first,
            distance: 0,
            load,
            peak: load.max(0),
            duration: 0,
            earliest: 0,
            latest: i32::MAX / 2,
        };
        let stops = std::iter::once(0).chain(loads).enumerate().map(stop).collect();
        Self { distances, stops, capacity }
    }

    pub fn model(&self, vans: usize) -> Sequences<'_, Self> {
        let items = self.stops.len() - 1;
        let mut model = Sequences::new(self, items, vans);
        for delivery in (0..items).filter(|item| self.stops[item + 1].load < 0) {
            model.pair(delivery - 1, delivery);
            model.optional([delivery], |_| 700);
        }
        model
    }
}

impl Rules for Roads {
    type State = Trip;
    type Cost = i32;

    fn start(&self, _van: usize) -> Trip {
        self.stops[0]
    }

    fn append(&self, trip: &Trip, item: usize) -> Option<Trip> {
        self.join(trip, &self.stops[item + 1])
    }

    fn cost(&self, trip: &Trip) -> Option<i32> {
        Some(self.join(trip, &self.stops[0])?.distance)
    }

    fn segment(&self, _van: usize, item: usize) -> Option<Trip> {
        Some(self.stops[item + 1])
    }

    #[inline]
    fn join(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        let leg = self.distances[front.last * self.stops.len() + back.first];
        let (peak, shift) = (front.peak.max(front.load + back.peak), front.duration + leg);
        let wait = (back.earliest - shift - front.latest).max(0);
        (peak <= self.capacity && front.earliest + shift <= back.latest).then_some(Trip {
            first: front.first,
            last: back.last,
            distance: front.distance + leg + back.distance,
            load: front.load + back.load,
            peak,
            duration: shift + wait + back.duration,
            earliest: (back.earliest - shift).max(front.earliest) - wait,
            latest: (back.latest - shift).min(front.latest),
        })
    }
}
