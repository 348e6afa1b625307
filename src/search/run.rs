//! The annealing of one model: its temperatures, and then its walk.

use super::budget::Budget;
use super::calibrate::calibrate;
use super::cooling::Curve;
use super::model::Model;
use super::observe::Watcher;
use super::rng::Rng;
use super::schedule::Temperatures;
use super::walk::Walk;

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

    /// Gives the walk its temperature curve. Returns its ends, if it has any and will use them.
    pub fn choose_curve(&mut self) -> Option<Temperatures> {
        let Self { walk, budget, watcher, .. } = self;
        if !walk.schedule.has_temperature() {
            return None;
        }
        let given = walk.schedule.start_temperature.zip(walk.schedule.end_temperature);
        walk.curve = match given {
            Some((start, end)) => Curve::between(start, end, walk.schedule.cooling),
            None => calibrate(walk, budget, &mut |walk, budget| watcher.after_round(walk, budget)),
        };
        let ((start, end), are_automatic) = (walk.curve.ends(), given.is_none());
        let are_known = !are_automatic || walk.may_go_on(budget);
        are_known.then_some(Temperatures { start, end, are_automatic })
    }
}
