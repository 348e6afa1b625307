//! Models in which no single insertion leads to the best plan.

use super::{Bins, Random, counted};
use crate::models::sequences::{Rules, Sequences};

/// Stops along a road. A van starts at 0, and may come back only with at least `least` stops.
struct Road {
    places: Vec<i64>,
    least: usize,
}

impl Rules for Road {
    /// The place, the distance and the number of stops.
    type State = (i64, i64, usize);
    type Cost = i64;

    fn start(&self, _van: usize) -> Self::State {
        (0, 0, 0)
    }

    fn append(&self, &(place, driven, stops): &Self::State, stop: usize) -> Option<Self::State> {
        Some((self.places[stop], driven + (self.places[stop] - place).abs(), stops + 1))
    }

    fn cost(&self, &(place, driven, stops): &Self::State) -> Option<i64> {
        (stops >= self.least).then_some(driven + place.abs())
    }
}

fn cost_of(model: &Sequences<Road>) -> f64 {
    model.solve(&mut counted(20_000)).unwrap().into_complete().unwrap().cost
}

#[test]
fn items_that_fit_only_together_are_placed() {
    for least in 2..=6 {
        let road = Road { places: (1..=6).flat_map(|place| [place, -place]).collect(), least };
        assert_eq!(cost_of(&Sequences::new(&road, 12, 3)), 24.0, "at least {least}");
    }
}

#[test]
fn a_fixed_beginning_need_not_end_a_sequence_by_itself() {
    let road = Road { places: vec![9, 1, 2, -4], least: 3 };
    let mut model = Sequences::new(&road, 4, 2);
    model.start_from(&[vec![0]]);
    model.fix(0, 1);
    assert_eq!(cost_of(&model), 26.0);
}

#[test]
fn optional_items_that_pay_only_together_are_taken() {
    for (count, fee, cost) in [(2, 120, 200.0), (7, 30, 200.0), (7, 20, 140.0)] {
        let road = Road { places: vec![100; count], least: 1 };
        let mut model = Sequences::new(&road, count, 2);
        model.optional(0..count, |_| fee);
        assert_eq!(cost_of(&model), cost, "{count} at {fee}");
    }
}

#[test]
fn the_heaviest_item_is_placed_before_any_number_of_light_ones() {
    let bins = Bins { sizes: vec![1, 1, 1, 1, 9], capacity: 10 };
    for (weight, unplaced) in [(2, 1), (4, 3)] {
        let mut model = Sequences::new(&bins, 5, 1);
        model.weigh_unplaced(|item| if item == 4 { weight } else { 1 });
        assert_eq!(model.solve(&mut counted(5000)).unwrap().plan().unplaced.len(), unplaced);
    }
}

/// The least cost of any plan that adds the items from `item` on.
fn optimum(model: &Sequences<Random>, plan: &mut [Vec<usize>], item: usize) -> f64 {
    if item == model.ties.len() {
        let complete = model.evaluate(plan).ok().and_then(|outcome| outcome.into_complete().ok());
        return complete.map_or(f64::INFINITY, |plan| plan.cost);
    }
    let mut best = optimum(model, plan, item + 1);
    for van in 0..plan.len() {
        for position in 0..=plan[van].len() {
            plan[van].insert(position, item);
            best = best.min(optimum(model, plan, item + 1));
            plan[van].remove(position);
        }
    }
    best
}

#[test]
fn a_charge_for_the_longest_sequence_balances_them() {
    let road = Road { places: vec![5, -5, 3], least: 1 };
    let mut model = Sequences::new(&road, 3, 2);
    model.charge_for_use(|_| 1);
    model.charge_for_longest(10.0);
    assert_eq!(cost_of(&model), 2.0 + 20.0 + 100.0);

    for seed in 0..60 {
        let random = Random::new(seed, 2 + seed as usize % 4, 2 + seed as usize % 2);
        let mut model = random.model();
        model.charge_for_longest([0.5, 3.0, 100.0][seed as usize % 3]);
        let search = &mut counted(10_000).with_verified_deltas(true);
        let found =
            model.solve(search).unwrap().into_complete().map_or(f64::INFINITY, |it| it.cost);
        assert!(search.mismatch().is_none(), "seed {seed}: {}", search.mismatch().unwrap());
        assert_eq!(
            found,
            optimum(&model, &mut vec![Vec::new(); random.vans.len()], 0),
            "seed {seed}"
        );
    }
}
