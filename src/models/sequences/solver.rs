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
use crate::{Schedule, Search, TemperatureHint};

/// The most that each phase takes of what is left of the budget.
const NEIGHBOUR_SHARE: f64 = 0.25;
const CONSTRUCTION_SHARE: f64 = 0.3;
const DESCENT_SHARE: f64 = 0.01;
/// These are for placing every item: by ejections, by annealing, and by ejections again.
const COMPLETION_SHARES: [f64; 3] = [0.03, 0.1, 0.6];
/// This one is for each sequence that is emptied.
const EMPTYING_SHARE: f64 = 0.1;
const SURVEY_SHARE: f64 = 0.02;
/// This one limits the trials of `join` where the rules are slow.
const JOIN_CHECK_SHARE: f64 = 0.02;
/// The rest is for emptying sequences once more, and for a last descent.
const ANNEALING_SHARE: f64 = 0.99;
/// Beyond so many moves for each pair of items, one more anneal gains more than a slower one.
const AMPLE_MOVES_PER_PAIR: u64 = 400;
/// Where the rules give distances, the first and the last temperature in units of their spread. The
/// first is lower if there are fewer moves for each item than the next figure.
const TEMPERATURES: [f64; 2] = [3.0, 0.04];
const MOVES_FOR_FULL_HEAT: f64 = 8000.0;
/// Sequences are emptied on purpose if their charges are this share of the cost.
const HEAVY_CHARGES: f64 = 0.2;
/// That ends when it has raised the cost this many times.
const MOST_SETBACKS: usize = 3;
/// A first plan is also built with a preference for each of this many kinds of sequence.
const KINDS_PREFERRED: usize = 4;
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
    let start = driver.phase("compile", 1.0, |search| valid_start(problem, search))?;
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

/// How to anneal this problem.
struct Method {
    schedule: Schedule,
    survey: Survey,
    /// For the whole budget that was left, if the rules give distances. Otherwise pilot runs find
    /// the temperatures.
    moves_per_item: Option<f64>,
}

impl Method {
    /// The fewer the moves, the less of what heat destroys could be repaired.
    fn temperatures(&self, share: f64, spread: f64) -> TemperatureHint {
        let Some(moves) = self.moves_per_item else {
            return TemperatureHint::Factor(self.survey.temperature_factor());
        };
        let heat = (share * moves / MOVES_FOR_FULL_HEAT).sqrt().min(1.0);
        TemperatureHint::Between(TEMPERATURES[0] * heat * spread, TEMPERATURES[1] * spread)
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
        let promising = self.construct()?;
        self.complete()?;
        let is_as_full = promising.unplaced_weight == self.best.unplaced_weight;
        self.lower_charges(if is_as_full { promising } else { self.best.clone() })?;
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

    /// Checks a plan, and keeps it if it is the best so far.
    fn offer(&mut self, sequences: &[Vec<usize>]) -> Result<Plan, ModelError> {
        let plan = self.checked(sequences)?;
        if plan.is_better_than(&self.best) {
            self.best = plan.clone();
        }
        Ok(plan)
    }

    /// A plan with every request that fits added greedily, and with sequences of `kind` opened first.
    fn filled(&mut self, plan: &Plan, takes_all: bool, kind: Option<usize>) -> Vec<Vec<usize>> {
        let (Self { problem, neighbours, driver, .. }, aim) =
            (self, Aim::Completeness { unplaced: 0, charges: f64::INFINITY });
        driver.phase("construct", CONSTRUCTION_SHARE, |search| {
            let mut solution = Solution::new(problem, neighbours, plan, aim);
            solution.scratch.kind_to_open = kind;
            solution.insert_greedily(takes_all, search);
            solution.layout.sequences()
        })
    }

    /// Returns the first plan that promises most, which need not be the best.
    fn construct(&mut self) -> Result<Plan, ModelError> {
        let start = &self.best.clone();
        let sequences = self.filled(start, false, None);
        let mut promising = self.offer(&sequences)?;
        let kinds = self.problem.first_of_kind.len();
        for kind in (0..kinds.min(KINDS_PREFERRED)).filter(|_| kinds > 1) {
            let spent = self.driver.time_of("construct");
            if self.driver.search.budget().has_time_for(20 * spent) {
                let sequences = self.filled(start, false, Some(kind));
                let plan = self.offer(&sequences)?;
                if self.prospect(&plan) < self.prospect(&promising) {
                    promising = plan;
                }
            }
        }
        let (problem, driver, sequences) = (self.problem, &mut self.driver, &self.best.sequences);
        let checking = driver.time_of("check");
        if problem.deadline.slow_call().is_some() {
            driver.overhead = 3 * checking;
            return Ok(promising);
        }
        // Setting a search up takes as long as a few evaluations. Without `join`, so may each place
        // that its last move tries.
        driver.phase("check", 1.0, |_| problem.model.evaluate(sequences).map(drop))?;
        let evaluating = driver.time_of("check") - checking;
        let longest = sequences.iter().map(Vec::len).max().unwrap_or(0);
        let last_move = if problem.can_join { 0 } else { 200 * longest / problem.ties.len() };
        driver.overhead = checking + evaluating.saturating_mul(15 + last_move as u32);
        Ok(promising)
    }

    /// What a plan might come to if each sequence were as full as the fullest of its kind.
    fn prospect(&self, plan: &Plan) -> (i64, f64) {
        let Problem { model, kinds, .. } = self.problem;
        let mut most = vec![1; self.problem.first_of_kind.len()];
        plan.sequences
            .iter()
            .zip(kinds)
            .for_each(|(items, &kind)| most[kind] = items.len().max(most[kind]));
        let used = plan.sequences.iter().enumerate().filter(|(_, items)| !items.is_empty());
        let spare = used.map(|(it, items)| {
            model.charges[it] * (1.0 - items.len() as f64 / most[kinds[it]] as f64)
        });
        (plan.unplaced_weight, plan.cost - spare.sum::<f64>())
    }

    /// Two methods take turns. Where many items must stay out, or where short sequences make room,
    /// annealing places more of them. The other gets the last few into a tight plan.
    fn complete(&mut self) -> Result<(), ModelError> {
        let aim = Aim::Completeness { unplaced: 0, charges: f64::INFINITY };
        for (turn, share) in COMPLETION_SHARES.into_iter().enumerate() {
            if self.best.unplaced.is_empty() {
                break;
            } else if turn % 2 == 0 {
                self.place_items(&self.best.clone(), aim, share)?;
            } else if let Some(method) = self.choose_method()? {
                self.anneal("anneal", (share, u64::MAX), &method)?;
            }
        }
        Ok(())
    }

    fn place_items(&mut self, plan: &Plan, aim: Aim, share: f64) -> Result<Plan, ModelError> {
        let mut weights = vec![0.0; MOVE_NAMES.len()];
        weights[MoveKind::Ruin as usize] = 1.0;
        weights[MoveKind::Rebuild as usize] = self.rebuild_share() / 2.0;
        self.climb("place", plan, aim, share, weights)
    }

    fn descend(&mut self, plan: &Plan) -> Result<Plan, ModelError> {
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

    /// Looks for sets of sequences with ever lower charges that hold the items. Small moves seldom
    /// get that far, as only the last one that empties a sequence gains its charge.
    fn lower_charges(&mut self, mut plan: Plan) -> Result<(), ModelError> {
        let mut setbacks = 0;
        if self.sequence_to_empty(&plan).is_some() {
            plan = self.descend(&plan)?;
        }
        while let Some((sequence, charges)) =
            self.sequence_to_empty(&plan).filter(|_| setbacks < MOST_SETBACKS)
        {
            plan.sequences[sequence].clear();
            let (unplaced, earlier) = (self.best.unplaced_weight, plan.cost);
            let aim = Aim::Completeness { unplaced, charges: charges * (1.0 - 1e-9) };
            plan = self.place_items(
                self.problem.model.evaluate(&plan.sequences)?.plan(),
                aim,
                EMPTYING_SHARE,
            )?;
            if plan.unplaced_weight > unplaced || !self.driver.has_time() {
                break;
            }
            plan = self.descend(&plan)?;
            setbacks += usize::from(plan.cost > earlier);
        }
        Ok(())
    }

    /// The shortest sequence that has a charge, and the sum of all charges, if that is heavy.
    fn sequence_to_empty(&self, plan: &Plan) -> Option<(usize, f64)> {
        let model = self.problem.model;
        let used = (0..plan.sequences.len())
            .filter(|&it| plan.sequences[it].len() > model.fixed_counts[it]);
        let charges: f64 = used.clone().map(|sequence| model.charges[sequence]).sum();
        let charged = used.filter(|&it| model.charges[it] > 0.0 && model.fixed_counts[it] == 0);
        let shortest = charged.min_by_key(|&sequence| plan.sequences[sequence].len())?;
        (charges > HEAVY_CHARGES * plan.cost.abs()).then_some((shortest, charges))
    }

    /// Optional items may pay for a sequence only in numbers. Moves can drop them one by one, but
    /// would not add so many. So the search starts with all that fit, even if that costs more.
    fn take_optional_items(&mut self) -> Result<(), ModelError> {
        if !self.best.left_out.is_empty() && self.driver.has_time() {
            let sequences = self.filled(&self.best.clone(), true, None);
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

    /// Anneals from the best plan until the budget ends.
    fn lower_cost(&mut self) -> Result<(), ModelError> {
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

    fn choose_method(&mut self) -> Result<Option<Method>, ModelError> {
        let Self { problem, neighbours, .. } = *self;
        let moves_per_item = if neighbours.spread > 0.0 {
            Some(self.count_moves()? / problem.free_items.len() as f64)
        } else {
            None
        };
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
            survey,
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

    /// A rebuild takes time for each item of a sequence, so longer sequences get fewer.
    fn rebuild_share(&self) -> f64 {
        let used = self.best.sequences.iter().filter(|items| !items.is_empty()).count();
        (used.max(1) as f64 / self.problem.free_items.len() as f64).min(1.0)
            * f64::from(self.problem.origins.len() > 1)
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

    fn anneal(
        &mut self,
        name: &'static str,
        limits: (f64, u64),
        method: &Method,
    ) -> Result<(), ModelError> {
        let solution = || {
            let mut solution = Solution::new(self.problem, self.neighbours, &self.best, Aim::Cost);
            solution.temperatures = method.temperatures(limits.0, self.neighbours.spread);
            solution
        };
        let found = self.driver.anneal(name, limits, solution, &method.schedule);
        self.offer(&found).map(drop)
    }
}
