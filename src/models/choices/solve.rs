//! The phases of a solve: construct, reach a valid assignment, relax, and lower the cost.

use super::calls::Calls;
use super::candidates::Candidates;
use super::compile::Factors;
use super::level::Delta;
use super::moves::move_shares;
use super::outcome::{Answer, Outcome};
use super::problem::Problem;
use super::state::{Aim, Plan, State};
use super::statement::Choices;
use super::{construct, lagrangian, temperatures};
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::driver::{Driver, Listener, with_move_shares};
use crate::{Acceptance, Schedule, Search};
use std::time::Duration;

/// The most of the budget for each phase, out of what is left.
const CONSTRUCTION_SHARE: f64 = 0.5;
const REPAIR_SHARE: f64 = 0.6;
const RELAXATION_SHARE: f64 = 0.1;
const SAMPLING_SHARE: f64 = 0.02;
const PILOT_SHARE: f64 = 0.03;
/// A very large construction may take this share more rather than hurry. That is only with
/// sums alone, since other rules may take as long to check as to construct.
const OVERTIME_SHARE: f64 = 0.3;
/// The first search for a valid assignment has this many moves for each item. Each next one has
/// twice as many.
const FIRST_MOVES_PER_ITEM: u64 = 100;
/// In the first, a typical change of cost counts as this share of a typical violation.
const COSTS_IN_REPAIR: f64 = 0.1;
/// The two kinds of such searches, which take turns. One relies on rising weights, and the other
/// on its temperature. A typical violation first costs 1.
const REPAIRS: [Plan; 2] = [
    Plan { temperatures: (0.1, 0.1), rise: 0.1, ..Plan::new(Aim::Validity) },
    Plan { temperatures: (0.2, 0.13), focus: 0.25, rise: 0.001, ..Plan::new(Aim::Validity) },
];
/// Setting a search up cannot be cut short, and takes about as long as this many checks.
const CHECKS_PER_SETUP: u32 = 6;

type Progress = Result<(), ModelError>;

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
    /// `on_better`, as in [`Search::anneal_with_updates`]. With [priorities](Self::set_priority),
    /// that is once for each goal.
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
        let (calls, deadline) = (&Calls::new(self)?, &Deadline::new(search.budget()));
        let validity = self.schedule.as_ref().map_or(Ok(()), Schedule::validate);
        validity.map_err(|error| ModelError(format!("the schedule: {error}")))?;
        let mut driver = Driver::new(search, deadline, listener);
        for sums in self.sums.iter().filter(|sums| sums.has_replaced) {
            driver.warn(format!(
                "`{}`: a second limit or cost has replaced the first of its kind",
                sums.name
            ));
        }
        let mut outcome = match self.extensions.goals {
            Some(goals) => goals.solve(calls, &mut driver),
            None => solve(calls, &mut driver, &|_| 1.0, self.start.as_deref()),
        }?;
        outcome.answer_mut().statistics = driver.finish();
        Ok(outcome)
    }
}

pub fn solve(
    calls: &Calls,
    driver: &mut Driver<usize>,
    factors: Factors,
    start: Option<&[usize]>,
) -> Result<Outcome, ModelError> {
    let (model, deadline) = (calls.model, driver.deadline);
    let problem =
        &driver.phase("compile", 1.0, |search| Problem::new(calls, deadline, factors, search))?;
    if problem.needs_table() && !problem.is_tabulated() {
        driver.warn("there was no time or room for a table of all choices, so moves are slower");
    }
    // Placing an item takes two calls, and checking it takes one.
    driver.overhead = deadline.time_for(3 * model.items);
    let extra = if problem.parts.is_empty() { OVERTIME_SHARE } else { 0.0 };
    let overtime = driver.search.budget().time_left().unwrap_or_default().mul_f64(extra);
    let options = driver.phase("construct", CONSTRUCTION_SHARE + extra, |search| {
        construct::by_cost(problem, start, overtime, search)
    });
    let best = driver.phase("check", 1.0, |_| model.evaluate(&options))?;
    // Freeing the tables takes a part of the time that building them did.
    let (check, compilation) = (driver.time_of("check"), driver.time_of("compile"));
    driver.overhead = 2 * check + compilation / 8;
    let usual = Schedule { adapt_weights: true, ..Schedule::default() };
    let schedule =
        with_move_shares(model.schedule.as_ref().unwrap_or(&usual), &move_shares(problem));
    let setup = CHECKS_PER_SETUP * check + compilation / 2;
    let mut solver = Solver { problem, factors, schedule, setup, best };
    solver.offer_best(driver);
    // Even a hurried construction takes about half of the time that the first did.
    let construction = driver.time_of("construct") / 2;
    let needs_room = !solver.is_valid()
        && solver.has_time(driver, 1)
        && driver.search.budget().has_time_for(construction);
    // With loads alone, every option takes the same room.
    if let Some(terms) = model.extensions.terms.filter(|_| needs_room) {
        let options = driver.phase("construct", CONSTRUCTION_SHARE, |search| {
            terms.construct_by_room(problem, start, search)
        });
        solver.consider(driver, &options, false)?;
    }
    let has_costs = !solver.best.answer().costs.is_empty();
    driver
        .with_share(if has_costs { REPAIR_SHARE } else { 1.0 }, |driver| solver.repair(driver))?;
    if !solver.is_valid() {
        // This ends early if it meets a valid assignment after all.
        solver.lower_cost(driver)?;
    }
    if solver.is_valid() {
        solver.lower_cost(driver)?;
    }
    calls.check().map(|()| solver.best)
}

struct Solver<'a> {
    problem: &'a Problem<'a>,
    factors: Factors<'a>,
    /// The user's, with the shares of the moves that suit the problem.
    schedule: Schedule,
    /// The time that it takes to set a search up.
    setup: Duration,
    /// The cheapest valid assignment so far, or else the closest.
    best: Outcome,
}

impl<'a> Solver<'a> {
    fn is_valid(&self) -> bool {
        matches!(self.best, Outcome::Valid(_))
    }

    /// Whether there is time to set up `searches` more searches.
    fn has_time(&self, driver: &mut Driver<usize>, searches: u32) -> bool {
        driver.has_time()
            && driver
                .search
                .budget()
                .has_time_for(self.setup.saturating_mul(searches) + driver.overhead)
    }

    /// An answer's cost, as this search weighs its parts.
    fn cost_of(&self, answer: &Answer) -> f64 {
        answer.costs.iter().map(|(name, cost)| (self.factors)(name) * cost).sum()
    }

    fn offer_best(&self, driver: &mut Driver<usize>) {
        if let Outcome::Valid(answer) = &self.best {
            driver.offer(&answer.options, answer.cost);
        }
    }

    /// Checks an assignment, and keeps it if it is better. Of two invalid ones, `is_closer` tells.
    fn consider(
        &mut self,
        driver: &mut Driver<usize>,
        options: &[usize],
        is_closer: bool,
    ) -> Progress {
        let found = driver.phase("check", 1.0, |_| self.problem.model.evaluate(options))?;
        let is_better = match (&found, &self.best) {
            (Outcome::Valid(found), Outcome::Valid(best)) => {
                self.cost_of(found) < self.cost_of(best)
            }
            (Outcome::Invalid(_), Outcome::Invalid(_)) => is_closer,
            _ => !self.is_valid(),
        };
        if is_better {
            self.best = found;
            self.offer_best(driver);
        }
        self.problem.calls.check()
    }

    /// A state at the best assignment.
    fn state<'b>(&self, driver: &mut Driver<usize>, candidates: &'b Candidates) -> State<'b>
    where
        'a: 'b,
    {
        driver.phase("prepare", SAMPLING_SHARE, |search| {
            State::new(self.problem, &self.best.answer().options, candidates, search)
        })
    }

    fn anneal(
        &mut self,
        driver: &mut Driver<usize>,
        name: &'static str,
        limits: (f64, u64),
        state: State,
        schedule: &Schedule,
    ) -> Progress {
        let options = driver.anneal(name, limits, || state, schedule);
        self.consider(driver, &options, true)
    }

    /// Ever longer searches for a valid assignment.
    fn repair(&mut self, driver: &mut Driver<usize>) -> Progress {
        let (mut candidates, mut round) = (None, 0);
        while !self.is_valid() && self.has_time(driver, 1) {
            let candidates = &*candidates.get_or_insert_with(|| {
                driver.phase("prepare", 1.0, |_| Candidates::new(self.problem, &[]))
            });
            if candidates.movable.is_empty() {
                break;
            }
            let (mut state, plan) = (self.state(driver, candidates), REPAIRS[round % 2]);
            // Floats may miss what a sum beyond their precision breaks.
            if state.broken.members.is_empty() {
                break;
            }
            let soft = if round == 0 { COSTS_IN_REPAIR / state.typical_change } else { 0.0 };
            state.begin(plan, Delta { soft, hard: 1.0 });
            let (start_temperature, end_temperature) =
                (Some(plan.temperatures.0), Some(plan.temperatures.1));
            let schedule =
                &Schedule { start_temperature, end_temperature, ..self.schedule.clone() };
            let moves = (FIRST_MOVES_PER_ITEM * (self.problem.model.items as u64 + 10)) as f64
                * (round as f64).exp2();
            self.anneal(driver, "repair", (1.0, moves as u64), state, schedule)?;
            round += 1;
        }
        Ok(())
    }

    fn lower_cost(&mut self, driver: &mut Driver<usize>) -> Progress {
        let (problem, was_valid, cost) =
            (self.problem, self.is_valid(), self.cost_of(self.best.answer()));
        let relaxation = driver.phase("bound", RELAXATION_SHARE, |search| {
            lagrangian::relax(problem, &self.best.answer().options, cost, search.budget())
        });
        let (bound, multipliers) =
            (relaxation.bound.filter(|_| was_valid), &relaxation.multipliers);
        let least = bound.unwrap_or(f64::NEG_INFINITY);
        // Another construction must leave most of the time to the search.
        let construction = 4 * driver.time_of("construct") + driver.overhead;
        if cost > least
            && !multipliers.is_empty()
            && driver.search.budget().has_time_for(construction)
        {
            let options = driver.phase("construct", CONSTRUCTION_SHARE, |search| {
                construct::by_regret(problem, multipliers, search)
            });
            self.consider(driver, &options, false)?;
        }
        let aim = if was_valid { Aim::Cost(least) } else { Aim::Closeness };
        if self.is_short_of(aim) && self.has_time(driver, 1) {
            let candidates =
                &driver.phase("prepare", 1.0, |_| Candidates::new(problem, multipliers));
            if !candidates.movable.is_empty() {
                self.search(driver, candidates, Plan { multipliers, ..Plan::new(aim) })?;
            }
        }
        self.best.answer_mut().bound = bound;
        Ok(())
    }

    fn is_short_of(&self, aim: Aim) -> bool {
        if let Aim::Cost(bound) = aim {
            self.cost_of(self.best.answer()) > bound
        } else {
            !self.is_valid()
        }
    }

    /// A pilot descends to a local optimum, the temperatures are measured there, and the rest anneals.
    fn search(
        &mut self,
        driver: &mut Driver<usize>,
        candidates: &Candidates,
        mut plan: Plan,
    ) -> Progress {
        let schedule = &self.schedule.clone();
        let is_automatic =
            matches!(schedule.acceptance, Acceptance::Annealing | Acceptance::Threshold)
                && schedule.start_temperature.and(schedule.end_temperature).is_none();
        let begun = |solver: &Self, driver: &mut Driver<usize>, plan| {
            let mut state = solver.state(driver, candidates);
            state.begin(plan, Delta { soft: 1.0, hard: state.typical_change });
            state
        };
        let mut moves = 0.0;
        if is_automatic && self.has_time(driver, (0.5 / PILOT_SHARE) as u32) {
            let (state, before) =
                (begun(self, driver, Plan { sharpness: (0.0, 0.5), ..plan }), driver.moves());
            let descent =
                Schedule { weights: schedule.weights.clone(), ..Schedule::between(0.0, 0.0) };
            self.anneal(driver, "pilot", (PILOT_SHARE, u64::MAX), state, &descent)?;
            moves = (driver.moves() - before) as f64 / PILOT_SHARE;
        }
        if !self.is_short_of(plan.aim) || !driver.has_time() {
            return Ok(());
        }
        let mut state = begun(self, driver, Plan { sharpness: (0.5, 0.5), ..plan });
        if moves > 0.0 {
            let estimate = |search: &mut Search| {
                temperatures::estimate(&mut state, &schedule.weights, moves, search)
            };
            plan.temperatures = driver.phase("prepare", SAMPLING_SHARE, estimate);
        }
        plan.temperatures.0 = schedule.start_temperature.unwrap_or(plan.temperatures.0);
        state.begin(plan, Delta { soft: 1.0, hard: state.typical_change });
        self.anneal(driver, "anneal", (1.0, u64::MAX), state, schedule)
    }
}
