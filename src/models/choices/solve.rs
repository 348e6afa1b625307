//! The phases of a solve: construct, reach a valid assignment, relax, and lower the cost.

use super::candidates::Draws;
use super::construct;
use super::lagrangian;
use super::moves::{self, MoveKind};
use super::outcome::{Answer, Outcome};
use super::penalties::Aim;
use super::problem::Problem;
use super::scales::{self, Scales};
use super::state::State;
use super::statement::Choices;
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::driver::{Driver, Listener, with_move_shares};
use crate::{Schedule, Search};
use std::time::Duration;

/// The first search for a valid assignment has so many moves for each item. Each next one has
/// this many times as many.
const FIRST_MOVES_PER_ITEM: u64 = 100;
const GROWTH: u64 = 2;
/// Their first and last temperatures, where a typical violation first costs 1.
const GREEDY_TEMPERATURES: (f64, f64) = (0.1, 0.1);
const SLOW_TEMPERATURES: (f64, f64) = (0.2, 0.13);
/// The most of the budget for multipliers, and for a bound alone.
const MULTIPLIER_SHARE: f64 = 0.2;
const BOUND_SHARE: f64 = 0.02;
/// Ample time to sort one choice into the lists that moves draw from.
const TIME_PER_CELL: Duration = Duration::from_nanos(150);

impl Choices<'_> {
    /// Searches until the budget ends or an answer meets the bound.
    ///
    /// It fails only if the model is malformed, with an error that names the item or the rule.
    pub fn solve(&self, search: &mut Search) -> Result<Outcome, ModelError> {
        self.solve_for(search, Listener::Nobody)
    }

    /// [`solve`](Self::solve), with a way to turn valid options into the text of a snapshot, as in
    /// [`Search::anneal_watched`].
    pub fn solve_watched(
        &self,
        search: &mut Search,
        text: impl Fn(&[usize]) -> Vec<u8>,
    ) -> Result<Outcome, ModelError> {
        self.solve_for(search, Listener::Snapshots(&text))
    }

    /// [`solve`](Self::solve), which passes each better valid assignment and its cost to
    /// `on_better`, as in [`Search::anneal_with_updates`].
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&[usize], f64),
    ) -> Result<Outcome, ModelError> {
        self.solve_for(search, Listener::Updates(&mut on_better))
    }

    fn solve_for(
        &self,
        search: &mut Search,
        listener: Listener<usize>,
    ) -> Result<Outcome, ModelError> {
        let deadline = &Deadline::new(search.budget());
        let mut driver = Driver::new(search, deadline, listener);
        let compile = |search: &mut Search| Problem::new(self, search.budget(), deadline);
        let problem = &driver.phase("compile", 1.0, compile)?;
        if !problem.is_tabulated() && (problem.has_sources() || !self.costs.is_empty()) {
            driver
                .warn("there was no time or room for a table of all choices, so moves are slower");
        }
        // Placing an item takes two calls, and checking it takes one.
        driver.overhead = deadline.time_for(3 * self.items);
        let (scales, options) = driver.phase("construct", 1.0, |search| {
            let scales = scales::measure(problem, search);
            let options = construct::greedy(problem, &scales, search);
            (scales, options)
        });
        let mut solver = Solver { problem, scales, driver };
        let first = solver.check(&options)?;
        // Setting a search up and checking its result take a few evaluations. Freeing the tables
        // takes a part of the time that building them did.
        let driver = &mut solver.driver;
        driver.overhead = 4 * driver.time_of("check") + driver.time_of("compile") / 2;
        let mut outcome = match solver.seek_validity(first)? {
            Outcome::Valid(answer) => Outcome::Valid(solver.lower_cost(answer)?),
            invalid => invalid,
        };
        let (Outcome::Valid(answer) | Outcome::Invalid(answer)) = &mut outcome;
        answer.statistics = solver.driver.finish();
        Ok(outcome)
    }
}

struct Solver<'a, 'b> {
    problem: &'a Problem<'a>,
    scales: Scales,
    driver: Driver<'a, 'b, usize>,
}

impl Solver<'_, '_> {
    fn check(&mut self, options: &[usize]) -> Result<Outcome, ModelError> {
        let outcome = self.driver.phase("check", 1.0, |_| self.problem.model.evaluate(options))?;
        if let Outcome::Valid(answer) = &outcome {
            self.driver.offer(&answer.options, answer.cost);
        }
        Ok(outcome)
    }

    /// The user's schedule, with the shares of the moves that suit the problem.
    fn schedule(&self) -> Schedule {
        let (given, shares) = (&self.problem.model.schedule, moves::shares(self.problem));
        // Where neither rows nor multipliers say which moves suit, their gains must.
        let adapt_weights =
            self.scales.multipliers.is_empty() && shares[MoveKind::Block as usize] == 0.0;
        let usual = Schedule { adapt_weights, ..Schedule::default() };
        with_move_shares(given.as_ref().unwrap_or(&usual), &shares)
    }

    /// Ever longer searches, which in turn rely on the weights and on the temperature.
    fn seek_validity(&mut self, mut closest: Outcome) -> Result<Outcome, ModelError> {
        let (problem, mut schedule) = (self.problem, self.schedule());
        let mut moves = FIRST_MOVES_PER_ITEM * (problem.model.items as u64 + 10);
        let (mut draws, mut is_greedy) = (None, true);
        while matches!(closest, Outcome::Invalid(_)) && self.driver.has_time() {
            let Self { driver, scales, .. } = self;
            let draws = &*draws
                .get_or_insert_with(|| driver.phase("compile", 1.0, |_| Draws::new(problem, &[])));
            if draws.movable.is_empty() {
                break;
            }
            let (start, end) = if is_greedy { GREEDY_TEMPERATURES } else { SLOW_TEMPERATURES };
            (schedule.start_temperature, schedule.end_temperature) = (Some(start), Some(end));
            let found = driver.phase("repair", 1.0, |search| {
                let (options, aim) = (&closest.answer().options, Aim::Validity { is_greedy });
                let state = State::new(problem, options, draws, scales, aim);
                search.with_moves(moves, |search| search.anneal(state, &schedule))
            });
            let (options, violation) = (found.best.assignment.options, found.cost);
            closest = self.check(&options)?;
            // The search sees nothing left to repair, even if sums too large for floats say otherwise.
            if violation == 0.0 {
                break;
            }
            (moves, is_greedy) = (moves.saturating_mul(GROWTH), !is_greedy);
        }
        Ok(closest)
    }

    fn lower_cost(&mut self, first: Answer) -> Result<Answer, ModelError> {
        let problem = self.problem;
        // Closures are no part of the relaxation, so beside them its multipliers would mislead.
        let uses_multipliers = problem.closures.all().is_empty();
        let share = if uses_multipliers { MULTIPLIER_SHARE } else { BOUND_SHARE };
        let relaxation = self.driver.phase("bound", share, |search| {
            lagrangian::relax(problem, &self.scales.amounts, first.cost, search.budget())
        });
        let bound = relaxation.as_ref().map(|relaxation| relaxation.bound);
        if let Some(relaxation) = relaxation.filter(|_| uses_multipliers) {
            self.scales.multipliers = relaxation.multipliers;
        }
        let found = self.anneal(&first, bound.unwrap_or(f64::NEG_INFINITY));
        let best = match found.map(|options| self.check(&options)).transpose()? {
            Some(Outcome::Valid(answer)) if answer.cost < first.cost => answer,
            _ => first,
        };
        Ok(Answer { bound, ..best })
    }

    /// The best options of a search for a lower cost, if one is possible.
    fn anneal(&mut self, start: &Answer, bound: f64) -> Option<Vec<usize>> {
        let (schedule, Self { problem, scales, driver }) = (self.schedule(), self);
        let sorting = TIME_PER_CELL.saturating_mul(problem.costs.len() as u32);
        (start.cost > bound && driver.has_time()).then_some(())?;
        driver.search.budget().has_time_for(sorting).then_some(())?;
        let draws = &driver.phase("compile", 1.0, |_| Draws::new(problem, &scales.multipliers));
        (!draws.movable.is_empty() && driver.has_time()).then_some(())?;
        let state = || State::new(problem, &start.options, draws, scales, Aim::Cost(bound));
        Some(driver.anneal("anneal", (1.0, u64::MAX), state, &schedule))
    }
}
