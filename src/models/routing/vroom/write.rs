//! From a plan to VROOM's output.

use super::places::Location;
use super::{Input, Label};
use crate::models::routing::{Plan, Route, Step, Stop};
use serde::Serialize;

/// A plan breaks no rule, so each of VROOM's lists of violations is empty.
type Violations = [(); 0];

#[derive(Serialize)]
pub struct Output<'a> {
    code: u8,
    summary: Summary,
    unassigned: Vec<UnassignedOutput<'a>>,
    routes: Vec<RouteOutput<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Summary {
    routes: usize,
    unassigned: usize,
    #[serde(flatten)]
    totals: Totals,
}

#[derive(Default, Serialize)]
struct Totals {
    cost: u128,
    setup: i64,
    service: i64,
    duration: i64,
    waiting_time: i64,
    priority: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    delivery: Vec<i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    amount: Vec<i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pickup: Vec<i64>,
    violations: Violations,
}

#[derive(Serialize)]
struct RouteOutput<'a> {
    vehicle: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    #[serde(flatten)]
    totals: Totals,
    steps: Vec<StepOutput<'a>>,
}

#[derive(Serialize)]
struct StopOutput<'a> {
    r#type: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location_index: Option<usize>,
}

#[derive(Serialize)]
struct UnassignedOutput<'a> {
    #[serde(flatten)]
    stop: StopOutput<'a>,
    reason: String,
}

#[derive(Serialize)]
struct StepOutput<'a> {
    #[serde(flatten)]
    stop: StopOutput<'a>,
    /// The old name of a job's id.
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<u64>,
    arrival: i64,
    waiting_time: i64,
    setup: i64,
    service: i64,
    duration: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<i64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    load: &'a [i64],
    violations: Violations,
}

impl Input {
    pub(super) fn output<'a>(&'a self, plan: &'a Plan) -> Output<'a> {
        let (day, zeros) = (&self.day, vec![0; self.day.dimensions()]);
        let has_distances =
            day.vehicles.iter().all(|it| day.profiles[it.profile].distances.is_some());
        let nothing = || Totals {
            distance: has_distances.then_some(0),
            delivery: zeros.clone(),
            amount: zeros.clone(),
            pickup: zeros.clone(),
            ..Totals::default()
        };
        let (mut all, mut routes) = (nothing(), Vec::new());
        for route in &plan.routes {
            let (own, mut totals) = (&self.vehicles[route.vehicle].own, nothing());
            self.add_up(route, &mut totals);
            self.add_up(route, &mut all);
            let steps = route
                .steps
                .iter()
                .map(|step| self.step_output(route, step, has_distances))
                .collect();
            routes.push(RouteOutput {
                vehicle: own.id,
                description: own.description.as_deref(),
                totals,
                steps,
            });
        }
        let unassigned = Vec::from_iter(plan.unassigned.iter().map(|task| {
            let (label, location) = self.label_of(0, task.stop);
            UnassignedOutput {
                stop: stop_output(task.stop, label, location),
                reason: task.reason.to_string(),
            }
        }));
        let summary = Summary { routes: routes.len(), unassigned: unassigned.len(), totals: all };
        Output { code: 0, summary, unassigned, routes, warnings: &self.warnings }
    }

    fn add_up(&self, route: &Route, totals: &mut Totals) {
        let add = |sums: &mut [i64], amounts: &[i64]| {
            sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
        };
        totals.cost += route.cost.round() as u128;
        for step in &route.steps {
            totals.setup += step.setup;
            totals.service += step.service;
            totals.waiting_time += step.waiting;
            if let Some(demand) = self.day.item_of(step.stop).map(|item| self.day.demand(item)) {
                totals.priority += u64::from(demand.priority);
                add(&mut totals.delivery, demand.delivery);
                add(&mut totals.amount, demand.delivery);
                add(&mut totals.pickup, demand.pickup);
            } else if step.stop == Stop::End {
                totals.duration += step.travel_time;
                totals.distance = totals.distance.map(|distance| distance + step.distance);
            }
        }
    }

    fn step_output<'a>(
        &'a self,
        route: &Route,
        step: &'a Step,
        has_distances: bool,
    ) -> StepOutput<'a> {
        let (label, mut location) = self.label_of(route.vehicle, step.stop);
        // An open route starts or ends at a task.
        let mut tasks = route.steps.iter().filter(|step| step.stop.is_task());
        let nearest = match (step.stop, step.place) {
            (Stop::Start, None) => tasks.next(),
            (Stop::End, None) => tasks.next_back(),
            _ => None,
        };
        location = nearest.map_or(location, |task| self.label_of(route.vehicle, task.stop).1);
        StepOutput {
            stop: stop_output(step.stop, label, location),
            job: label.filter(|_| step.stop.is_task()).map(|label| label.id),
            arrival: step.arrival,
            waiting_time: step.waiting,
            setup: step.setup,
            service: step.service,
            duration: step.travel_time,
            distance: has_distances.then_some(step.distance),
            load: &step.load,
            violations: [],
        }
    }
}

fn stop_output(stop: Stop, label: Option<&Label>, location: Location) -> StopOutput<'_> {
    StopOutput {
        r#type: match stop {
            Stop::Start => "start",
            Stop::Job(_) => "job",
            Stop::Pickup(_) => "pickup",
            Stop::Delivery(_) => "delivery",
            Stop::Break(_) => "break",
            Stop::End => "end",
        },
        id: label.map(|label| label.id),
        description: label.and_then(|label| label.description.as_deref()),
        location: location.coordinates,
        location_index: location.index,
    }
}
