//! Acceptance, penalties, stalls, snapshots and random numbers.

use super::{Plain, tries};
use crate::*;
use std::cell::RefCell;
use std::rc::Rc;

/// Every move loses the same, and changes nothing else.
#[derive(Clone)]
struct Slope(i64);

impl Model for Slope {
    type Cost = i64;
    type Move = ();

    fn cost(&self) -> i64 {
        self.0
    }

    fn propose(&mut self, _: &mut Step) -> Option<((), i64)> {
        Some(((), 3))
    }

    fn apply(&mut self, (): ()) {
        self.0 += 3;
    }
}

#[test]
fn each_rule_takes_a_loss_as_often_as_it_says() {
    let rate = |acceptance, temperature| {
        let mut search = Search::new(Budget::iterations(200_000), 1);
        search.anneal(
            Slope(0),
            &Schedule { acceptance, ..Schedule::between(temperature, temperature) },
        );
        search.stats()[0].accepted as f64 / 200_000.0
    };
    for temperature in [1.0, 3.0, 30.0] {
        assert!(
            (rate(Acceptance::Annealing, temperature) - (-3.0 / temperature).exp()).abs() < 0.003
        );
    }
    assert_eq!([2.9, 3.0].map(|temperature| rate(Acceptance::Threshold, temperature)), [0.0, 1.0]);
    assert_eq!(
        [Acceptance::HillClimbing, Acceptance::Late(9)].map(|rule| rate(rule, 99.0)),
        [0.0; 2]
    );
}

#[test]
fn late_acceptance_needs_to_beat_a_falling_ceiling() {
    let mut history = crate::search::acceptance::History::new(Acceptance::Late(2), 5.0).unwrap();
    let tolerances = [4.0, 3.0, 4.0, 4.0, 2.0, 2.0].map(|current| history.advance(current).floor());
    assert_eq!(tolerances, [0.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
}

/// More is better, but more than 10 is forbidden, at a price that rises to no avail until late.
#[derive(Clone)]
struct Greed {
    amount: i64,
    price: i64,
}

impl Greed {
    fn cost_at(&self, amount: i64) -> i64 {
        self.price * (amount - 10).max(0) - 5 * amount
    }
}

impl Model for Greed {
    type Cost = i64;
    type Move = i64;
    const MOVES: &'static [&'static str] = &["up", "down"];

    fn cost(&self) -> i64 {
        self.cost_at(self.amount)
    }

    fn true_cost(&self, cost: i64) -> Option<i64> {
        Some(if self.amount > 10 { i64::MAX } else { cost })
    }

    fn reweigh(&mut self, progress: f64) -> bool {
        self.price = (10.0 * progress) as i64;
        true
    }

    fn propose(&mut self, step: &mut Step) -> Option<(i64, i64)> {
        let amount = (self.amount + if step.name == "up" { 1 } else { -1 }).min(30);
        Some((amount, self.cost_at(amount) - self.cost()))
    }

    fn apply(&mut self, amount: i64) {
        self.amount = amount;
    }
}

#[test]
fn the_best_state_is_judged_by_its_true_cost() {
    let costs = Rc::new(RefCell::new(Vec::new()));
    let seen = costs.clone();
    let mut search = Search::new(Budget::iterations(20_000), 1)
        .with_verified_deltas(true)
        .with_observer(move |sample| seen.borrow_mut().push(sample.cost));
    let outcome = search.anneal(Greed { amount: 0, price: 0 }, &Schedule::between(0.1, 0.1));
    assert_eq!((outcome.best.amount, outcome.cost), (10, -50));
    assert!(costs.borrow().contains(&-150.0) && costs.borrow().last() == Some(&-50.0));
    assert!(search.mismatch().is_none() && search.drift().is_none());
}

#[test]
fn a_stall_stops_or_reheats() {
    let run = |on_stall| {
        let temperatures = Rc::new(RefCell::new(Vec::new()));
        let seen = temperatures.clone();
        let mut search = Search::new(Budget::iterations(400_000), 1)
            .with_observer(move |sample| seen.borrow_mut().push(sample.temperature));
        let schedule = Schedule { stall_moves: 30_000, on_stall, ..Schedule::between(0.3, 0.01) };
        assert_eq!(search.anneal(Plain::new(15), &schedule).cost, 0.0);
        let rises = temperatures.borrow().windows(2).filter(|pair| pair[1] > pair[0]).count();
        (tries(&search), rises)
    };
    assert!(matches!(run(OnStall::Stop), (30_000..100_000, 0)));
    assert!(matches!(run(OnStall::Reheat), (400_000, 3..14)));
}

/// A model that gives up halfway.
#[derive(Clone)]
struct Quitter;

impl Model for Quitter {
    type Cost = i64;
    type Move = ();

    fn cost(&self) -> i64 {
        0
    }

    fn propose(&mut self, step: &mut Step) -> Option<((), i64)> {
        if step.progress >= 0.5 {
            step.end_search();
        }
        None
    }

    fn apply(&mut self, (): ()) {}
}

#[test]
fn a_model_can_end_its_search_and_leave_the_rest_of_the_budget() {
    let mut search = Search::new(Budget::iterations(100_000), 0);
    search.anneal(Quitter, &Schedule::between(1.0, 1.0));
    assert!((50_000..51_000).contains(&tries(&search)), "{}", tries(&search));
    search.anneal(Quitter, &Schedule::between(1.0, 1.0));
    assert!((75_000..76_000).contains(&tries(&search)), "{}", tries(&search));
}

#[test]
fn a_pilots_progress_does_not_end_the_search() {
    let mut search = Search::new(Budget::iterations(100_000), 0);
    search.anneal(Quitter, &Schedule::default());
    assert!((50_000..55_000).contains(&tries(&search)), "{}", tries(&search));
}

#[test]
fn updates_improve_up_to_the_outcome_until_the_search_is_stopped() {
    for threads in [1, 2] {
        let budget = Budget::iterations(1_000_000);
        let (stop_handle, mut costs) = (budget.stop_handle(), Vec::new());
        let mut search = Search::new(budget, 1).with_threads(threads);
        let schedule = Schedule::between(3.0, 0.1);
        let outcome = search.anneal_with_updates(Plain::new(300), &schedule, |best, cost| {
            assert_eq!(best.cost(), cost);
            costs.push(cost);
            if costs.len() == 5 {
                stop_handle.stop();
            }
        });
        assert!(costs.windows(2).all(|pair| pair[1] < pair[0]) && costs.len() >= 5);
        assert_eq!(costs.last(), Some(&outcome.cost));
        assert!(search.budget().exhausted() && tries(&search) < 100_000);
    }
}

#[test]
fn a_budget_has_time_for_less_than_is_left() {
    let second = std::time::Duration::from_secs(1);
    let mut budget = Budget::time(5 * second).with_clock(move || 2 * second);
    assert!(budget.has_time_for(2 * second) && !budget.has_time_for(3 * second));
    assert!(Budget::iterations(0).has_time_for(second));
}

#[test]
fn snapshots_come_at_even_steps_of_the_whole_budget() {
    let taken = Rc::new(RefCell::new(Vec::new()));
    let snapshots = taken.clone();
    let mut search = Search::new(Budget::iterations(4000), 1)
        .with_snapshots(8, move |step, answer| snapshots.borrow_mut().push((step, answer)));
    let (text, schedule) =
        (|best: &Plain| format!("{:09}", best.cost()).into_bytes(), Schedule::between(9.0, 1.0));
    let first =
        search.with_share(0.5, |search| search.anneal_watched(Plain::new(200), &schedule, text));
    search.anneal_watched(first.best, &schedule, text);
    let taken = taken.borrow();
    assert!(taken.iter().map(|snapshot| snapshot.0).eq(0..8));
    assert!(taken.windows(2).all(|pair| pair[1].1 < pair[0].1));
}

#[test]
fn ranges_and_normal_draws_have_their_shapes() {
    let rng = &mut Rng::new(1);
    let mut seen: Vec<i8> = (0..9000).map(|_| rng.range(i8::MIN..=i8::MAX)).collect();
    seen.sort_unstable();
    seen.dedup();
    assert_eq!(seen.len(), 256);
    assert!((0..999).all(|_| (-3..-1).contains(&rng.range(-3i64..-1))));
    assert!((0..999).all(|_| rng.range(1.0..1.0 + f32::EPSILON) == 1.0));
    assert!((0..99).any(|_| rng.range(0..=u64::MAX) > 1 << 63));
    let moments = |draws: Vec<f64>| {
        [1, 2].map(|power| draws.iter().map(|x| x.powi(power)).sum::<f64>() / 1e5)
    };
    let [mean, square] = moments((0..100_000).map(|_| rng.normal(2.0, 3.0)).collect());
    assert!((mean - 2.0).abs() < 0.03 && (square - 13.0).abs() < 0.2);
    let [mean, square] = moments((0..100_000).map(|_| rng.range(-3.0..3.0)).collect());
    assert!(mean.abs() < 0.02 && (square - 3.0).abs() < 0.03);
}
