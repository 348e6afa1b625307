//! The phases that anneal: their temperatures, their moves and their number.

use super::incumbent::{DESCENT_SHARE, Solver};
use super::model::MoveKind;
use super::rules::Rules;
use super::solution::{Aim, Solution};
use super::survey::Survey;
use crate::models::ModelError;
use crate::models::driver::with_move_shares;
use crate::{Schedule, TemperatureHint};

/// The most that each phase takes of what is left of the budget.
const SURVEY_SHARE: f64 = 0.02;
/// The rest is for a last descent.
const ANNEALING_SHARE: f64 = 0.99;
/// Beyond this many moves for each pair of items, one more anneal gains more than a slower one.
const AMPLE_MOVES_PER_PAIR: u64 = 400;
/// With fewer moves for each item, the first temperature is lower.
const MOVES_FOR_FULL_HEAT: f64 = 8000.0;

/// How to anneal this problem.
pub struct Method {
    schedule: Schedule,
    /// The first and the last, with ample time.
    temperatures: [f64; 2],
    /// For the whole budget that was left.
    moves_per_item: f64,
}

impl<R: Rules> Solver<'_, '_, '_, R> {
    /// Anneals from the best plan until the budget ends.
    pub fn lower_cost(&mut self) -> Result<(), ModelError> {
        let Some(mut method) = self.choose_method()? else { return Ok(()) };
        let mut moves =
            AMPLE_MOVES_PER_PAIR.saturating_mul((self.problem.free_items.len() as u64).pow(2));
        if method.schedule.start_temperature.or(method.schedule.end_temperature).is_some() {
            moves = u64::MAX;
        }
        // The anneals grow, so that even a tiny problem has few of them.
        while self.improve("anneal", (ANNEALING_SHARE, moves), &method)? >= moves {
            moves = moves.saturating_add(moves / 4);
        }
        self.drop_losing_sequences()?;
        (method.schedule.start_temperature, method.schedule.end_temperature) =
            (Some(0.0), Some(0.0));
        self.improve("descend", (1.0, u64::MAX), &method).map(drop)
    }

    pub fn choose_method(&mut self) -> Result<Option<Method>, ModelError> {
        let Self { problem, neighbours, .. } = *self;
        let moves_per_item = self.count_moves()? / problem.free_items.len() as f64;
        if !self.driver.has_time() {
            return Ok(None);
        }
        let survey = self.driver.phase("survey", SURVEY_SHARE, |search| {
            Survey::new(Solution::new(problem, neighbours, &self.best, Aim::Cost), search)
        });
        let mut shares = survey.move_shares();
        shares[MoveKind::Tails as usize] *= f64::from(problem.origins.len() > 1);
        shares[MoveKind::Rebuild as usize] *= self.rebuild_share();
        Ok(Some(Method {
            schedule: with_move_shares(&problem.model.schedule, &shares),
            temperatures: survey.temperatures(),
            moves_per_item,
        }))
    }

    /// The number of moves that the rest of the budget holds, going by a short descent.
    fn count_moves(&mut self) -> Result<f64, ModelError> {
        let (earlier, was_complete) = (self.driver.moves(), self.best.unplaced.is_empty());
        self.descend(&self.best.clone())?;
        match self.best.unplaced.is_empty() == was_complete {
            true => Ok((self.driver.moves() - earlier) as f64 / DESCENT_SHARE),
            // That has cut the descent short.
            false => self.count_moves(),
        }
    }

    /// Anneals from the best plan, and starts over if that makes it complete. Returns the number of moves.
    fn improve(
        &mut self,
        name: &'static str,
        limits: (f64, u64),
        method: &Method,
    ) -> Result<u64, ModelError> {
        let (mut was_complete, earlier) = (None, self.driver.moves());
        while was_complete.replace(self.best.unplaced.is_empty()) != was_complete
            && self.driver.has_time()
        {
            self.anneal(name, limits, method)?;
        }
        Ok(self.driver.moves() - earlier)
    }

    pub fn anneal(
        &mut self,
        name: &'static str,
        limits: (f64, u64),
        method: &Method,
    ) -> Result<(), ModelError> {
        let solution = || {
            let mut solution = Solution::new(self.problem, self.neighbours, &self.best, Aim::Cost);
            // The fewer the moves, the less of what heat destroys could be repaired.
            let heat = (limits.0 * method.moves_per_item / MOVES_FOR_FULL_HEAT).sqrt().min(1.0);
            let [first, last] = method.temperatures;
            solution.temperatures = TemperatureHint::Between(first * heat, last);
            solution
        };
        let found = self.driver.anneal(name, limits, solution, &method.schedule);
        self.offer(&found).map(drop)
    }
}
