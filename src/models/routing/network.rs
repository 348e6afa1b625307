//! The statement in the form that the search reads.
//!
//! It holds the first `N` dimensions of each load, and the first `N - 1` breaks of each vehicle.

use super::clocks::{NEVER, Rest, Windows};
use super::matrix::{Matrix, NOWHERE};
use super::statement::{Routing, Vehicle};
use crate::models::checks::LARGEST;
use crate::models::lists::Lists;
use std::collections::BTreeMap;

/// A vehicle is compared with at most this many classes, so that many different ones are quick.
const CLASSES_COMPARED: usize = 256;

pub struct Network<'a, const N: usize> {
    pub day: &'a Routing,
    /// By item.
    pub visits: Vec<Visit<N>>,
    /// By item, the set-up and service times for the types of vehicle that it names.
    pub times_by_type: Lists<(u32, [i64; 2])>,
    pub classes: Vec<Class<'a, N>>,
    /// By vehicle.
    pub class_of: Vec<u32>,
    /// Whether some skills share a bit.
    pub has_many_skills: bool,
}

pub struct Visit<const N: usize> {
    pub place: u32,
    pub has_times_by_type: bool,
    pub skills: u64,
    pub windows: Windows,
    /// Set-up and service.
    pub times: [i64; 2],
    /// What is on board from the start for it.
    pub brought: [i64; N],
    /// What it adds to the rest of the load. That is negative where a shipment is delivered.
    pub added: [i64; N],
}

/// Vehicles that are interchangeable.
pub struct Class<'a, const N: usize> {
    pub vehicle: &'a Vehicle,
    pub durations: &'a Matrix,
    /// The other two matrices, if they bear on the search.
    pub distances: Option<&'a Matrix>,
    pub costs: Option<&'a Matrix>,
    pub start: u32,
    pub end: u32,
    pub type_number: u32,
    pub skills: u64,
    pub hours: Windows,
    pub rests: Vec<Rest>,
    pub capacity: [i64; N],
    pub max_tasks: u32,
    /// The most for the sums of the durations and of the distances, as the matrices give them.
    pub limits: [i64; 2],
    /// The cost for a unit of duration, of distance, of the cost matrix, and of work.
    pub rates: [f64; 4],
}

impl<'a, const N: usize> Network<'a, N> {
    /// The day must be valid.
    pub fn new(day: &'a Routing) -> Self {
        let demands = (0..day.task_count()).map(|item| day.demand(item));
        let skills = numbered(demands.clone().flat_map(|demand| demand.skills));
        let bits = |own: &[u64]| {
            own.iter()
                .filter_map(|skill| skills.get(skill))
                .fold(0, |bits, bit| bits | 1 << (bit % 64))
        };
        let types = numbered(day.vehicles.iter().map(|vehicle| &vehicle.type_name));

        let (mut visits, mut times_by_type) = (Vec::new(), Lists::new());
        for demand in demands {
            let task = demand.task;
            let named = task.setup_by_type.keys().chain(task.service_by_type.keys());
            times_by_type
                .push(named.filter_map(|name| Some((*types.get(name)?, task.times_for(name)))));
            let [delivery, pickup] = [demand.delivery, demand.pickup].map(|it| first::<N>(it, 0));
            let brought = if demand.is_job { delivery } else { [0; N] };
            visits.push(Visit {
                place: task.place as u32,
                has_times_by_type: !times_by_type[visits.len()].is_empty(),
                skills: bits(demand.skills),
                windows: Windows::new(&task.windows),
                times: [task.setup, task.service],
                brought,
                added: std::array::from_fn(|it| pickup[it] - delivery[it] + brought[it]),
            });
        }

        let (mut classes, mut class_of, mut models) = (Vec::new(), Vec::new(), Vec::new());
        for vehicle in &day.vehicles {
            let model =
                Vehicle { name: String::new(), present_route: Vec::new(), ..vehicle.clone() };
            let known =
                (0..models.len()).rev().take(CLASSES_COMPARED).find(|&it| models[it] == model);
            class_of.push(known.unwrap_or(classes.len()) as u32);
            if known.is_none() {
                classes.push(Class::new(
                    day,
                    vehicle,
                    types[&vehicle.type_name],
                    bits(&vehicle.skills),
                ));
                models.push(model);
            }
        }
        Self { day, visits, times_by_type, classes, class_of, has_many_skills: skills.len() > 64 }
    }
}

impl<'a, const N: usize> Class<'a, N> {
    fn new(day: &'a Routing, vehicle: &'a Vehicle, type_number: u32, skills: u64) -> Self {
        let (profile, costs) = (&day.profiles[vehicle.profile], vehicle.costs);
        let needs_distances = costs.per_km > 0.0 || vehicle.max_distance.is_some();
        let rests = vehicle.breaks.iter().take(N - 1);
        let per_hour = if profile.costs.is_some() { 0.0 } else { costs.per_hour };
        Self {
            vehicle,
            durations: &profile.durations,
            distances: profile.distances.as_ref().filter(|it| needs_distances || it.may_lack_roads),
            costs: profile.costs.as_ref(),
            start: vehicle.start.map_or(NOWHERE, |place| place as u32),
            end: vehicle.end.map_or(NOWHERE, |place| place as u32),
            type_number,
            skills,
            hours: Windows::new(vehicle.hours.as_slice()),
            rests: rests
                .map(|it| Rest { windows: Windows::new(&it.windows), duration: it.duration })
                .collect(),
            capacity: first(&vehicle.capacity, NEVER),
            max_tasks: vehicle.max_tasks.and_then(|most| most.try_into().ok()).unwrap_or(u32::MAX),
            limits: [longest_duration(vehicle), vehicle.max_distance.unwrap_or(NEVER)],
            rates: [
                per_hour / 3600.0 / vehicle.speed_factor,
                costs.per_km / 1000.0,
                1.0,
                costs.per_task_hour / 3600.0,
            ],
        }
    }
}

/// The greatest sum of the matrix's durations that keeps a vehicle's limit on its travel time.
fn longest_duration(vehicle: &Vehicle) -> i64 {
    let Some(most) = vehicle.max_travel_time.filter(|&most| most < LARGEST) else { return NEVER };
    let above = ((most + 1) as f64 * vehicle.speed_factor) as i64;
    (0..=above).rev().find(|&duration| vehicle.time_for(duration) <= most).unwrap_or(0)
}

fn first<const N: usize>(amounts: &[i64], otherwise: i64) -> [i64; N] {
    std::array::from_fn(|dimension| amounts.get(dimension).copied().unwrap_or(otherwise))
}

/// Each distinct key, with a number from 0.
fn numbered<K: Ord>(keys: impl Iterator<Item = K>) -> BTreeMap<K, u32> {
    let mut numbers = BTreeMap::new();
    for key in keys {
        let next = numbers.len() as u32;
        numbers.entry(key).or_insert(next);
    }
    numbers
}
