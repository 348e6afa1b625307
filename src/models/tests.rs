//! What holds for every ready-made model: its outcome, its snapshots and its deadline.

use super::choices::Choices;
use super::sequences::{Rules, Sequences};
use super::{Solved, Status};
use crate::{Acceptance, Budget, Rng, Schedule, Search};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// A clock that only slow calls, and its own readings, advance.
#[derive(Clone, Default)]
struct Clock(Arc<AtomicU64>);

impl Clock {
    fn search(&self, millis: u64) -> Search {
        let nanos = self.0.clone();
        let read = move || Duration::from_nanos(nanos.fetch_add(500, Relaxed));
        Search::new(Budget::time(Duration::from_millis(millis)).with_clock(read), 1)
    }

    fn call(&self, is_slow: bool) {
        self.0.fetch_add(if is_slow { 50_000 } else { 100 }, Relaxed);
    }

    fn millis(&self) -> u64 {
        self.0.load(Relaxed) / 1_000_000
    }
}

/// Stops on a line, of which a van takes `capacity`.
struct Road {
    places: Vec<i64>,
    capacity: u32,
    can_join: bool,
    clock: Clock,
    /// The name of the function that takes 50 µs.
    slow: &'static str,
}

/// The first and the last place, the number of stops, and the distance.
type Trip = (i64, i64, u32, i64);

impl Road {
    fn new(stops: usize, capacity: u32) -> Self {
        let rng = &mut Rng::new(5);
        let places = (0..stops).map(|_| rng.range(-1000..1000)).collect();
        Self { places, capacity, can_join: false, clock: Clock::default(), slow: "" }
    }

    fn joined(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        let (stops, distance) = (front.2 + back.2, front.3 + (back.0 - front.1).abs() + back.3);
        (stops <= self.capacity).then_some((front.0, back.1, stops, distance))
    }
}

impl Rules for Road {
    type State = Trip;
    type Cost = i64;

    fn start(&self, _van: usize) -> Trip {
        (0, 0, 0, 0)
    }

    fn append(&self, trip: &Trip, stop: usize) -> Option<Trip> {
        self.clock.call(self.slow == "append");
        self.joined(trip, &(self.places[stop], self.places[stop], 1, 0))
    }

    fn cost(&self, trip: &Trip) -> Option<i64> {
        self.clock.call(self.slow == "cost");
        Some(trip.3 + trip.1.abs())
    }

    fn segment(&self, _van: usize, stop: usize) -> Option<Trip> {
        self.can_join.then(|| (self.places[stop], self.places[stop], 1, 0))
    }

    fn join(&self, front: &Trip, back: &Trip) -> Option<Trip> {
        self.clock.call(self.slow == "join");
        self.joined(front, back)
    }
}

fn counted(moves: u64) -> Search {
    Search::new(Budget::iterations(moves), 1)
}

#[track_caller]
fn assert_on_time(outcome: &impl Solved, clock: &Clock, case: &str) {
    let statistics = outcome.statistics();
    assert!(clock.millis() <= 210 && outcome.status() != Status::Invalid, "{case}: {statistics}");
}

#[test]
fn slow_rules_of_sequences_keep_the_deadline() {
    for (stops, capacity) in [(40, 40), (200, 200), (200, 10), (1000, 20)] {
        for (slow, can_join) in
            [("append", false), ("append", true), ("cost", false), ("join", true)]
        {
            let road = Road { slow, can_join, ..Road::new(stops, capacity) };
            let mut model = Sequences::new(&road, stops, 2 * stops / capacity as usize);
            if stops == 200 {
                (0..50).for_each(|pair| model.pair(2 * pair, 2 * pair + 1));
            }
            let outcome = model.solve(&mut road.clock.search(200)).unwrap();
            assert_on_time(&outcome, &road.clock, &format!("{stops} {capacity} {slow}"));
            assert!(outcome.statistics().warnings.iter().any(|it| it.contains("about 50 µs")));
        }
    }
}

#[test]
fn slow_closures_of_choices_keep_the_deadline() {
    for items in [100, 800] {
        for slow in ["cost", "ban", "term", "function", "rule"] {
            let (clock, mut model) = (Clock::default(), Choices::new(items, 20));
            let call = |name: &'static str| {
                let clock = clock.clone();
                move || clock.call(name == slow)
            };
            let [cost, ban, term, function] = ["cost", "ban", "term", "function"].map(call);
            model.cost("fee", move |item, option| (cost(), (item * 7 + option * 13) as i64 % 20).1);
            model.forbid("ban", move |item, option| (ban(), (item + option) % 7 == 0).1);
            model
                .sums("count", 20, move |_, option| (term(), Some((option, 1))).1)
                .at_most(move |_| items as i64 / 16);
            model.load("square", |_| 1).cost(move |_, load| (function(), load * load).1);
            for first in (0..items).step_by(5) {
                let rule = call("rule");
                let repeats = move |row: &[usize]| (rule(), i32::from(row[0] == row[1])).1;
                model.rule("repeat", first..first + 5, repeats).soft(3);
            }
            let outcome = model.solve(&mut clock.search(200)).unwrap();
            assert_on_time(&outcome, &clock, &format!("{items} {slow}"));
        }
    }
}

#[test]
fn snapshots_of_sequences_never_get_worse() {
    // The search starts with every optional stop, which costs far more than the first plan.
    let road = Road::new(60, 2);
    let mut model = Sequences::new(&road, 60, 30);
    model.optional(0..60, |stop| if stop < 10 { 3000 } else { 30 });
    let costs = Rc::new(RefCell::new(Vec::<f64>::new()));
    let seen = costs.clone();
    let mut search = counted(20_000).with_snapshots(400, move |_, text| {
        seen.borrow_mut().push(String::from_utf8(text).unwrap().parse().unwrap());
    });
    let text = |plan: &[Vec<usize>]| model.evaluate(plan).unwrap().cost().to_string().into_bytes();
    let outcome = model.solve_watched(&mut search, text).unwrap();
    let costs = costs.borrow();
    assert!(costs.len() > 100 && costs.is_sorted_by(|a, b| a >= b), "{costs:?}");
    assert!(outcome.cost() <= costs[costs.len() - 1]);
}

#[test]
fn an_outcome_of_sequences_tells_its_costs_and_what_is_unplaced() {
    let road = Road { places: vec![10, -20, 500, 7], ..Road::new(4, 1) };
    let mut model = Sequences::new(&road, 4, 3);
    model.charge_for_use(|van| 100 + van as i64);
    model.optional([2], |_| 9);
    let outcome = model.evaluate(&[vec![0], vec![], vec![1]]).unwrap();
    let costs = Vec::from_iter(outcome.costs_by_rule());
    let expected = [("charges", 202.0), ("left out", 9.0), ("sequences", 60.0)];
    assert_eq!(costs, expected.map(|(name, cost)| (name.to_owned(), cost)));
    assert_eq!((outcome.status(), outcome.cost(), outcome.bound()), (Status::Invalid, 271.0, None));
    assert_eq!(outcome.broken()[0].to_string(), "`unplaced` by 1 at the items [3]");

    let mut search = counted(3000);
    let outcome = model.solve(&mut search).unwrap();
    assert_eq!((outcome.status(), outcome.statistics().moves()), (Status::Valid, search.moves()));
    assert!(outcome.statistics().to_string().contains("\nanneal: "));
}

/// A model in which no kind of move but "change" and "swap" gains.
fn balanced_loads() -> Choices<'static> {
    let mut model = Choices::new(40, 4);
    model.load("square", |item| 3 + item as i64).cost(|_, load| load * load);
    model
}

#[test]
fn choices_adapts_the_weights_of_a_given_schedule_only_if_asked() {
    let swaps_per_change = |adapt_weights| {
        let (mut model, mut search) = (balanced_loads(), counted(50_000));
        model.set_schedule(&Schedule { adapt_weights, ..Schedule::default() });
        assert_eq!(model.solve(&mut search).unwrap().status(), Status::Valid);
        search.stats()[1].tries as f64 / search.stats()[0].tries as f64
    };
    assert!((swaps_per_change(false) - 4.0).abs() < 0.01);
    assert!((swaps_per_change(true) - 4.0).abs() > 0.2);
}

#[test]
fn choices_climbs_hills_in_one_search_with_no_temperature() {
    let (mut model, acceptance) = (balanced_loads(), Acceptance::HillClimbing);
    model.set_schedule(&Schedule { acceptance, ..Schedule::default() });
    let samples = Rc::new(RefCell::new(Vec::new()));
    let seen = samples.clone();
    let mut search = counted(20_000).with_observer(move |sample| seen.borrow_mut().push(*sample));
    let outcome = model.solve(&mut search).unwrap();
    assert!(samples.borrow().is_sorted_by(|a, b| a.tries < b.tries && a.progress < b.progress));
    assert_eq!(outcome.statistics().moves(), 20_000);
    assert!(outcome.statistics().phases.iter().all(|phase| phase.temperatures.is_none()));
}
