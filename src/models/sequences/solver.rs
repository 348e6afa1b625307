//! The phases of a solve: construct, place every item, empty sequences, and lower the cost.

use super::calibration::Spillover;
use super::construct::valid_start;
use super::model::{MOVE_NAMES, MoveKind};
use super::neighbours::Neighbours;
use super::outcome::{Outcome, Plan};
use super::problem::Problem;
use super::rules::Rules;
use super::solution::{Aim, Solution};
use super::statement::Sequences;
use crate::models::ModelError;
use crate::models::phases::{has_time, timed, with_temperatures, within};
use crate::{Acceptance, Schedule, Search};
use std::time::Duration;

/// The most that each phase takes of what is left of the budget.
const NEIGHBOUR_SHARE: f64 = 0.25;
const CONSTRUCTION_SHARE: f64 = 0.3;
const COMPLETION_SHARE: f64 = 0.75;
/// This one is for items that no empty sequence takes.
const LONG_SHOT_SHARE: f64 = 0.05;
/// This one is for each sequence that is emptied.
const EMPTYING_SHARE: f64 = 0.2;
const DESCENT_SHARE: f64 = 0.015;
const SAMPLE_SHARE: f64 = 0.02;
const PROBE_SHARE: f64 = 0.005;
const TRIAL_SHARE: f64 = 0.04;
/// The rest is for cooling to zero.
const ANNEALING_SHARE: f64 = 0.92;
/// Beyond so many moves for each pair of items, one more anneal gains more than a slower one.
const AMPLE_MOVES_PER_PAIR: f64 = 300.0;
const MOST_REHEATS: f64 = 50.0;
/// Temperatures that may be too hot get a trial with each of these divisors. A trial ends so many
/// times colder than the main run would, as it has no time to cool to zero.
const DIVISORS: [f64; 4] = [1.0, 4.0, 16.0, 64.0];
const TRIAL_QUENCH: f64 = 3.0;
/// Short trials favour the cold, so a hotter one needs only this share of the best gain.
const ENOUGH_GAIN: f64 = 0.6;
/// Sequences are emptied on purpose if their charges are this share of the cost.
const HEAVY_CHARGES: f64 = 0.2;
/// The trials of `join` after each phase.
const JOIN_TRIALS: usize = if cfg!(debug_assertions) { 1000 } else { 50 };

/// Anneals a solution for the cost, given the best plan so far.
pub type Anneal<'a, R> =
    &'a mut dyn FnMut(&mut Search, Solution<R>, &Schedule, &Plan) -> Vec<Vec<usize>>;

pub fn solve<R: Rules>(
    model: &Sequences<R>,
    search: &mut Search,
    anneal: Anneal<R>,
) -> Result<Outcome, ModelError> {
    let problem = &Problem::new(model)?;
    let start = model.evaluate(&valid_start(problem))?;
    if problem.free_items.is_empty() || problem.origins.is_empty() {
        return Ok(start);
    }
    let neighbours = &search.with_share(NEIGHBOUR_SHARE, |search| Neighbours::new(problem, search));
    let mut solver = Solver {
        problem,
        neighbours,
        search,
        overhead: Duration::ZERO,
        best: start.plan().clone(),
    };
    solver.construct()?;
    solver.complete()?;
    solver.empty_sequences()?;
    let frugal = solver.best.clone();
    solver.take_optional_items()?;
    solver.lower_cost(anneal)?;
    solver.drop_losing_sequences()?;
    Ok(if frugal.is_better_than(&solver.best) { frugal } else { solver.best }.into_outcome())
}

struct Solver<'a, R: Rules> {
    problem: &'a Problem<'a, R>,
    neighbours: &'a Neighbours,
    search: &'a mut Search,
    /// The time around each search that its budget does not know of.
    overhead: Duration,
    best: Plan,
}

impl<'a, R: Rules> Solver<'a, R> {
    fn solution(&self, plan: &Plan, aim: Aim) -> Solution<'a, R> {
        Solution::new(self.problem, self.neighbours, plan, aim)
    }

    fn best_solution(&self) -> Solution<'a, R> {
        self.solution(&self.best, Aim::Cost { unplaced: self.best.unplaced.len() })
    }

    fn checked(&self, sequences: &[Vec<usize>]) -> Result<Plan, ModelError> {
        let model = self.problem.model;
        model.compare_join(sequences, JOIN_TRIALS)?;
        let cause = match self.problem.can_join {
            true => "`join` disagrees with `append`",
            false => "the rules have changed their answer",
        };
        let outcome = model.evaluate(sequences);
        Ok(outcome.map_err(|error| ModelError(format!("{cause}: {error}")))?.plan().clone())
    }

    /// Keeps a plan if it is the best so far. Returns whether it is.
    fn offer(&mut self, sequences: &[Vec<usize>]) -> Result<bool, ModelError> {
        let plan = self.checked(sequences)?;
        let is_better = plan.is_better_than(&self.best);
        if is_better {
            self.best = plan;
        }
        Ok(is_better)
    }

    /// The best plan, with every request that fits added greedily.
    fn filled(&mut self, takes_all: bool) -> Vec<Vec<usize>> {
        let mut solution =
            self.solution(&self.best, Aim::Completeness { unplaced: 0, may_open: true });
        self.search
            .with_share(CONSTRUCTION_SHARE, |search| solution.insert_greedily(takes_all, search));
        solution.layout.sequences()
    }

    fn construct(&mut self) -> Result<(), ModelError> {
        let (sequences, before) = (self.filled(false), self.search.budget().elapsed());
        self.offer(&sequences)?;
        self.overhead = self.search.budget().elapsed().saturating_sub(before);
        // Setting a search up takes a few evaluations. Without `join`, so may each place that its
        // last move tries.
        let (problem, sequences) = (self.problem, &self.best.sequences);
        let evaluating = timed(self.search, |_| problem.model.evaluate(sequences).is_ok()).1;
        let longest = sequences.iter().map(Vec::len).max().unwrap_or(0);
        let last_move = if problem.can_join { 0 } else { 200 * longest / problem.ties.len() };
        self.overhead =
            self.overhead.saturating_add(evaluating.saturating_mul(15 + last_move as u32));
        Ok(())
    }

    fn complete(&mut self) -> Result<(), ModelError> {
        let lone_costs = &self.neighbours.lone_costs;
        let is_long_shot =
            |&&item: &&usize| lone_costs[self.problem.request_of(item)] == f64::INFINITY;
        let long_shots = self.best.unplaced.iter().filter(is_long_shot).count();
        for (share, unplaced) in [(COMPLETION_SHARE, long_shots), (LONG_SHOT_SHARE, 0)] {
            if self.best.unplaced.len() > unplaced {
                self.place_items(
                    &self.best.clone(),
                    Aim::Completeness { unplaced, may_open: true },
                    share,
                )?;
            }
        }
        Ok(())
    }

    /// Returns whether that gave the best plan so far.
    fn place_items(&mut self, plan: &Plan, aim: Aim, share: f64) -> Result<bool, ModelError> {
        if !has_time(self.search, self.overhead) {
            return Ok(false);
        }
        let (solution, mut schedule) = (self.solution(plan, aim), Schedule::between(0.0, 0.0));
        schedule.weights = vec![0.0; MOVE_NAMES.len()];
        schedule.weights[MoveKind::Ruin as usize] = 1.0;
        let found =
            within(self.search, share, self.overhead, |search| search.anneal(solution, &schedule));
        self.offer(&found.best.layout.sequences())
    }

    /// Takes the items out of one charged sequence after another, for as long as the others can
    /// hold them for less. Small moves seldom get that far, as only the last one gains the charge.
    fn empty_sequences(&mut self) -> Result<(), ModelError> {
        let model = self.problem.model;
        loop {
            let mut sequences = self.best.sequences.clone();
            let is_charged = |&it: &usize| {
                model.charges[it] > 0.0 && !sequences[it].is_empty() && model.fixed(it).is_empty()
            };
            let charged = Vec::from_iter((0..sequences.len()).filter(is_charged));
            let charges: f64 = charged.iter().map(|&sequence| model.charges[sequence]).sum();
            let is_worthwhile = charges > HEAVY_CHARGES * self.best.cost.abs();
            let Some(&shortest) =
                charged.iter().min_by_key(|&&it| sequences[it].len()).filter(|_| is_worthwhile)
            else {
                return Ok(());
            };
            sequences[shortest].clear();
            let aim = Aim::Completeness { unplaced: self.best.unplaced.len(), may_open: false };
            if !self.place_items(model.evaluate(&sequences)?.plan(), aim, EMPTYING_SHARE)? {
                return Ok(());
            }
        }
    }

    /// Optional items may pay for a sequence only in numbers. Moves can drop them one by one, but
    /// would not add so many. So the search starts with all that fit, even if that costs more.
    fn take_optional_items(&mut self) -> Result<(), ModelError> {
        if !self.best.left_out.is_empty() && has_time(self.search, self.overhead) {
            let sequences = self.filled(true);
            self.best = self.checked(&sequences)?;
        }
        Ok(())
    }

    /// Empties the sequences that cost more than leaving their items out.
    fn drop_losing_sequences(&mut self) -> Result<(), ModelError> {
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

    fn lower_cost(&mut self, anneal: Anneal<R>) -> Result<(), ModelError> {
        if !has_time(self.search, self.overhead) {
            return Ok(());
        }
        let solution = self.best_solution();
        let spillover =
            self.search.with_share(SAMPLE_SHARE, |search| Spillover::measure(solution, search));
        let (mut schedule, mut shares) =
            (self.problem.model.schedule.clone(), spillover.move_shares());
        shares[MoveKind::Tails as usize] *= f64::from(self.problem.origins.len() > 1);
        schedule.weights.resize(shares.len(), 1.0);
        schedule.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
        let is_automatic = schedule.start_temperature.or(schedule.end_temperature).is_none()
            && matches!(schedule.acceptance, Acceptance::Annealing | Acceptance::Threshold);
        if !is_automatic {
            return self.improve(1.0, &schedule, anneal);
        }
        let between = |start, end| with_temperatures(&schedule, start, end);
        let earlier = self.moves();
        self.improve(DESCENT_SHARE, &between(0.0, 0.0), anneal)?;
        if !has_time(self.search, self.overhead) {
            return Ok(());
        }
        let (solution, moves) = (self.best_solution(), (self.moves() - earlier) / DESCENT_SHARE);
        let (start, end) = self
            .search
            .with_share(SAMPLE_SHARE, |search| spillover.temperatures(solution, search, moves));
        let (start, end) = self.checked_temperatures(&schedule, (start, end), anneal)?;
        let mut main = between(start, end);
        let ample = AMPLE_MOVES_PER_PAIR * (self.problem.free_items.len() as f64).powi(2);
        if moves > 2.0 * ample && main.reheats == 0 {
            // Each cycle must end cold enough for its result to be compared with the others'.
            (main.reheats, main.end_temperature) =
                ((moves / ample - 1.0).min(MOST_REHEATS) as u32, Some(end / 3.0));
        }
        self.improve(ANNEALING_SHARE, &main, anneal)?;
        self.drop_losing_sequences()?;
        self.empty_sequences()?;
        self.improve(1.0, &between(end, 0.0), anneal)
    }

    /// The sampled temperatures, or colder ones if trials show that they are too hot.
    ///
    /// They follow the losses of ruin and recreate. Where costs break the triangle inequality, as
    /// set-up times may, those losses are far larger than the differences between good plans.
    fn checked_temperatures(
        &mut self,
        schedule: &Schedule,
        (start, end): (f64, f64),
        anneal: Anneal<R>,
    ) -> Result<(f64, f64), ModelError> {
        let earlier = self.accepted_deltas();
        self.improve(PROBE_SHARE, &with_temperatures(schedule, end, end), anneal)?;
        // If the cost still falls at the last temperature, that is cold enough.
        if self.accepted_deltas() <= earlier {
            return Ok((start, end));
        }
        let (first, mut gains) = (self.best.clone(), [0.0; DIVISORS.len()]);
        for (gain, divisor) in gains.iter_mut().zip(DIVISORS) {
            if !has_time(self.search, self.overhead) {
                break;
            }
            let trial = with_temperatures(schedule, start / divisor, end / divisor / TRIAL_QUENCH);
            let solution = self.solution(&first, Aim::Cost { unplaced: first.unplaced.len() });
            let found = within(self.search, TRIAL_SHARE, self.overhead, |search| {
                anneal(search, solution, &trial, &self.best)
            });
            *gain = first.cost - self.checked(&found)?.cost;
            self.offer(&found)?;
        }
        let most = gains.into_iter().fold(0.0, f64::max);
        // If no trial has gained, the run covers the temperatures of them all.
        let hottest = gains.iter().position(|&gain| gain >= ENOUGH_GAIN * most).unwrap_or(0);
        let best = gains.iter().rposition(|&gain| gain == most).unwrap_or(0);
        Ok((start / DIVISORS[hottest], end / DIVISORS[best]))
    }

    /// The sum over all moves that were accepted so far.
    fn accepted_deltas(&self) -> f64 {
        self.search.stats().iter().map(|stats| stats.loss - stats.gain).sum()
    }

    /// How many the search has tried so far.
    fn moves(&self) -> f64 {
        self.search.stats().iter().map(|stats| stats.tries as f64).sum()
    }

    /// Anneals from the best plan. That starts over whenever it places one more required item.
    fn improve(
        &mut self,
        share: f64,
        schedule: &Schedule,
        anneal: Anneal<R>,
    ) -> Result<(), ModelError> {
        let mut unplaced = usize::MAX;
        while self.best.unplaced.len() < unplaced && has_time(self.search, self.overhead) {
            unplaced = self.best.unplaced.len();
            let (solution, best) = (self.best_solution(), &self.best);
            let found = within(self.search, share, self.overhead, |search| {
                anneal(search, solution, schedule, best)
            });
            self.offer(&found)?;
        }
        Ok(())
    }
}
