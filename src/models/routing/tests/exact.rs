//! The search's states, the replay and the whole solver, each beside a slower way to the same result.

use super::referee::is_in;
use super::{random_day, score, solve};
use crate::models::routing::full::FullRules;
use crate::models::routing::network::Network;
use crate::models::routing::replay::Replay;
use crate::models::routing::timetable::{Leg, Timetable};
use crate::models::routing::{Routing, Stop};
use crate::models::sequences::Rules;
use crate::{Budget, Rng, Search};
use std::collections::BTreeSet;

/// The best score of any plan that adds the items from `item` on to `routes`.
fn optimum(day: &Routing, routes: &mut [Vec<Stop>], item: usize) -> Option<(u32, usize, i64)> {
    if item == day.task_count() {
        return day.evaluate(routes).ok().map(|plan| score(day, &plan));
    }
    let mut best = optimum(day, routes, item + 1);
    for vehicle in 0..routes.len() {
        for position in 0..=routes[vehicle].len() {
            routes[vehicle].insert(position, day.stop_of(item));
            best = best.into_iter().chain(optimum(day, routes, item + 1)).min();
            routes[vehicle].remove(position);
        }
    }
    best
}

#[test]
fn tiny_days_reach_the_optimum_of_brute_force() {
    let mut incomplete = 0;
    for seed in 0..300 {
        let day = random_day(seed, seed as usize % 6, 1 + seed as usize % 7 % 2);
        let best = optimum(&day, &mut vec![Vec::new(); day.vehicles.len()], 0).unwrap();
        assert_eq!(score(&day, &solve(&day, 20_000)), best, "seed {seed}");
        incomplete += usize::from(best.1 > 0);
    }
    assert!((50..250).contains(&incomplete), "{incomplete}");
}

/// Returns whether the route is valid.
fn compare_with_replay<R: Rules<Cost = f64>>(day: &Routing, rules: &R, items: &[usize]) -> bool {
    let replay = Replay::new(day, &day.vehicles[0], items, day.dimensions());
    let expected = replay.ok().map(|replay| replay.route(0).cost - day.vehicles[0].costs.fixed);
    for split in 0..=items.len() {
        let front =
            items[..split].iter().try_fold(rules.start(0), |trip, &item| rules.append(&trip, item));
        let prepend =
            |tail: Option<R::State>, &item| rules.prepend(0, item, tail.as_ref()).map(Some);
        let tail = items[split..].iter().rev().try_fold(None, prepend);
        let cost = front.zip(tail).and_then(|(front, tail)| match tail {
            Some(tail) => rules.joined_cost(&front, &tail),
            None => rules.cost(&front),
        });
        let difference = cost.zip(expected).map_or(0.0, |(a, b)| (a - b).abs());
        assert!(
            cost.is_some() == expected.is_some() && difference < 1e-4,
            "{items:?} at {split}: {day:?}"
        );
    }
    expected.is_some()
}

#[test]
fn both_states_agree_with_the_replay_at_every_split() {
    let mut valid = 0;
    for seed in 0..1500 {
        let (day, rng) = (random_day(seed, 8, 1), &mut Rng::new(seed));
        let (lean, full) = (Network::<2>::new(&day), FullRules::new(&day));
        for _ in 0..20 {
            let mut items = Vec::new();
            for request in
                (0..=rng.below(4)).map(|_| day.request_of(rng.below(8))).collect::<Vec<_>>()
            {
                let mut position = 0;
                for item in request.filter(|item| !items.contains(item)).collect::<Vec<_>>() {
                    position = rng.between(position, items.len()) + 1;
                    items.insert(position - 1, item);
                }
            }
            valid += usize::from(compare_with_replay(&day, &full, &items));
            if day.fits_width(2) {
                compare_with_replay(&day, &lean, &items);
            }
        }
    }
    assert!((5000..25_000).contains(&valid), "{valid}");
}

/// The earliest end, by trying at every second to drive, to wait, to rest and to work.
fn earliest_end(Timetable { vehicle, legs, .. }: &Timetable) -> Option<i64> {
    let [opens, closes] = vehicle.hours.unwrap_or([0, 300]);
    let mut states = BTreeSet::from([(opens, 0, 0, 0)]);
    while let Some((time, leg, driven, rests)) =
        states.pop_first().filter(|state| state.0 <= closes)
    {
        let Some(Leg { drive, windows, service, .. }) = legs.get(leg) else { return Some(time) };
        states.insert((time + 1, leg, (driven + 1).min(*drive), rests));
        let rest = vehicle.breaks.get(rests);
        if let Some(rest) = rest.filter(|rest| is_in(&rest.windows, time)) {
            states.insert((time + rest.duration, leg, driven, rests + 1));
        }
        if driven == *drive && is_in(windows, time) && (rest.is_none() || leg + 1 < legs.len()) {
            states.insert((time + service, leg + 1, 0, rests));
        }
    }
    None
}

#[test]
fn a_timetable_ends_as_early_as_any_way_to_take_the_breaks() {
    let mut possible = 0;
    for seed in 0..1000 {
        let (mut day, rng) = (random_day(seed, 3, 1), &mut Rng::new(seed));
        day.vehicles[0].breaks.iter_mut().for_each(|rest| rest.max_load.clear());
        let windows = (0..3).map(|item| &day.demand(item).task.windows[..]).chain([&[][..]]);
        let leg =
            |windows| Leg { drive: rng.range(0..15), windows, setup: 0, service: rng.range(0..9) };
        let timetable = Timetable {
            vehicle: &day.vehicles[0],
            legs: &Vec::from_iter(windows.map(leg)),
            loads: &[],
        };
        let last_halt = timetable.is_possible().then(|| timetable.shortest().1.pop().unwrap());
        let end = last_halt.map(|halt| halt.begin + timetable.legs[3].service);
        assert_eq!(end, earliest_end(&timetable), "seed {seed}");
        possible += usize::from(end.is_some());
    }
    assert!((200..900).contains(&possible), "{possible}");
}

#[test]
fn larger_days_have_true_deltas_and_pass_the_referee() {
    for seed in 0..40 {
        let day = random_day(seed, 20 + seed as usize, 2 + seed as usize % 6);
        let search = &mut Search::new(Budget::iterations(3000), seed).with_verified_deltas(true);
        super::referee::check(&day, &day.solve(search).unwrap());
        assert!(search.mismatch().is_none(), "seed {seed}: {}", search.mismatch().unwrap());
    }
}
