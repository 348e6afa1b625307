//! The answer: each vehicle's day, and the tasks that are left out.

use crate::models::statistics::Attached;
use crate::models::{BrokenRule, Solved, Statistics};
use std::collections::BTreeMap;
use std::fmt;

/// Routes that keep every rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// One for each vehicle that is used, in the order of the vehicles.
    pub routes: Vec<Route>,
    /// The tasks that are in no route.
    pub unassigned: Vec<Unassigned>,
    /// The cost of all routes.
    pub cost: f64,
    pub(super) statistics: Attached,
}

/// One vehicle's day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The number of its vehicle.
    pub vehicle: usize,
    /// From [`Stop::Start`] to [`Stop::End`]. The start is as late as it can be without delaying the end.
    pub steps: Vec<Step>,
    /// Its whole cost.
    pub cost: f64,
    /// The parts of that which are fixed, for driving, and for tasks.
    pub(super) costs: [f64; 3],
}

/// What a vehicle stops for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The beginning of its route.
    Start,
    /// The job of this number.
    Job(usize),
    /// The loading of the shipment of this number.
    Pickup(usize),
    /// Its unloading.
    Delivery(usize),
    /// Its own break of this number.
    Break(usize),
    /// The end of its route.
    End,
}

/// A stop with its times. The vehicle arrives, waits, sets up and serves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What it is for.
    pub stop: Stop,
    /// A break has none. Nor has the start or the end of a vehicle that has no place for it.
    pub place: Option<usize>,
    /// When the vehicle gets there.
    pub arrival: i64,
    /// How long it waits for a window to open.
    pub waiting: i64,
    /// The set-up time that applies.
    pub setup: i64,
    /// The time of the service, or of the break.
    pub service: i64,
    /// The time that it has driven since the start.
    pub travel_time: i64,
    /// The distance that it has driven since the start, or 0 if its profile has no distances.
    pub distance: i64,
    /// What it carries when it leaves.
    pub load: Vec<i64>,
}

/// A task that no vehicle serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unassigned {
    /// The task.
    pub stop: Stop,
    /// Why it is left out.
    pub reason: Reason,
}

/// Why a task is left out.
///
/// Each vehicle is tried with the task alone, and the rules are checked in this order. The reason
/// is the rule that stops the vehicle which gets furthest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// No vehicle has its skills.
    Skills,
    /// It is too large.
    Capacity,
    /// No road leads to it, or none away from it.
    Unreachable,
    /// It cannot be served within its windows and the vehicle's hours and breaks.
    TimeWindows,
    /// The drive takes too long.
    MaxTravelTime,
    /// The drive is too far.
    MaxDistance,
    /// A vehicle could serve it, but none does so beside its other tasks.
    NoRoom,
}

/// The word for it in JSON, such as `time_windows`.
impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Skills => "skills",
            Self::Capacity => "capacity",
            Self::Unreachable => "unreachable",
            Self::TimeWindows => "time_windows",
            Self::MaxTravelTime => "max_travel_time",
            Self::MaxDistance => "max_distance",
            Self::NoRoom => "no_room",
        })
    }
}

impl Stop {
    /// Whether it is a job, a pickup or a delivery.
    pub fn is_task(self) -> bool {
        matches!(self, Self::Job(_) | Self::Pickup(_) | Self::Delivery(_))
    }
}

impl Route {
    /// Its tasks in order, as [`Vehicle::present_route`](super::Vehicle::present_route) takes them.
    pub fn tasks(&self) -> Vec<Stop> {
        self.steps.iter().map(|step| step.stop).filter(|stop| stop.is_task()).collect()
    }
}

/// The costs are named "fixed", "driving" and "tasks". To leave a task out breaks no rule. The search
/// proves no bound.
impl Solved for Plan {
    fn cost(&self) -> f64 {
        self.cost
    }

    fn bound(&self) -> Option<f64> {
        None
    }

    fn costs_by_rule(&self) -> BTreeMap<String, f64> {
        let total =
            |part: usize| self.routes.iter().fold(0.0, |sum, route| sum + route.costs[part]);
        let names = ["fixed", "driving", "tasks"].into_iter().enumerate();
        names.map(|(part, name)| (name.to_owned(), total(part))).collect()
    }

    fn broken(&self) -> Vec<BrokenRule> {
        Vec::new()
    }

    fn statistics(&self) -> &Statistics {
        &self.statistics.0
    }
}
