mod exact;
#[cfg(feature = "vroom")]
mod json;
mod properties;
mod referee;

use super::{Matrix, Plan, Routing, Task, Window};
use crate::{Budget, Rng, Search};

fn solve(day: &Routing, moves: u64) -> Plan {
    let search = &mut Search::new(Budget::iterations(moves), 1);
    let plan = day.solve(search).unwrap();
    assert!(search.drift().is_none());
    referee::check(day, &plan);
    plan
}

/// The priority that is left out, the tasks that are left out, and the cost.
fn score(day: &Routing, plan: &Plan) -> (u32, usize, i64) {
    let priority = |stop| u32::from(day.demand(day.item_of(stop).unwrap()).priority);
    let left_out = plan.unassigned.iter().map(|task| priority(task.stop)).sum();
    (left_out, plan.unassigned.len(), (plan.cost * 1000.0).round() as i64)
}

/// Random points of a square, with place 0 in its middle.
fn town(seed: u64, places: usize, side: f64) -> Routing {
    let rng = &mut Rng::new(seed);
    let mut points = Vec::from_iter((0..places).map(|_| [rng.unit() * side, rng.unit() * side]));
    points[0] = [side / 2.0; 2];
    Routing::new(Matrix::from_fn(places, move |a, b| {
        (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]).round() as u32
    }))
}

/// A day that has each feature by chance. Its times are small, so that windows are often just met.
fn random_day(seed: u64, tasks: usize, vehicles: usize) -> Routing {
    let rng = &mut Rng::new(seed);
    let (places, horizon) = (2 + tasks * 2 / 3, 40 + 12 * (tasks / vehicles) as i64);
    let dimensions = rng.pick(&[0, 1, 1, 2, 3, 8]).unwrap();
    let amounts = |rng: &mut Rng, range: std::ops::Range<i64>| {
        Vec::from_iter((0..dimensions).map(|_| rng.range(range.clone())))
    };
    let windows = |rng: &mut Rng| {
        let window = |rng: &mut Rng| -> Window {
            let opens = rng.range(0..horizon);
            [opens, opens + rng.range(0..horizon / 2)]
        };
        Vec::from_iter((0..rng.below(4)).map(|_| window(rng)))
    };
    let matrix = |rng: &mut Rng| {
        let cell = |_| if rng.chance(0.02) { Matrix::NO_ROAD } else { rng.range(0..12) };
        Matrix::new((0..places * places).map(cell).collect())
    };
    let task = |rng: &mut Rng, task: &mut Task| {
        (task.windows, task.setup, task.service) = (windows(rng), rng.range(0..4), rng.range(0..5));
        task.setup_by_type.extend(rng.chance(0.2).then(|| ("old".into(), rng.range(0..9))));
        task.service_by_type.extend(rng.chance(0.2).then(|| ("new".into(), rng.range(0..9))));
    };

    let mut day = Routing::default();
    day.add_profile(matrix(rng)).distances = Some(matrix(rng));
    day.add_profile(matrix(rng)).costs = Some(matrix(rng));
    let most_breaks = rng.pick(&[0, 1, 1, 3, 7]).unwrap();
    let limits_loads = rng.chance(0.3);
    for _ in 0..vehicles {
        let [start, end] = [(); 2].map(|()| rng.chance(0.8).then(|| rng.below(places)));
        let vehicle = day.add_vehicle(start, end);
        vehicle.hours =
            rng.chance(0.7).then(|| [rng.range(0..10), rng.range(horizon..2 * horizon)]);
        vehicle.capacity = amounts(rng, 6..horizon / 4);
        vehicle.skills = (0..2).filter(|_| rng.chance(0.7)).collect();
        vehicle.type_name = rng.pick(&["", "old", "new"]).unwrap().into();
        vehicle.speed_factor = rng.pick(&[1.0, 1.0, 0.7, 2.0]).unwrap();
        vehicle.max_tasks = rng.chance(0.2).then(|| rng.below(tasks + 1));
        vehicle.max_travel_time = rng.chance(0.2).then(|| rng.range(5..horizon));
        (vehicle.costs.fixed, vehicle.costs.per_task_hour) =
            (rng.range(0..20).into(), 900.0 * rng.below(3) as f64);
        vehicle.profile = rng.below(4) / 3;
        if vehicle.profile == 0 && rng.chance(0.5) {
            (vehicle.costs.per_hour, vehicle.costs.per_km) = (1800.0, 250.0);
            vehicle.max_distance = rng.chance(0.4).then(|| rng.range(5..horizon));
        }
        for number in 0..rng.below(most_breaks + 1) {
            let rest = vehicle.add_break(rng.range(0..6));
            rest.windows = if number < 2 { windows(rng) } else { Vec::new() };
            rest.max_load = if limits_loads { amounts(rng, 0..7) } else { Vec::new() };
        }
    }
    let priorities = if rng.chance(0.5) { &[0][..] } else { &[0, 0, 1, 30] };
    while day.task_count() < tasks {
        let (skills, priority) =
            (Vec::from_iter((0..2).filter(|_| rng.chance(0.1))), rng.pick(priorities).unwrap());
        if day.task_count() + 1 < tasks && rng.chance(0.25) {
            let shipment = day.add_shipment(rng.below(places), rng.below(places));
            (shipment.amount, shipment.skills, shipment.priority) =
                (amounts(rng, 0..5), skills, priority);
            task(rng, &mut shipment.pickup);
            task(rng, &mut shipment.delivery);
        } else {
            let job = day.add_job(rng.below(places));
            (job.delivery, job.pickup) = (amounts(rng, 0..5), amounts(rng, 0..4));
            (job.skills, job.priority) = (skills, priority);
            task(rng, &mut job.task);
        }
    }
    day
}
