//! The rules and the cost of one route. An item is a client, and a sequence is a van.

use crate::case::{Case, DEPOT, Point, distance};
use lehr::models::sequences::Rules;

/// Some stops in a row.
#[derive(Clone, PartialEq)]
pub struct Trip {
    first: Point,
    last: Point,
    load: i64,
    distance: i64,
}

impl Trip {
    fn stop(point: Point, load: i64) -> Self {
        Self {
            first: point,
            last: point,
            load,
            distance: 0,
        }
    }
}

impl Rules for Case {
    type State = Trip;
    type Cost = i64;

    fn start(&self, _van: usize) -> Trip {
        Trip::stop(DEPOT, 0)
    }

    fn append(&self, trip: &Trip, client: usize) -> Option<Trip> {
        let client = &self.clients[client];
        let load = trip.load + client.demand;
        (load <= self.capacity).then(|| Trip {
            first: trip.first,
            last: client.point,
            load,
            distance: trip.distance + distance(trip.last, client.point),
        })
    }

    fn cost(&self, trip: &Trip) -> Option<i64> {
        Some(trip.distance + distance(trip.last, DEPOT))
    }

    // The last two only add speed. Delete them if a new rule of yours cannot be joined.

    fn segment(&self, _van: usize, client: usize) -> Option<Trip> {
        let client = &self.clients[client];
        Some(Trip::stop(client.point, client.demand))
    }

    fn join(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        let load = front.load + back.load;
        (load <= self.capacity).then(|| Trip {
            first: front.first,
            last: back.last,
            load,
            distance: front.distance + distance(front.last, back.first) + back.distance,
        })
    }
}
