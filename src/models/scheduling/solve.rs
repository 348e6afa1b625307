//! The phases of a solve: dispatch by rules, and then search by tabu or by annealing.

use super::bound::Bounds;
use super::dispatch::{Dispatcher, RuleSearch};
use super::graph::Graph;
use super::list::List;
use super::list_moves::ListSearch;
use super::plan::{Plan, Slot};
use super::problem::{Placed, Problem, Totals};
use super::scales::Scales;
use super::statement::Scheduling;
use super::tabu::TabuSearch;
use crate::models::deadline::Deadline;
use crate::models::driver::{Answering, Driver, Listener, with_move_shares};
use crate::models::{BrokenRule, ModelError};
use crate::{Schedule, Search};

/// The most that the search for a rule takes: a share of the budget, and a number of trials.
const RULE_LIMITS: (f64, u64) = (0.4, 200);
/// The shares for the graph, where it leaves some rules out.
const RELAXATION_SHARES: [f64; 3] = [0.02, 0.15, 0.5];
/// A descent of this share of the budget shows how many moves the rest holds.
const DESCENT_SHARE: f64 = 0.01;

impl Scheduling {
    /// Searches until the budget ends, or until the cost meets the bound.
    ///
    /// The best plan is past its deadlines by the least time in all, and then costs least. It fails
    /// only if the statement is malformed.
    // Inlining leaves the search out of the builds of crates that do not schedule.
    #[inline]
    pub fn solve(&self, search: &mut Search) -> Result<Plan, ModelError> {
        solve(self, search, Listener::Nobody)
    }

    /// [`solve`](Self::solve), with a way to turn a valid schedule into the text of a snapshot, as in
    /// [`Search::anneal_watched`].
    pub fn solve_watched(
        &self,
        search: &mut Search,
        text: impl Fn(&[Slot]) -> Vec<u8>,
    ) -> Result<Plan, ModelError> {
        solve(self, search, Listener::Snapshots(&text))
    }

    /// [`solve`](Self::solve), which passes each better valid schedule and its cost to `on_better`,
    /// as in [`Search::anneal_with_updates`].
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&[Slot], f64),
    ) -> Result<Plan, ModelError> {
        solve(self, search, Listener::Updates(&mut on_better))
    }
}

#[inline]
fn solve(
    model: &Scheduling,
    search: &mut Search,
    listener: Listener<Slot>,
) -> Result<Plan, ModelError> {
    let deadline = &Deadline::new(search.budget());
    let mut driver = Driver::new(search, deadline, listener);
    let problem = &driver.phase("compile", 1.0, |_| Problem::new(model))?;
    let bounds = &driver.phase("bound", 1.0, |_| Bounds::new(problem));
    let mut solver = Solver { problem, bounds, driver, best: None };
    solver.run();
    solver.warn_of_long_tasks();
    let Solver { best, driver, .. } = solver;
    let plan = best.expect("a first schedule is always offered");
    let bound = Some(if bounds.is_met_by(plan.cost) { plan.cost } else { bounds.cost });
    Ok(Plan { bound, statistics: driver.finish(), ..plan })
}

struct Solver<'a, 'b, 'c> {
    problem: &'a Problem<'a>,
    bounds: &'a Bounds,
    driver: Driver<'b, 'c, Slot>,
    best: Option<Plan>,
}

impl Solver<'_, '_, '_> {
    #[inline]
    fn run(&mut self) {
        let (problem, bounds) = (self.problem, self.bounds);
        let (dispatcher, first) = self.driver.phase("construct", 1.0, |_| {
            let dispatcher = Dispatcher::new(problem, bounds);
            let first = dispatcher.first_schedule();
            (dispatcher, first)
        });
        let present: Option<Vec<_>> = problem.model.tasks.iter().map(|task| task.present).collect();
        if let Some(present) = present {
            self.offer(present.into_iter(), true);
        }
        self.offer_schedule(&first);
        // A last move may take as long as a few decodings.
        self.driver.overhead =
            2 * (self.driver.time_of("construct") + self.driver.time_of("check"));
        if problem.tasks.iter().any(|task| problem.model.tasks[task.number].present.is_some()) {
            for new_ones_first in [false, true] {
                let schedule = self
                    .driver
                    .phase("construct", 1.0, |_| dispatcher.by_present_order(new_ones_first));
                self.offer_schedule(&schedule);
            }
        }

        // A unit of excess outweighs the cost of a schedule in which all ends far later than in this one.
        let makespan = 2 * problem.totals(&first).makespan;
        let dates = problem.tasks.iter().map(|task| task.cost_at(makespan));
        let sum = dates.chain(problem.modes.iter().map(|mode| mode.cost)).sum();
        let highest_price = 1.0 + problem.cost_of(Totals { makespan, sum, excess: 0.0 });
        if self.goes_on() {
            let (share, trials) = RULE_LIMITS;
            let rules = RuleSearch::new(&dispatcher, bounds, first, highest_price);
            let climb = |search: &mut Search| {
                search.anneal_hinted(rules, &Schedule::between(0.0, 0.0), None, None)
            };
            let found =
                self.driver.phase("rules", share, |search| search.with_moves(trials, climb));
            self.offer_schedule(&found.best.schedule);
        }
        let scales = Scales::new(problem, bounds);
        if Graph::suits(problem) && self.goes_on() {
            let found = self.search_graph(1.0, self.best_schedule());
            self.offer_schedule(&found);
        } else if scales.is_like_a_shop() && !problem.has_start_lags {
            self.search_relaxation();
        }
        let prices = [dispatcher.rate.clamp(highest_price * 1e-9, highest_price), highest_price];
        let mut earlier_moves = None;
        while self.goes_on() && earlier_moves.replace(self.driver.moves()) != earlier_moves {
            self.search_list(&scales, prices);
        }
    }

    fn goes_on(&mut self) -> bool {
        let is_optimal =
            self.is_valid() && self.best.iter().all(|plan| self.bounds.is_met_by(plan.cost));
        !self.problem.tasks.is_empty() && !is_optimal && self.driver.has_time()
    }

    fn is_valid(&self) -> bool {
        self.best.iter().all(|plan| plan.broken.is_empty())
    }

    fn offer_schedule(&mut self, schedule: &[Placed]) -> bool {
        self.offer(self.problem.slots(schedule).iter().map(|slot| (slot.mode, slot.start)), false)
    }

    /// Checks a schedule, and keeps it if it is the best so far. Returns whether it is.
    fn offer(&mut self, starts: impl Iterator<Item = (usize, i64)>, is_users: bool) -> bool {
        let Problem { model, flow_origins, .. } = self.problem;
        let plan = self.driver.phase("check", 1.0, |_| model.check(starts, flow_origins));
        let is_late = |rule: &BrokenRule| match &rule.name[..] {
            "precedence" => model.tasks[rule.items[1]].is_frozen,
            name => name == "deadline",
        };
        let is_only_late = plan.broken.iter().all(is_late);
        debug_assert!(is_only_late || is_users, "{:?}", plan.broken);
        let rank =
            |plan: &Plan| (plan.broken.iter().map(|rule| rule.amount).sum::<f64>(), plan.cost);
        let is_better = self
            .best
            .as_ref()
            .map_or(!is_users || is_only_late, |best| is_only_late && rank(&plan) < rank(best));
        if is_better {
            if plan.broken.is_empty() {
                self.driver.offer(&plan.slots, plan.cost);
            }
            self.best = Some(plan);
        }
        is_better
    }

    fn best_schedule(&self) -> Vec<Placed> {
        self.problem.schedule(self.best.as_ref().map_or(&[], |plan| &plan.slots))
    }

    #[inline]
    fn search_graph(&mut self, share: f64, schedule: Vec<Placed>) -> Vec<Placed> {
        let (problem, bounds) = (self.problem, self.bounds);
        let last_tasks = Vec::from_iter(
            (0..schedule.len() as u32)
                .filter(|&task| problem.backward.links[task as usize].is_empty()),
        );
        let tabu = || TabuSearch::new(Graph::new(problem, &schedule, &last_tasks), bounds);
        problem.schedule(&self.driver.anneal(
            "tabu",
            (share, u64::MAX),
            tabu,
            &Schedule::between(0.0, 0.0),
        ))
    }

    /// Searches the graph as if there were machines alone, and decodes its order under all rules.
    /// It goes on only while that gains.
    #[inline]
    fn search_relaxation(&mut self) {
        let (problem, mut relaxed) = (self.problem, self.best_schedule());
        for share in RELAXATION_SHARES {
            if !self.goes_on() {
                break;
            }
            relaxed = self.search_graph(share, relaxed);
            let decoded = self.driver.phase("construct", 1.0, |search| {
                List::decoded(problem, relaxed.clone(), search.rng())
            });
            if !self.offer_schedule(&decoded) {
                break;
            }
        }
    }

    #[inline]
    fn search_list(&mut self, scales: &Scales, prices: [f64; 2]) {
        let (was_valid, earlier) = (self.is_valid(), self.driver.moves());
        self.anneal_list("descend", DESCENT_SHARE, scales, 0.0, prices);
        if self.goes_on() && self.is_valid() == was_valid {
            let moves = (self.driver.moves() - earlier) as f64 / DESCENT_SHARE;
            self.anneal_list("anneal", 1.0, scales, moves, prices);
        }
    }

    /// `moves` is the number that the phase is expected to make.
    #[inline]
    fn anneal_list(
        &mut self,
        name: &'static str,
        share: f64,
        scales: &Scales,
        moves: f64,
        prices: [f64; 2],
    ) {
        let (problem, bounds, schedule) = (self.problem, self.bounds, self.best_schedule());
        let list = || {
            ListSearch::new(
                List::new(problem, schedule),
                bounds,
                prices,
                scales.temperatures(moves),
            )
        };
        let found = self.driver.anneal(
            name,
            (share, u64::MAX),
            list,
            &with_move_shares(&problem.model.schedule, &scales.move_shares()),
        );
        self.offer_schedule(&problem.schedule(&found));
    }

    fn warn_of_long_tasks(&mut self) {
        let problem = self.problem;
        let is_too_long = |&index: &usize| {
            let (task, mut modes) = (&problem.tasks[index], problem.modes_of(index).iter());
            !task.may_pause
                && modes.all(|mode| {
                    problem.forward.calendars[mode.calendar as usize]
                        .is_too_dense_for(task.release, mode.duration)
                })
        };
        if let Some(index) = (0..problem.tasks.len()).find(is_too_long) {
            let name = &problem.model.tasks[problem.tasks[index].number].name;
            self.driver
                .warn(format!("{name} may not pause, and fits only after the end of its calendar"));
        }
    }
}

impl Answering for ListSearch<'_> {
    type Element = Slot;

    fn answer(&self) -> Vec<Slot> {
        self.list.problem.slots(&self.list.schedule)
    }

    fn seeks_lower_cost(&self) -> bool {
        self.began_valid
    }

    fn answer_cost(&self) -> f64 {
        self.list.problem.cost_of(self.list.problem.totals(&self.list.schedule))
    }
}

impl Answering for TabuSearch<'_> {
    type Element = Slot;

    fn answer(&self) -> Vec<Slot> {
        self.graph.problem.slots(&self.graph.schedule())
    }

    fn seeks_lower_cost(&self) -> bool {
        Graph::suits(self.graph.problem)
    }

    fn answer_cost(&self) -> f64 {
        self.graph.problem.cost_of(self.graph.problem.totals(&self.graph.schedule()))
    }
}
