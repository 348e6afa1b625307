//! The annealing of one model: its temperatures, and then its walk.

use super::budget::Budget;
use super::cooling::Curve;
use super::model::Model;
use super::observe::Watcher;
use super::rng::Rng;
use super::schedule::Temperatures;
use super::thermostat::Thermostat;
use super::walk::{Walk, Watch};

/// Finds the temperatures that a schedule lacks.
pub(super) type Automatic<M> = fn(&mut Walk<M>, &mut Budget, Watch<M>) -> Thermostat;

pub(super) struct Run<'a, M: Model> {
    pub walk: Walk<M>,
    /// The walks of any further threads.
    pub others: Vec<Walk<M>>,
    pub budget: &'a mut Budget,
    pub rng: &'a mut Rng,
    pub watcher: Watcher<'a, M>,
}

impl<M: Model> Run<'_, M> {
    pub fn walk_alone(&mut self) {
        let Self { walk, budget, watcher, .. } = self;
        walk.run(budget, budget.used(), 1.0, &mut |walk, budget| watcher.after_round(walk, budget));
    }

    /// Gives the walk its temperature curve. Returns whether it has one, and will use it.
    pub fn choose_curve(&mut self, automatic: Automatic<M>) -> bool {
        let Self { walk, budget, watcher, .. } = self;
        if !walk.schedule.has_temperature() {
            return false;
        }
        let given = walk.schedule.start_temperature.zip(walk.schedule.end_temperature);
        let watch: Watch<M> = &mut |walk, budget| watcher.after_round(walk, budget);
        walk.curve = match given {
            Some((start, end)) => Curve::between(start, end, walk.schedule.cooling),
            None => Curve::Corrected(automatic(walk, budget, watch)).completing(&walk.schedule),
        };
        given.is_some() || walk.may_go_on(budget)
    }

    /// The ends of the curve, with any corrections so far.
    pub fn temperatures(&self) -> Temperatures {
        let ((start, end), schedule) = (self.walk.curve.ends(), &self.walk.schedule);
        let are_automatic = schedule.start_temperature.and(schedule.end_temperature).is_none();
        Temperatures { start, end, are_automatic }
    }
}
