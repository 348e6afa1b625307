//! The page for a plan: a map of the routes, each vehicle's day, and what is left out.

use anyhow::Result;
use lehr::models::routing::vroom::Input;
use lehr::models::routing::{Plan, Route, Routing, Step, Stop};
use lehr::problem::Chart;
use lehr::tools::kit::Page;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;
/// Further routes share the map's colours and have no name, so more would only make the page large.
const MOST_ROUTES_DRAWN: usize = 300;

pub fn draw(page: &mut Page, input: &Input, plan: &Plan) -> Result<()> {
    input.warnings().iter().for_each(|warning| page.paragraph(&format!("warning: {warning}")));
    let day = input.day();
    // Timestamps are shown from the midnight before the first start.
    let first_start = plan.routes.iter().map(|route| route.steps[0].arrival).min().unwrap_or(0);
    let midnight = first_start / DAY * DAY;
    let map = map(input, plan);
    if map.is_none() {
        page.paragraph("There is no map, since the tasks have no coordinates.");
    }
    page.charts(&Vec::from_iter(map.into_iter().chain([days(plan, midnight)])))?;

    page.heading("Routes");
    let time = |time: i64| clock_time(time - midnight);
    let row = |(row, route): (usize, &Route)| {
        let (start, end) = (&route.steps[0], &route.steps[route.steps.len() - 1]);
        vec![
            day.vehicles[route.vehicle].name.clone(),
            (row + 1).to_string(),
            route.tasks().len().to_string(),
            time(start.arrival),
            time(end.arrival),
            clock_time(end.travel_time),
            format!("{:.0}", route.cost),
        ]
    };
    let header = ["vehicle", "route", "tasks", "start", "end", "driving", "cost"];
    page.table(&header, plan.routes.iter().enumerate().map(row));

    if !plan.unassigned.is_empty() {
        page.heading("Left out");
        let rows = plan
            .unassigned
            .iter()
            .map(|task| vec![name_of(day, task.stop), task.reason.to_string()]);
        page.table(&["task", "reason"], rows);
    }

    page.heading("Stops");
    let stops =
        plan.routes.iter().flat_map(|route| route.steps.iter().map(move |step| (route, step)));
    let row = |(route, step): (&Route, &Step)| {
        let begin = step.arrival + step.waiting;
        let load = Vec::from_iter(step.load.iter().map(i64::to_string)).join(", ");
        let [arrival, begin, end] =
            [step.arrival, begin, begin + step.setup + step.service].map(time);
        vec![
            day.vehicles[route.vehicle].name.clone(),
            name_of(day, step.stop),
            arrival,
            begin,
            end,
            load,
        ]
    };
    page.table(&["vehicle", "stop", "arrives", "begins", "leaves", "load"], stops.map(row));
    Ok(())
}

fn map(input: &Input, plan: &Plan) -> Option<Chart> {
    let point = |vehicle: usize, stop: Stop| input.coordinates(vehicle, stop).map(|[x, y]| (x, y));
    let (mut chart, mut is_empty) = (Chart::new("Routes", "longitude", "latitude"), true);
    for (row, route) in plan.routes.iter().enumerate().take(MOST_ROUTES_DRAWN) {
        let points =
            Vec::from_iter(route.steps.iter().filter_map(|step| point(route.vehicle, step.stop)));
        is_empty &= points.is_empty();
        chart = chart.line(&(row + 1).to_string(), points);
    }
    let left_out = Vec::from_iter(plan.unassigned.iter().filter_map(|task| point(0, task.stop)));
    if left_out.is_empty() {
        (!is_empty).then_some(chart)
    } else {
        Some(chart.dots("left out", left_out))
    }
}

/// A row for each route, with what its vehicle does at each time.
fn days(plan: &Plan, midnight: i64) -> Chart {
    let [mut driving, mut working, mut waiting, mut resting] = [const { Vec::new() }; 4];
    for (row, route) in (1..).zip(&plan.routes) {
        let corner =
            |time: i64, side: f64| ((time - midnight) as f64 / HOUR as f64, f64::from(row) + side);
        let span = |from: i64, to: i64| (from < to).then(|| [corner(from, -0.4), corner(to, 0.4)]);
        let mut clock = route.steps[0].arrival;
        for step in &route.steps {
            let begin = step.arrival + step.waiting;
            driving.extend(span(clock, step.arrival));
            waiting.extend(span(step.arrival, begin));
            clock = begin + step.setup + step.service;
            if step.stop.is_task() { &mut working } else { &mut resting }
                .extend(span(begin, clock));
        }
    }
    let chart = Chart::new("Each vehicle's day", "hours", "route");
    chart
        .boxes("driving", driving)
        .boxes("tasks", working)
        .boxes("breaks", resting)
        .boxes("waiting", waiting)
}

fn name_of(day: &Routing, stop: Stop) -> String {
    match stop {
        Stop::Job(job) => &day.jobs[job].task.name,
        Stop::Pickup(shipment) => &day.shipments[shipment].pickup.name,
        Stop::Delivery(shipment) => &day.shipments[shipment].delivery.name,
        Stop::Start => "start",
        Stop::End => "end",
        _ => "break",
    }
    .to_owned()
}

fn clock_time(seconds: i64) -> String {
    format!("{}:{:02}:{:02}", seconds / HOUR, seconds % HOUR / 60, seconds % 60)
}
