//! Automatic temperatures: their scale, the model's hints, and their corrections during a run.

use super::{Plain, tries};
use crate::search::thermostat::Thermostat;
use crate::*;
use std::cell::RefCell;
use std::rc::Rc;

/// Signs on a ring with chords. The cost is the sum of the bonds' strengths times their signs.
#[derive(Clone)]
struct Bonds {
    strengths: Vec<f64>,
    signs: Vec<f64>,
    hint: TemperatureHint,
}

impl Bonds {
    const COUNT: usize = 600;

    /// The bonds of the first `strong` sites are a million times stronger than the others.
    fn new(strong: usize) -> Self {
        let mut rng = Rng::new(2);
        let mut strength =
            |bond: usize| rng.normal(0.0, 1.0) * if bond < 3 * strong { 1e6 } else { 1.0 };
        Self {
            strengths: (0..3 * Self::COUNT).map(&mut strength).collect(),
            signs: vec![1.0; Self::COUNT],
            hint: TemperatureHint::None,
        }
    }

    fn energy(&self, site: usize) -> f64 {
        let bond = |(kind, reach): (usize, usize)| {
            let (ahead, behind) =
                ((site + reach) % Self::COUNT, (site + Self::COUNT - reach) % Self::COUNT);
            self.strengths[3 * site + kind] * self.signs[ahead]
                + self.strengths[3 * behind + kind] * self.signs[behind]
        };
        self.signs[site] * [1, 7, 18].into_iter().enumerate().map(bond).sum::<f64>()
    }
}

impl Model for Bonds {
    type Cost = f64;
    type Move = usize;

    fn cost(&self) -> f64 {
        (0..Self::COUNT).map(|site| self.energy(site)).sum::<f64>() / 2.0
    }

    fn temperature_hint(&self) -> TemperatureHint {
        self.hint
    }

    fn propose(&mut self, step: &mut Step) -> Option<(usize, f64)> {
        let site = step.rng.below(Self::COUNT);
        Some((site, -2.0 * self.energy(site)))
    }

    fn apply(&mut self, site: usize) {
        self.signs[site] = -self.signs[site];
    }
}

fn anneal(model: Bonds, moves: u64, schedule: &Schedule) -> Outcome<Bonds> {
    Search::new(Budget::iterations(moves), 1).anneal(model, schedule)
}

/// The share of a fixed pair's gain over hill climbing that automatic temperatures reach.
fn share_of_gain(model: &Bonds, start: f64, end: f64) -> f64 {
    let schedules =
        [Schedule::between(0.0, 0.0), Schedule::between(start, end), Schedule::default()];
    let [hill, fixed, automatic] = schedules.map(|schedule| {
        let search = |seed| Search::new(Budget::iterations(1_000_000), seed);
        (0..6).map(|seed| search(seed).anneal(model.clone(), &schedule).cost).sum::<f64>()
    });
    assert!(fixed < hill);
    (hill - automatic) / (hill - fixed)
}

#[test]
fn they_match_a_good_fixed_pair_on_the_scale_that_matters() {
    for (strong, scale) in [(0, 1.0), (100, 1e6), (450, 1e6)] {
        let share = share_of_gain(&Bonds::new(strong), 2.0 * scale, 0.3 * scale);
        assert!(share > 0.8, "{strong}: {share}");
    }
}

#[test]
fn a_start_from_a_short_anneal_is_annealed_again_and_one_from_a_long_one_is_kept() {
    let good_start = |moves| anneal(Bonds::new(0), moves, &Schedule::between(2.0, 0.3));
    let share = share_of_gain(&good_start(20_000).best, 2.0, 0.3);
    assert!(share > 0.8, "{share}");

    let start = good_start(1_000_000);
    let outcome = anneal(start.best, 5000, &Schedule::default());
    assert!(outcome.cost <= start.cost && outcome.temperatures.unwrap().start < 1.0);
}

#[test]
fn they_are_told_and_complete_a_half_given_pair() {
    let mut search = Search::new(Budget::iterations(100_000), 1);
    let used = search.anneal(Bonds::new(0), &Schedule::default()).temperatures.unwrap();
    assert!(used.are_automatic && (1.0..8.0).contains(&used.start) && used.end < 0.5, "{used:?}");
    assert_eq!((search.temperatures(), tries(&search)), (&[used][..], 100_000));

    let told = |schedule| anneal(Bonds::new(0), 100_000, &schedule).temperatures.unwrap();
    assert!(!told(Schedule::between(used.start, used.end)).are_automatic);
    assert_eq!(told(Schedule { start_temperature: Some(7.0), ..Schedule::default() }).start, 7.0);
}

#[test]
fn a_hint_scales_them_or_replaces_the_pilot_runs() {
    let run = |hint| {
        let had_pilot = Rc::new(RefCell::new(false));
        let seen = had_pilot.clone();
        let mut search = Search::new(Budget::iterations(50_000), 1)
            .with_observer(move |sample| *seen.borrow_mut() |= sample.is_pilot);
        let outcome = search.anneal(Bonds { hint, ..Bonds::new(0) }, &Schedule::default());
        (outcome.temperatures.unwrap().start, had_pilot.take())
    };
    let plain = run(TemperatureHint::None);
    assert!(matches!(run(TemperatureHint::Factor(0.01)), (0.01..0.08, true)) && plain.0 > 1.0);
    assert_eq!(run(TemperatureHint::Between(3.0, 0.3)), (3.0, false));
    assert_eq!(run(TemperatureHint::Between(f64::NAN, 0.3)), plain);
    assert_eq!(run(TemperatureHint::Factor(-1.0)), plain);
}

#[test]
fn a_hint_that_is_far_too_hot_is_corrected_during_the_run() {
    let model = Bonds { hint: TemperatureHint::Between(1e9, 1e8), ..Bonds::new(0) };
    let share = share_of_gain(&model, 2.0, 0.3);
    assert!(share > 0.8, "{share}");
}

#[test]
fn the_curve_drops_while_the_cost_has_risen_too_far() {
    let at_half = |loss| {
        let mut thermostat = Thermostat::new(100.0, 1.0, 1000.0);
        thermostat.observe(0.02, &MoveStats { loss, losses: 20, ..MoveStats::default() }, 1.0);
        assert_eq!((thermostat.ends().1, thermostat.at(1.0)), (1.0, 0.0));
        thermostat.at(0.5)
    };
    assert!((at_half(999.0) - 10.0).abs() < 1e-9 && at_half(1001.0) < 9.0);
}

#[test]
fn they_cope_with_any_budget() {
    for moves in (0..60).chain([100, 300, 1000]) {
        let mut search = Search::new(Budget::iterations(moves), moves);
        let outcome = search.anneal(Plain::new(12), &Schedule::default());
        assert!(outcome.temperatures.is_none_or(|used| used.start >= used.end && used.end >= 0.0));
        assert_eq!((outcome.cost, tries(&search)), (outcome.best.cost(), moves));
    }
}
