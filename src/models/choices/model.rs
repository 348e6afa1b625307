//! The state as a model that the core anneals.

use super::moves::{KINDS, MOVE_NAMES};
use super::penalties::Aim;
use super::state::State;
use super::trial::Assignment;
use crate::{Model, Step};

pub enum Move {
    /// The trial that has just passed.
    Trial,
    /// A rise of the penalty weights of what is broken, and a fall of the others.
    Penalties,
}

impl Model for State<'_> {
    type Cost = f64;
    type Move = Move;
    const MOVES: &'static [&'static str] = MOVE_NAMES;

    fn cost(&self) -> f64 {
        let Assignment { problem, options, levels, .. } = &self.assignment;
        let values = problem.values(options).into_iter().enumerate();
        let costs = values.map(|(index, value)| levels[index].cost_at(value, problem, index));
        self.cost_of_choices() + costs.sum::<f64>()
    }

    fn true_cost(&self, _cost: f64) -> Option<f64> {
        Some(match (self.penalties.aim, self.broken.members.is_empty()) {
            (Aim::Validity { .. }, true) => 0.0,
            (Aim::Validity { .. }, false) => self.objective.max(f64::MIN_POSITIVE),
            (Aim::Cost(_), true) => self.objective,
            (Aim::Cost(_), false) => f64::INFINITY,
        })
    }

    fn is_optimal(&self, cost: f64) -> bool {
        cost <= if let Aim::Cost(bound) = self.penalties.aim { bound } else { 0.0 }
    }

    fn reweigh(&mut self, progress: f64) -> bool {
        self.recompute_objective();
        self.penalties.fade_multipliers(&mut self.assignment, progress)
    }

    #[inline]
    fn propose(&mut self, step: &mut Step) -> Option<(Move, f64)> {
        if self.penalties.is_update_due(step) {
            step.force();
            return Some((
                Move::Penalties,
                self.penalties.delta_of_update(&self.assignment, &self.broken),
            ));
        }
        self.assignment.begin_trial();
        if self.try_move(KINDS[step.kind], &mut step.rng, step.tolerance).is_none() {
            self.assignment.flip();
            return None;
        }
        Some((Move::Trial, self.assignment.conclude()))
    }

    fn apply(&mut self, change: Move) {
        match change {
            Move::Trial => self.apply_trial(),
            Move::Penalties => {
                self.reach = self.draws.reach(self.penalties.temperature());
                self.penalties.update(&mut self.assignment, &self.broken);
            }
        }
    }

    fn save_into(&self, best: &mut Self) {
        self.save_options(best);
    }
}
