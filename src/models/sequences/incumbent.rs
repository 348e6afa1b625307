//! The best plan so far, and the steps that every phase of a solve takes with it.

use super::model::{MOVE_NAMES, MoveKind};
use super::neighbours::Neighbours;
use super::outcome::Plan;
use super::problem::Problem;
use super::rules::Rules;
use super::solution::{Aim, Solution};
use crate::Schedule;
use crate::models::ModelError;
use crate::models::driver::Driver;

/// The most that a descent takes of what is left of the budget.
pub const DESCENT_SHARE: f64 = 0.01;
/// This share limits the trials of `join` where the rules are slow.
const JOIN_CHECK_SHARE: f64 = 0.02;
/// The trials of `join` after each phase, and about how many calls one takes.
const JOIN_TRIALS: usize = if cfg!(debug_assertions) { 1000 } else { 50 };
const CALLS_PER_TRIAL: usize = 1000;

pub struct Solver<'a, 'b, 'c, R: Rules> {
    pub problem: &'a Problem<'a, R>,
    pub neighbours: &'a Neighbours,
    pub driver: &'a mut Driver<'b, 'c, Vec<usize>>,
    pub best: Plan,
}

pub fn offer_if_complete(driver: &mut Driver<Vec<usize>>, plan: &Plan) {
    if plan.unplaced.is_empty() {
        driver.offer(&plan.sequences, plan.cost);
    }
}

impl<R: Rules> Solver<'_, '_, '_, R> {
    pub fn checked(&mut self, sequences: &[Vec<usize>]) -> Result<Plan, ModelError> {
        let Problem { model, deadline, can_join, .. } = *self.problem;
        let cause = match can_join {
            true => "`join` disagrees with `append`",
            false => "the rules have changed their answer",
        };
        let outcome = self.driver.phase("check", JOIN_CHECK_SHARE, |_| {
            model.compare_join(
                sequences,
                JOIN_TRIALS.min(deadline.calls_left() / CALLS_PER_TRIAL),
            )?;
            model.evaluate(sequences).map_err(|error| ModelError(format!("{cause}: {error}")))
        })?;
        offer_if_complete(self.driver, outcome.plan());
        Ok(outcome.plan().clone())
    }

    /// Checks a plan, and keeps it if it is the best so far.
    pub fn offer(&mut self, sequences: &[Vec<usize>]) -> Result<Plan, ModelError> {
        let plan = self.checked(sequences)?;
        if plan.is_better_than(&self.best) {
            self.best = plan.clone();
        }
        Ok(plan)
    }

    pub fn place_items(&mut self, plan: &Plan, aim: Aim, share: f64) -> Result<Plan, ModelError> {
        let mut weights = vec![0.0; MOVE_NAMES.len()];
        weights[MoveKind::Ruin as usize] = 1.0;
        weights[MoveKind::Rebuild as usize] = self.rebuild_share() / 2.0;
        self.climb("place", plan, aim, share, weights)
    }

    pub fn descend(&mut self, plan: &Plan) -> Result<Plan, ModelError> {
        self.climb("descend", plan, Aim::Cost, DESCENT_SHARE, vec![1.0, 5.0, 5.0, 5.0, 5.0, 0.0])
    }

    /// A search that takes no loss.
    fn climb(
        &mut self,
        name: &'static str,
        plan: &Plan,
        aim: Aim,
        share: f64,
        weights: Vec<f64>,
    ) -> Result<Plan, ModelError> {
        if !self.driver.has_time() {
            return Ok(plan.clone());
        }
        let schedule = Schedule { weights, ..Schedule::between(0.0, 0.0) };
        let solution = || Solution::new(self.problem, self.neighbours, plan, aim);
        let found = self.driver.anneal(name, (share, u64::MAX), solution, &schedule);
        self.offer(&found)
    }

    /// A rebuild takes time for each item of a sequence, so longer sequences get fewer.
    pub fn rebuild_share(&self) -> f64 {
        let used = self.best.sequences.iter().filter(|items| !items.is_empty()).count();
        let has_choice = self.problem.origins.len() > 1 || !self.best.unplaced.is_empty();
        (used.max(1) as f64 / self.problem.free_items.len() as f64).min(1.0) * f64::from(has_choice)
    }

    /// Empties the sequences that cost more than leaving their items out.
    pub fn drop_losing_sequences(&mut self) -> Result<(), ModelError> {
        let (problem, mut sequences) = (self.problem, self.best.sequences.clone());
        for (sequence, items) in sequences.iter_mut().enumerate() {
            let requests = items.iter().filter(|&&item| problem.request_of(item) == item);
            let absence_cost: f64 = requests.map(|&request| problem.absence_costs[request]).sum();
            if absence_cost < self.best.costs[sequence] && problem.model.fixed(sequence).is_empty()
            {
                items.clear();
            }
        }
        if sequences != self.best.sequences {
            self.offer(&sequences)?;
        }
        Ok(())
    }
}
