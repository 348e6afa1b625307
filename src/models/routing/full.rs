//! The rules for days that the lean state cannot hold.
//!
//! A wider state takes several breaks and dimensions. Beyond those, and where a break limits the
//! load, each route that passes is also replayed as a whole.

use super::network::Network;
use super::replay::Replay;
use super::statement::Routing;
use super::trip::Trip;
use crate::models::sequences::Rules;
use std::sync::Arc;

const WIDTH: usize = 6;

pub struct FullRules<'a> {
    pub network: Network<'a, WIDTH>,
    dimensions: usize,
    needs_replay: bool,
}

#[derive(Clone, PartialEq)]
pub struct FullTrip {
    trip: Trip<WIDTH>,
    /// Its items, from the one that was added last, if routes are replayed.
    items: Option<Arc<Link>>,
}

#[derive(PartialEq)]
struct Link {
    item: usize,
    earlier: Option<Arc<Link>>,
}

// The derived one would recurse along a route.
impl Drop for Link {
    fn drop(&mut self) {
        while let Some(mut link) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = link.earlier.take();
        }
    }
}

impl FullTrip {
    fn items(&self) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.items.as_deref(), |link| link.earlier.as_deref())
            .map(|link| link.item)
    }
}

impl Routing {
    /// Whether a [`Network`] of this width holds every rule.
    pub(super) fn fits_width(&self, width: usize) -> bool {
        let mut breaks = self.vehicles.iter().map(|vehicle| &vehicle.breaks);
        self.dimensions() <= width
            && breaks
                .all(|own| own.len() < width && own.iter().all(|rest| rest.max_load.is_empty()))
    }
}

impl<'a> FullRules<'a> {
    pub fn new(day: &'a Routing) -> Self {
        Self {
            network: Network::new(day),
            dimensions: day.dimensions(),
            needs_replay: !day.fits_width(WIDTH),
        }
    }

    #[inline(always)]
    fn with_item(&self, trip: Trip<WIDTH>, item: usize, shorter: Option<&FullTrip>) -> FullTrip {
        FullTrip {
            trip,
            items: self
                .needs_replay
                .then(|| Arc::new(Link { item, earlier: shorter.and_then(|it| it.items.clone()) })),
        }
    }

    fn can_replay(&self, front: &FullTrip, tail: Option<&FullTrip>) -> bool {
        let mut items = Vec::from_iter(front.items());
        items.reverse();
        items.extend(tail.into_iter().flat_map(FullTrip::items));
        let vehicle = self.network.classes[front.trip.class as usize].vehicle;
        Replay::new(self.network.day, vehicle, &items, self.dimensions).is_ok()
    }
}

impl Rules for FullRules<'_> {
    type State = FullTrip;
    type Cost = f64;

    fn start(&self, vehicle: usize) -> FullTrip {
        FullTrip { trip: self.network.start(vehicle), items: None }
    }

    #[inline]
    fn append(&self, front: &FullTrip, item: usize) -> Option<FullTrip> {
        Some(self.with_item(self.network.append(&front.trip, item)?, item, Some(front)))
    }

    #[inline]
    fn cost(&self, front: &FullTrip) -> Option<f64> {
        self.network
            .cost(&front.trip)
            .filter(|_| !self.needs_replay || self.can_replay(front, None))
    }

    #[inline]
    fn prepend(&self, vehicle: usize, item: usize, tail: Option<&FullTrip>) -> Option<FullTrip> {
        Some(self.with_item(
            self.network.prepend(vehicle, item, tail.map(|it| &it.trip))?,
            item,
            tail,
        ))
    }

    #[inline]
    fn joined_cost(&self, front: &FullTrip, tail: &FullTrip) -> Option<f64> {
        let cost = self.network.joined_cost(&front.trip, &tail.trip);
        cost.filter(|_| !self.needs_replay || self.can_replay(front, Some(tail)))
    }

    fn distance(&self, a: usize, b: usize) -> Option<f64> {
        self.network.distance(a, b)
    }
}
