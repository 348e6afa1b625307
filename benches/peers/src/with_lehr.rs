//! Through lehr, with the three required methods and no more.

use crate::tour::{Cut, Tour};
use crate::{COLD, HOT, TIME, Trial};
use lehr::{Budget, Model, Schedule, Search, Step};

impl Model for Tour {
    type Cost = i64;
    type Move = Cut;

    fn cost(&self) -> i64 {
        self.length()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Cut, i64)> {
        Some(Tour::propose(self, step.rng.bits()))
    }

    fn apply(&mut self, cut: Cut) {
        Tour::apply(self, cut);
    }
}

pub fn run(trial: &Trial) -> (u64, i64) {
    let mut search = Search::new(Budget::time(TIME), trial.seed);
    let outcome = search.anneal(trial.start.clone(), &Schedule::between(HOT, COLD));
    (search.stats()[0].tries, outcome.best.length())
}
