//! The phases of a solve: construct, place every item, empty sequences, and lower the cost.

use super::construct::valid_start;
use super::model::{MOVE_NAMES, MoveKind};
use super::neighbours::Neighbours;
use super::outcome::{Outcome, Plan};
use super::problem::Problem;
use super::rules::Rules;
use super::solution::{Aim, Solution};
use super::statement::Sequences;
use super::survey::Survey;
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::driver::{Driver, Listener, with_move_shares};
use crate::{Schedule, Search};

/// The most that each phase takes of what is left of the budget.
const NEIGHBOUR_SHARE: f64 = 0.25;
const CONSTRUCTION_SHARE: f64 = 0.3;
const COMPLETION_SHARE: f64 = 0.75;
/// This one is for items that no empty sequence takes.
const LONG_SHOT_SHARE: f64 = 0.05;
/// This one is for each sequence that is emptied.
const EMPTYING_SHARE: f64 = 0.2;
const SURVEY_SHARE: f64 = 0.02;
/// This one limits the trials of `join` where the rules are slow.
const JOIN_CHECK_SHARE: f64 = 0.02;
/// The rest is for emptying sequences once more, and for a last descent.
const ANNEALING_SHARE: f64 = 0.97;
/// Beyond so many moves for each pair of items, one more anneal gains more than a slower one.
const AMPLE_MOVES_PER_PAIR: u64 = 400;
/// Sequences are emptied on purpose if their charges are this share of the cost.
const HEAVY_CHARGES: f64 = 0.2;
/// The trials of `join` after each phase, and about how many calls one takes.
const JOIN_TRIALS: usize = if cfg!(debug_assertions) { 1000 } else { 50 };
const CALLS_PER_TRIAL: usize = 1000;
/// Without `join`, a sequence of more items makes moves much slower.
const LONG_WITHOUT_JOIN: usize = 100;

pub fn solve<R: Rules>(
    model: &Sequences<R>,
    search: &mut Search,
    listener: Listener<Vec<usize>>,
) -> Result<Outcome, ModelError> {
    let deadline = &Deadline::new(search.budget());
    let mut driver = Driver::new(search, deadline, listener);
    let problem = &driver.phase("compile", 1.0, |_| Problem::new(model, deadline))?;
    let start = driver.phase("compile", 1.0, |_| model.evaluate(&valid_start(problem)))?;
    let mut best = start.plan().clone();
    offer_if_complete(&mut driver, &best);
    if !problem.free_items.is_empty() && !problem.origins.is_empty() {
        // Placing an item takes two calls, and checking it takes one.
        driver.overhead = deadline.time_for(3 * problem.free_items.len());
        let neighbours =
            &driver.phase("neighbours", NEIGHBOUR_SHARE, |search| Neighbours::new(problem, search));
        best = Solver { problem, neighbours, driver: &mut driver, best }.run()?;
    }
    if !problem.can_join && best.sequences.iter().any(|items| items.len() > LONG_WITHOUT_JOIN) {
        driver
            .warn("without `segment` and `join`, a move takes time for each item of its sequence");
    }
    best.statistics = driver.finish();
    Ok(best.into_outcome())
}

fn offer_if_complete(driver: &mut Driver<Vec<usize>>, plan: &Plan) {
    if plan.unplaced.is_empty() {
        driver.offer(&plan.sequences, plan.cost);
    }
}

struct Solver<'a, 'b, 'c, R: Rules> {
    problem: &'a Problem<'a, R>,
    neighbours: &'a Neighbours,
    driver: &'a mut Driver<'b, 'c, Vec<usize>>,
    best: Plan,
}

impl<'a, R: Rules> Solver<'a, '_, '_, R> {
    fn run(mut self) -> Result<Plan, ModelError> {
        self.construct()?;
        self.complete()?;
        self.empty_sequences()?;
        let frugal = self.best.clone();
        self.take_optional_items()?;
        self.lower_cost()?;
        self.drop_losing_sequences()?;
        Ok(if frugal.is_better_than(&self.best) { frugal } else { self.best })
    }

    fn checked(&mut self, sequences: &[Vec<usize>]) -> Result<Plan, ModelError> {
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
        let (Self { problem, neighbours, driver, best }, aim) =
            (self, Aim::Completeness { unplaced: 0, may_open: true });
        driver.phase("construct", CONSTRUCTION_SHARE, |search| {
            let mut solution = Solution::new(problem, neighbours, best, aim);
            solution.insert_greedily(takes_all, search);
            solution.layout.sequences()
        })
    }

    fn construct(&mut self) -> Result<(), ModelError> {
        let sequences = self.filled(false);
        self.offer(&sequences)?;
        let (problem, driver, sequences) = (self.problem, &mut self.driver, &self.best.sequences);
        let checking = driver.time_of("check");
        if problem.deadline.slow_call().is_some() {
            driver.overhead = 3 * checking;
            return Ok(());
        }
        // Setting a search up takes as long as a few evaluations. Without `join`, so may each place
        // that its last move tries.
        driver.phase("check", 1.0, |_| problem.model.evaluate(sequences).map(drop))?;
        let evaluating = driver.time_of("check") - checking;
        let longest = sequences.iter().map(Vec::len).max().unwrap_or(0);
        let last_move = if problem.can_join { 0 } else { 200 * longest / problem.ties.len() };
        driver.overhead = checking + evaluating.saturating_mul(15 + last_move as u32);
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
        if !self.driver.has_time() {
            return Ok(false);
        }
        let mut schedule = Schedule::between(0.0, 0.0);
        schedule.weights = vec![0.0; MOVE_NAMES.len()];
        schedule.weights[MoveKind::Ruin as usize] = 1.0;
        let solution = || Solution::new(self.problem, self.neighbours, plan, aim);
        let found = self.driver.anneal("place", (share, u64::MAX), solution, &schedule);
        self.offer(&found)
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
            if !self.driver.has_time() {
                return Ok(());
            }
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
        if !self.best.left_out.is_empty() && self.driver.has_time() {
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

    fn lower_cost(&mut self) -> Result<(), ModelError> {
        if !self.driver.has_time() {
            return Ok(());
        }
        let Self { problem, neighbours, .. } = *self;
        let aim = Aim::Cost { unplaced: self.best.unplaced.len() };
        let survey = self.driver.phase("survey", SURVEY_SHARE, |search| {
            Survey::new(Solution::new(problem, neighbours, &self.best, aim), search)
        });
        let mut shares = survey.move_shares();
        shares[MoveKind::Tails as usize] *= f64::from(problem.origins.len() > 1);
        let mut schedule = with_move_shares(&problem.model.schedule, &shares);
        let mut moves =
            AMPLE_MOVES_PER_PAIR.saturating_mul((problem.free_items.len() as u64).pow(2));
        if schedule.start_temperature.or(schedule.end_temperature).is_some() {
            moves = u64::MAX;
        }
        // The anneals grow, so that even a tiny problem has few of them.
        while self.improve("anneal", (ANNEALING_SHARE, moves), &schedule, survey)? >= moves {
            moves = moves.saturating_add(moves / 4);
        }
        self.drop_losing_sequences()?;
        self.empty_sequences()?;
        (schedule.start_temperature, schedule.end_temperature) = (Some(0.0), Some(0.0));
        self.improve("descend", (1.0, u64::MAX), &schedule, survey).map(drop)
    }

    /// Anneals from the best plan. That starts over whenever it places one more required item.
    /// Returns the number of moves.
    fn improve(
        &mut self,
        name: &'static str,
        limits: (f64, u64),
        schedule: &Schedule,
        survey: Survey,
    ) -> Result<u64, ModelError> {
        let (mut unplaced, earlier) = (usize::MAX, self.driver.moves());
        while self.best.unplaced.len() < unplaced && self.driver.has_time() {
            unplaced = self.best.unplaced.len();
            let solution = || {
                let mut solution = Solution::new(
                    self.problem,
                    self.neighbours,
                    &self.best,
                    Aim::Cost { unplaced },
                );
                solution.temperature_factor = survey.temperature_factor();
                solution
            };
            let found = self.driver.anneal(name, limits, solution, schedule);
            self.offer(&found)?;
        }
        Ok(self.driver.moves() - earlier)
    }
}
