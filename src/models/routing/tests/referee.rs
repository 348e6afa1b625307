//! A check of a plan's own times, loads and costs, as a driver would follow them.

use crate::models::routing::{Matrix, Plan, Route, Routing, Stop, Window};

pub fn is_in(windows: &[Window], time: i64) -> bool {
    windows.is_empty() || windows.iter().any(|window| (window[0]..=window[1]).contains(&time))
}

pub fn check(day: &Routing, plan: &Plan) {
    let served = plan.routes.iter().flat_map(Route::tasks);
    let stops = served.chain(plan.unassigned.iter().map(|task| task.stop));
    let mut items = Vec::from_iter(stops.map(|stop| day.item_of(stop).unwrap()));
    items.sort_unstable();
    assert_eq!(items, Vec::from_iter(0..day.task_count()));
    let cost: f64 = plan.routes.iter().map(|route| cost_of(day, route)).sum();
    assert!((cost - plan.cost).abs() < 1e-6, "{cost} {plan:?}");
}

fn cost_of(day: &Routing, route: &Route) -> f64 {
    let (vehicle, tasks) = (&day.vehicles[route.vehicle], route.tasks());
    let profile = &day.profiles[vehicle.profile];
    let is_within = |load: &[i64], limits: &[i64]| load.iter().zip(limits).all(|(a, b)| a <= b);
    let mut load = vec![0; day.dimensions()];
    let change = |load: &mut [i64], amounts: &[i64], sign: i64| {
        load.iter_mut().zip(amounts).for_each(|(load, amount)| *load += sign * amount);
    };
    for stop in &tasks {
        if let Stop::Job(job) = *stop {
            change(&mut load, &day.jobs[job].delivery, 1);
        }
    }
    let (mut here, mut clock, mut driven, mut rests) =
        (vehicle.start, route.steps[0].arrival, 0, 0);
    let (mut sums, mut work) = ([0; 3], 0);
    assert_eq!((route.steps[0].stop, route.steps.last().unwrap().stop), (Stop::Start, Stop::End));
    for (index, step) in route.steps.iter().enumerate() {
        assert!(step.arrival >= clock && step.waiting >= 0, "{route:?}");
        driven += step.arrival - clock;
        let begin = step.arrival + step.waiting;
        clock = begin + step.setup + step.service;
        assert!(
            is_in(vehicle.hours.as_slice(), step.arrival) && is_in(vehicle.hours.as_slice(), clock)
        );
        let demand = day.item_of(step.stop).map(|item| day.demand(item));
        if let Stop::Break(number) = step.stop {
            let rest = &vehicle.breaks[number];
            assert!(
                number == rests && is_in(&rest.windows, begin) && step.service == rest.duration
            );
            assert!(is_within(&load, &rest.max_load));
            rests += 1;
        } else if step.stop != Stop::Start {
            let there = demand.map_or(vehicle.end, |demand| Some(demand.task.place));
            let cell = |matrix: Option<&Matrix>| match (matrix, here, there) {
                (Some(matrix), Some(from), Some(to)) => i64::from(matrix.get(from, to).unwrap()),
                _ => 0,
            };
            let road =
                [Some(&profile.durations), profile.distances.as_ref(), profile.costs.as_ref()]
                    .map(cell);
            assert!(
                (driven as f64 - road[0] as f64 / vehicle.speed_factor).abs() <= 0.5,
                "{route:?}"
            );
            sums = [0, 1, 2].map(|kind| sums[kind] + road[kind]);
            assert_eq!((step.place, step.distance), (there, sums[1]));
            if let Some(demand) = demand {
                let [setup, service] = demand.task.times_for(&vehicle.type_name);
                assert_eq!([step.setup, step.service], [setup * i64::from(here != there), service]);
                assert!(is_in(&demand.task.windows, begin) && vehicle.has_skills(demand.skills));
                change(&mut load, demand.delivery, -1);
                change(&mut load, demand.pickup, 1);
                work += step.setup + step.service;
            }
            (here, driven) = (there, 0);
        }
        if let Stop::Pickup(shipment) = step.stop {
            assert!(
                route.steps[index..].iter().any(|later| later.stop == Stop::Delivery(shipment))
            );
        }
        assert!(is_within(&load, &vehicle.capacity) && step.load == load, "{route:?}");
    }
    let travel_time = sums[0] as f64 / vehicle.speed_factor;
    assert!(
        rests == vehicle.breaks.len() && vehicle.max_tasks.is_none_or(|most| tasks.len() <= most)
    );
    assert!(vehicle.max_travel_time.is_none_or(|most| travel_time <= most as f64 + 0.5));
    assert!(vehicle.max_distance.is_none_or(|most| sums[1] <= most));
    let costs = vehicle.costs;
    let by_rates = costs.per_hour * travel_time / 3600.0 + costs.per_km * sums[1] as f64 / 1000.0;
    let driving = if profile.costs.is_some() { sums[2] as f64 } else { by_rates };
    costs.fixed + driving + costs.per_task_hour * work as f64 / 3600.0
}
