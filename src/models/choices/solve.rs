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
use crate::models::phases::{has_time, timed, with_temperatures, within};
use crate::{Schedule, Search};
use std::time::Duration;

/// The first search for a valid assignment has so many moves for each item. Each next one has
/// this many times as many.
const FIRST_MOVES_PER_ITEM: u64 = 100;
const GROWTH: u64 = 2;
/// Their first and last temperatures, where a typical violation first costs 1.
const GREEDY_TEMPERATURES: (f64, f64) = (0.1, 0.1);
const SLOW_TEMPERATURES: (f64, f64) = (0.2, 0.13);
/// The most of the budget for multipliers, for a bound alone, and for each trial of temperatures.
const MULTIPLIER_SHARE: f64 = 0.2;
const BOUND_SHARE: f64 = 0.02;
const TRIAL_SHARE: f64 = 0.04;
/// Short trials are noisy. To win, a later one must be ahead by this share of the earlier one's
/// gain, or by that share of its distance from the bound.
const MARGIN_OF_GAIN: f64 = 0.02;
const MARGIN_OF_GAP: f64 = 0.15;
/// The estimated first temperature, in typical changes of cost or else in typical regrets.
const START_IN_CHANGES: f64 = 0.15;
const START_IN_REGRETS: f64 = 0.9;
/// How many times colder the last temperature is in each case, and the second estimate.
const RANGE_BY_CHANGES: f64 = 25.0;
const RANGE_BY_REGRETS: f64 = 8.0;
const COLDER: f64 = 5.0;
/// Ample time to sort one choice into the lists that moves draw from.
const TIME_PER_CELL: Duration = Duration::from_nanos(150);

/// Anneals a state for the cost, given the best answer of the earlier searches.
type Anneal<'a> = &'a mut dyn FnMut(&mut Search, State, &Schedule, &Answer) -> Vec<usize>;

impl Choices<'_> {
    /// Searches until the budget ends or an answer meets the bound.
    ///
    /// It fails only if the model is malformed, with an error that names the item or the rule.
    pub fn solve(&self, search: &mut Search) -> Result<Outcome, ModelError> {
        self.solve_by(search, &mut |search, state, schedule, _| {
            search.anneal(state, schedule).best.assignment.options
        })
    }

    /// [`solve`](Self::solve), with a way to turn valid options into the text of a snapshot, as in
    /// [`Search::anneal_watched`].
    pub fn solve_watched(
        &self,
        search: &mut Search,
        text: impl Fn(&[usize]) -> Vec<u8>,
    ) -> Result<Outcome, ModelError> {
        self.solve_by(search, &mut |search, state, schedule, earlier| {
            let text = |best: &State| {
                text(if best.objective < earlier.cost {
                    &best.assignment.options
                } else {
                    &earlier.options
                })
            };
            search.anneal_watched(state, schedule, text).best.assignment.options
        })
    }

    /// [`solve`](Self::solve), which passes each better valid assignment and its cost to
    /// `on_better`, as in [`Search::anneal_with_updates`].
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&[usize], f64),
    ) -> Result<Outcome, ModelError> {
        let mut passed = f64::INFINITY;
        let mut pass_if_better = |options: &[usize], cost: f64| {
            if cost < passed {
                passed = cost;
                on_better(options, cost);
            }
        };
        let outcome = self.solve_by(search, &mut |search, state, schedule, _| {
            let pass = |best: &State, cost| pass_if_better(&best.assignment.options, cost);
            search.anneal_with_updates(state, schedule, pass).best.assignment.options
        })?;
        if let Outcome::Valid(answer) = &outcome {
            pass_if_better(&answer.options, answer.cost);
        }
        Ok(outcome)
    }

    fn solve_by(&self, search: &mut Search, anneal: Anneal) -> Result<Outcome, ModelError> {
        let (problem, compiling) = timed(search, |search| Problem::new(self, search.budget()));
        let problem = &problem?;
        let scales = scales::measure(problem, search.rng());
        let options = construct::greedy(problem, &scales, search);
        let (first, evaluating) = timed(search, |_| self.evaluate(&options));
        let first = first?;
        // Setting a search up and checking its result take a few evaluations. Freeing the tables
        // takes a part of the time that building them did.
        let overhead = evaluating.saturating_mul(4).saturating_add(compiling / 2);
        let mut solver = Solver { problem, scales, search, overhead };
        match first {
            Outcome::Valid(answer) => solver.lower_cost(answer, anneal),
            Outcome::Invalid(_) => match solver.seek_validity(first)? {
                Outcome::Valid(answer) => solver.lower_cost(answer, anneal),
                invalid => Ok(invalid),
            },
        }
    }
}

/// One search for a lower cost, in a share of what is left of the budget.
struct Phase<'a> {
    share: f64,
    start: &'a [usize],
    draws: &'a Draws,
    schedule: &'a Schedule,
}

struct Solver<'a> {
    problem: &'a Problem<'a>,
    scales: Scales,
    search: &'a mut Search,
    /// The time around each search that its budget does not know of.
    overhead: Duration,
}

impl Solver<'_> {
    fn has_time(&mut self) -> bool {
        has_time(self.search, self.overhead)
    }

    fn within<T>(&mut self, share: f64, phase: impl FnOnce(&mut Search, &Scales) -> T) -> T {
        within(self.search, share, self.overhead, |search| phase(search, &self.scales))
    }

    /// The user's schedule, with the shares of the moves that suit the problem.
    fn schedule(&self) -> Schedule {
        let mut schedule = self.problem.model.schedule.clone();
        let shares = moves::shares(self.problem);
        schedule.weights.resize(shares.len(), 1.0);
        schedule.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
        // Where neither rows nor multipliers say which moves suit, their gains must.
        schedule.adapt_weights |=
            self.scales.multipliers.is_empty() && shares[MoveKind::Block as usize] == 0.0;
        schedule
    }

    /// Ever longer searches, which in turn rely on the weights and on the temperature.
    fn seek_validity(&mut self, mut closest: Outcome) -> Result<Outcome, ModelError> {
        let (problem, given) = (self.problem, self.schedule());
        let mut moves = FIRST_MOVES_PER_ITEM * (problem.model.items as u64 + 10);
        let (mut draws, mut is_greedy) = (None, true);
        while matches!(closest, Outcome::Invalid(_)) && self.has_time() {
            let draws = &*draws.get_or_insert_with(|| Draws::new(problem, &[]));
            if draws.movable.is_empty() {
                break;
            }
            let (start, end) = if is_greedy { GREEDY_TEMPERATURES } else { SLOW_TEMPERATURES };
            let schedule = with_temperatures(&given, start, end);
            let (options, violation) = self.within(1.0, |search, scales| {
                let state = State::new(
                    problem,
                    &closest.answer().options,
                    draws,
                    scales,
                    Aim::Validity { is_greedy },
                );
                let found = search.with_moves(moves, |search| search.anneal(state, &schedule));
                (found.best.assignment.options, found.cost)
            });
            closest = problem.model.evaluate(&options)?;
            // The search sees nothing left to repair, even if sums too large for floats say otherwise.
            if violation == 0.0 {
                break;
            }
            (moves, is_greedy) = (moves.saturating_mul(GROWTH), !is_greedy);
        }
        Ok(closest)
    }

    fn lower_cost(&mut self, first: Answer, anneal: Anneal) -> Result<Outcome, ModelError> {
        let problem = self.problem;
        // Closures are no part of the relaxation, so beside them its multipliers would mislead.
        let uses_multipliers = problem.closures.all().is_empty();
        let share = if uses_multipliers { MULTIPLIER_SHARE } else { BOUND_SHARE };
        let relaxation = self.within(share, |search, scales| {
            lagrangian::relax(problem, &scales.amounts, first.cost, search.budget())
        });
        let mut best = Answer { bound: relaxation.as_ref().map(|it| it.bound), ..first.clone() };
        if let Some(relaxation) = relaxation.filter(|_| uses_multipliers) {
            self.scales.multipliers = relaxation.multipliers;
        }
        let sorting = TIME_PER_CELL.saturating_mul(problem.costs.len() as u32);
        if !self.may_improve(&best) || !self.search.budget().has_time_for(sorting) {
            return Ok(Outcome::Valid(best));
        }
        let draws = &Draws::new(problem, &self.scales.multipliers);
        let schedules = self.candidate_schedules(draws);
        let (mut winner, mut cost_to_beat) = (&schedules[0], f64::INFINITY);
        for schedule in schedules.iter().filter(|_| schedules.len() > 1) {
            let trial = Phase { share: TRIAL_SHARE, start: &first.options, draws, schedule };
            let cost = self.improve(&mut best, trial, anneal)?;
            if cost < cost_to_beat {
                let gap = (cost - best.bound.unwrap_or(0.0)).abs();
                let margin = (MARGIN_OF_GAIN * (first.cost - cost)).min(MARGIN_OF_GAP * gap);
                (winner, cost_to_beat) = (schedule, cost - margin);
            }
        }
        let rest = Phase { share: 1.0, start: &best.options.clone(), draws, schedule: winner };
        self.improve(&mut best, rest, anneal)?;
        Ok(Outcome::Valid(best))
    }

    fn may_improve(&mut self, best: &Answer) -> bool {
        best.bound.is_none_or(|bound| best.cost > bound) && self.has_time()
    }

    /// Runs one search, whose answer replaces `best` if it is better. Returns that answer's cost.
    fn improve(
        &mut self,
        best: &mut Answer,
        phase: Phase,
        anneal: Anneal,
    ) -> Result<f64, ModelError> {
        let (problem, Phase { share, start, draws, schedule }) = (self.problem, phase);
        if draws.movable.is_empty() || !self.may_improve(best) {
            return Ok(f64::INFINITY);
        }
        let aim = Aim::Cost(best.bound.unwrap_or(f64::NEG_INFINITY));
        let options = self.within(share, |search, scales| {
            anneal(search, State::new(problem, start, draws, scales, aim), schedule, best)
        });
        let Outcome::Valid(answer) = problem.model.evaluate(&options)? else {
            return Ok(f64::INFINITY);
        };
        let cost = answer.cost;
        if cost < best.cost {
            *best = Answer { bound: best.bound, ..answer };
        }
        Ok(cost)
    }

    /// The user's temperatures if there are any. Otherwise, two estimates from the problem's own
    /// figures, and the core's automatic temperatures.
    fn candidate_schedules(&self, draws: &Draws) -> Vec<Schedule> {
        let given = self.schedule();
        if given.start_temperature.is_some() || given.end_temperature.is_some() {
            return vec![given];
        }
        let (start, range) = match draws.typical_regret() {
            // Regrets are kept in single precision, which huge costs overflow.
            regret if regret > 0.0 && regret.is_finite() => {
                (START_IN_REGRETS * regret, RANGE_BY_REGRETS)
            }
            _ => (START_IN_CHANGES * self.scales.cost, RANGE_BY_CHANGES),
        };
        let from = |start: f64| with_temperatures(&given, start, start / range);
        vec![from(start), from(start / COLDER), given]
    }
}
