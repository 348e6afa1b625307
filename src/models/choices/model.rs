//! The state as a model that the core anneals.

use super::moves::{KINDS, MOVE_NAMES};
use super::penalties::Aim;
use super::state::State;
use super::trial::Assignment;
use crate::models::driver::Answering;
use crate::{Model, Step, TemperatureHint};

/// The first temperature, in typical regrets or else in typical changes of cost.
const START_IN_REGRETS: f64 = 0.9;
const START_IN_CHANGES: f64 = 0.1;
/// The last is this many times colder.
const RANGE: f64 = 12.0;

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

    /// Heat breaks rules that take long to repair. The gains of a pilot's descent would mostly be
    /// such repairs, at penalties that have risen.
    fn temperature_hint(&self) -> TemperatureHint {
        let (regret, problem) = (self.draws.typical_regret(), self.assignment.problem);
        let has_closures = !problem.closures.all().is_empty();
        let considered =
            if has_closures { problem.constraints.len() } else { problem.scopes.len() };
        let starting_at = |start: f64| TemperatureHint::Between(start, start / RANGE);
        if regret > 0.0 {
            starting_at(START_IN_REGRETS * regret)
        } else if problem.constraints[..considered].iter().any(|constraint| constraint.is_hard) {
            starting_at(START_IN_CHANGES * self.penalties.scales.cost)
        } else {
            TemperatureHint::None
        }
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

impl Answering for State<'_> {
    type Element = usize;

    fn answer(&self) -> Vec<usize> {
        self.assignment.options.clone()
    }

    fn seeks_lower_cost(&self) -> bool {
        self.penalties.aim.counts_costs()
    }

    fn answer_cost(&self) -> f64 {
        self.objective
    }
}
