//! What any good solver keeps to, and the situations that a dispatcher meets.

use super::{random_day, score, solve, town};
use crate::models::routing::{Matrix, Reason, Routing, Stop};
use crate::models::{Solved, Status};
use crate::{Budget, Rng, Search};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

fn add_vans(day: &mut Routing, count: usize, capacity: i64, fixed: f64) {
    for _ in 0..count {
        let van = day.add_vehicle(Some(0), Some(0));
        (van.capacity, van.costs.fixed) = (vec![capacity], fixed);
    }
}

/// A town with this many parcels of this size for each of 40 addresses.
fn parcels(seed: u64, count: usize, size: i64) -> Routing {
    let mut day = town(seed, 41, 1000.0);
    (0..40 * count).for_each(|parcel| day.add_job(1 + parcel % 40).delivery = vec![size]);
    day
}

fn street(places: &'static [u32]) -> Routing {
    Routing::new(Matrix::from_fn(places.len(), |a, b| places[a].abs_diff(places[b])))
}

#[test]
fn an_idle_addition_changes_nothing() {
    for seed in 0..4 {
        let mut day = parcels(seed, 1, 1);
        add_vans(&mut day, 5, 9, 100.0);
        let before = solve(&day, 200_000).cost;
        day.add_job(3).skills = vec![9];
        day.add_vehicle(Some(1), None).max_tasks = Some(0);
        day.vehicles.iter_mut().for_each(|van| van.add_break(0).windows = vec![[0, 5]]);
        let after = solve(&day, 200_000);
        assert!(after.unassigned.len() == 1 && after.cost <= 1.005 * before, "seed {seed}");
    }
}

#[test]
fn more_vehicles_to_choose_from_are_never_worse() {
    for (seed, truck) in [(0, 1500.0), (1, 3000.0), (2, 9000.0)] {
        let cost = |vans, trucks| {
            let mut day = parcels(seed, 1, 1);
            add_vans(&mut day, vans, 10, 1000.0);
            add_vans(&mut day, trucks, 40, truck);
            solve(&day, 100_000).cost
        };
        assert!(cost(4, 1) <= 1.005 * cost(0, 1).min(cost(4, 0)), "seed {seed}");
    }
}

#[test]
fn many_parcels_for_one_address_do_as_well_as_one() {
    let [apart, merged] = [(8, 1), (1, 8)].map(|(count, size)| {
        let cost = |seed| {
            let mut day = parcels(seed, count, size);
            add_vans(&mut day, 5, 80, 0.0);
            solve(&day, 1_000_000).cost
        };
        (0..3).map(cost).sum::<f64>()
    });
    assert!(apart <= 1.01 * merged, "{apart} {merged}");
}

#[test]
fn too_few_vans_leave_out_the_largest_jobs_and_still_beat_a_greedy_plan() {
    let (mut day, rng) = (town(1, 81, 1000.0), &mut Rng::new(1));
    let mut sizes = Vec::from_iter((0..80).map(|_| rng.range(1..20)));
    sizes.iter().zip(1..).for_each(|(&size, place)| day.add_job(place).delivery = vec![size]);
    add_vans(&mut day, 4, 150, 0.0);
    sizes.sort_unstable();
    let fewest = (1..=80).filter(|&count| sizes[..count].iter().sum::<i64>() > 600).count();
    let [greedy, plan] = [0, 300_000].map(|moves| solve(&day, moves));
    assert!(plan.unassigned.len() <= fewest + 1, "{} for {fewest}", plan.unassigned.len());
    assert!(plan.unassigned.iter().all(|task| task.reason == Reason::NoRoom));
    assert!(greedy.unassigned.len() > fewest + 1 && plan.cost < greedy.cost);
}

#[test]
fn one_priority_outweighs_any_number_of_tasks_even_against_a_present_plan() {
    let mut day = street(&[0, 1, 50_000]);
    (0..30).for_each(|_| day.add_job(1).delivery = vec![1]);
    let large = day.add_job(2);
    (large.delivery, large.priority) = (vec![30], 1);
    add_vans(&mut day, 1, 30, 0.0);
    day.vehicles[0].present_route = (0..30).map(Stop::Job).collect();
    assert_eq!(score(&day, &solve(&day, 20_000)), (0, 30, 100_000_000));
}

#[test]
fn a_one_way_ring_is_driven_though_no_stop_can_be_served_alone() {
    let next = |from: usize, to: usize| if to == (from + 7) % 25 { 5 } else { Matrix::NO_ROAD };
    let mut day = Routing::new(Matrix::from_fn(25, next));
    (1..25).for_each(|place| _ = day.add_job(place));
    day.add_vehicle(Some(0), Some(0));
    assert_eq!(score(&day, &solve(&day, 20_000)), (0, 0, 125_000));
}

#[test]
fn a_present_plan_is_never_made_worse_and_a_broken_one_is_mended() {
    for seed in 0..12 {
        let mut day = random_day(seed, 40, 4);
        let good = solve(&day, 30_000);
        good.routes
            .iter()
            .for_each(|route| day.vehicles[route.vehicle].present_route = route.tasks());
        for moves in [0, 300] {
            assert!(score(&day, &solve(&day, moves)) <= score(&day, &good), "seed {seed}");
        }
        day.vehicles.iter_mut().for_each(|vehicle| vehicle.present_route.reverse());
        assert_eq!(solve(&day, 300).status(), Status::Valid);
    }
}

#[test]
fn a_solve_ends_by_its_deadline_with_a_plan() {
    static READINGS: AtomicU64 = AtomicU64::new(0);
    let clock = || Duration::from_micros(50 * READINGS.fetch_add(1, Ordering::Relaxed));
    let day = random_day(3, 200, 20);
    for limit in [60, 150].map(Duration::from_millis) {
        READINGS.store(0, Ordering::Relaxed);
        let plan = day.solve(&mut Search::new(Budget::time(limit).with_clock(clock), 1)).unwrap();
        super::referee::check(&day, &plan);
        // A first plan reads the clock a few times for each task.
        assert!(
            clock() <= limit + Duration::from_millis(30) && !plan.routes.is_empty(),
            "{limit:?}"
        );
    }
}

#[test]
fn a_route_starts_late_enough_not_to_wait_and_rests_on_the_road() {
    let mut day = street(&[0, 1000]);
    day.add_job(1).task.windows = vec![[5000, 5000]];
    day.add_vehicle(Some(0), Some(0)).add_break(300).windows = vec![[5400, 5500]];
    let plan = solve(&day, 100);
    let steps =
        plan.routes[0].steps.iter().map(|it| (it.stop, it.arrival, it.waiting, it.travel_time));
    let expected = [
        (Stop::Start, 4000, 0, 0),
        (Stop::Job(0), 5000, 0, 1000),
        (Stop::Break(0), 5400, 0, 1400),
        (Stop::End, 6300, 0, 2000),
    ];
    assert_eq!(Vec::from_iter(steps), expected);
    assert_eq!(plan.costs_by_rule()["driving"], 2000.0);
}

#[test]
fn each_task_that_is_left_out_has_its_reason() {
    let cell = |a: usize, b: usize| {
        if a.max(b) == 4 { Matrix::NO_ROAD } else { a.abs_diff(b) as u32 * 100 }
    };
    let mut day = Routing::new(Matrix::from_fn(5, cell));
    day.profiles[0].distances = Some(Matrix::from_fn(5, cell));
    let van = day.add_vehicle(Some(0), Some(0));
    (van.capacity, van.skills, van.max_travel_time, van.max_distance) =
        (vec![5], vec![1], Some(500), Some(300));
    day.add_vehicle(Some(0), Some(0)).max_distance = Some(0);
    for place in [1, 1, 4, 1, 3, 2, 1, 1] {
        day.add_job(place).skills = vec![1];
    }
    day.jobs[0].skills = (0..100).collect();
    day.jobs[1].pickup = vec![6];
    day.jobs[3].task.windows = vec![[0, 99]];
    (day.jobs[6].delivery, day.jobs[7].delivery, day.jobs[7].priority) = (vec![3], vec![3], 1);
    let reasons =
        Vec::from_iter(solve(&day, 2000).unassigned.iter().map(|task| task.reason.to_string()));
    assert_eq!(
        reasons.join(" "),
        "skills capacity unreachable time_windows max_travel_time max_distance no_room"
    );
}

#[test]
fn skills_that_share_a_bit_are_told_apart() {
    let mut day = street(&[0, 1]);
    (0..130).for_each(|skill| day.add_job(1).skills = vec![skill]);
    day.add_vehicle(None, None).skills = (0..64).collect();
    assert_eq!(solve(&day, 100).unassigned.len(), 66);
}

#[test]
fn a_malformed_day_or_route_names_its_fault() {
    type Edit = fn(&mut Routing);
    let edits: [(Edit, &str); 12] = [
        (|day| day.jobs[0].task.place = 2, "job 0: there is no place 2"),
        (|day| day.jobs[0].task.service = -1, "job 0: service: expected 0 to"),
        (|day| day.jobs[0].priority = 101, "job 0: expected a priority of 0 to 100"),
        (
            |day| day.shipments[0].delivery.windows = vec![[9, 3]],
            "delivery 0: the time window [9, 3]",
        ),
        (|day| day.shipments[0].amount = vec![1, 1], "pickup 0: amount: expected a list of 1"),
        (|day| day.vehicles[0].profile = 1, "vehicle 0: there is no profile 1"),
        (|day| day.vehicles[0].speed_factor = f64::NAN, "vehicle 0: expected a speed_factor"),
        (
            |day| day.vehicles[0].costs.per_km = 1.0,
            "vehicle 0: per_km and max_distance need distances",
        ),
        (|day| day.vehicles[0].present_route = vec![Stop::Job(1)], "vehicle 0: there is no Job(1)"),
        (|day| day.vehicles[0].present_route = vec![Stop::Job(0); 2], "job 0 is listed twice"),
        (|day| day.profiles[0].durations = Matrix::new(vec![0; 5]), "as many rows as columns"),
        (|day| day.profiles[0].costs = Some(Matrix::new(vec![0])), "expected 2 rows of costs"),
    ];
    let mut day = street(&[0, 1]);
    add_vans(&mut day, 2, 5, 0.0);
    day.add_job(1).delivery = vec![6];
    day.add_shipment(0, 1);
    for (edit, words) in edits {
        let mut day = day.clone();
        edit(&mut day);
        let text = day.solve(&mut Search::new(Budget::iterations(1), 1)).unwrap_err().to_string();
        assert!(text.contains(words), "{text}");
    }
    for (routes, words) in [
        ([vec![Stop::Job(0)], vec![]], "vehicle 0: its route fails on capacity"),
        (
            [vec![Stop::Delivery(0), Stop::Pickup(0)], vec![]],
            "vehicle 0: delivery 0 must be served",
        ),
        ([vec![Stop::Pickup(0)], vec![Stop::Delivery(0)]], "vehicle 0: delivery 0 must be served"),
    ] {
        let text = day.evaluate(&routes).unwrap_err().to_string();
        assert!(text.contains(words), "{text}");
    }
}
