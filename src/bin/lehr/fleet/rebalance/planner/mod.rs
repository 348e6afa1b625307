//! Finding a plan for one cluster: repair it, lower the goal's level, and then save steps.
//!
//! Three searches propose where the VMs should end up. [`Planner::submit`] turns each proposal into
//! safe steps, and only the plan that comes of that is judged.

mod attempts;
mod bound;
mod branch;
mod choose;
mod demand;
mod descent;
mod draft;
mod evict;
mod exhaustive;
mod finder;
mod order;
mod packer;
mod prune;
mod target;
#[cfg(test)]
mod tests;

use super::plan::{Goal, Objective, Plan, Step};
use super::state::State;
use crate::solvers::placement::Layout;
use attempts::Attempts;
use lehr::{Budget, Rng, Search};
use order::{Order, Urgency};
use std::cell::{LazyCell, OnceCell};

/// The most that each phase gets of what is left of the budget.
const EXHAUSTIVE_SHARE: f64 = 0.5;
const BEFORE_BRANCHING_SHARE: f64 = 0.4;
const REPAIR_SHARE: f64 = 0.35;
const EASING_SHARE: f64 = 0.3;
const LOWERING_SHARE: f64 = 0.7;
const BEFORE_DESCENT_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Task {
    pub goal: Goal,
    pub most_steps: usize,
    /// Whether time is so short that all of it should go to the level.
    pub is_hurried: bool,
}

pub struct Outcome<'a> {
    pub plan: Plan<'a>,
    /// No sound plan has a lower first level.
    pub bound: f64,
}

pub fn plan<'a>(start: &State<'a>, task: Task, search: &mut Search) -> Outcome<'a> {
    let objective = Objective::new(start, task.goal);
    let proven = search.with_share(EXHAUSTIVE_SHARE, |search| {
        exhaustive::best_plan(start, &objective, task.most_steps, search.budget())
    });
    match proven {
        Some(plan) => Outcome { bound: plan.score.first_level(), plan },
        None => by_search(start, &objective, task, search),
    }
}

fn by_search<'a>(
    start: &State<'a>,
    objective: &Objective<'a>,
    task: Task,
    search: &mut Search,
) -> Outcome<'a> {
    let best = objective.plan(Vec::new(), start.clone());
    let mut planner = Planner { start, objective, most_steps: task.most_steps, best };
    let is_small = branch::suits(start.fleet);
    let share = if is_small { BEFORE_BRANCHING_SHARE } else { 1.0 };
    let bound = search.with_share(share, |search| improve(&mut planner, task.is_hurried, search));
    if is_small {
        branch::search(&mut planner, bound, search);
    }
    let bound = match planner.best.score.levels[..] {
        [level] if !planner.best.score.reaches(bound) => bound.min(level),
        // A further level follows only where the first is the lowest.
        [level, ..] => level,
        [] => 0.0,
    };
    Outcome { plan: planner.best, bound }
}

/// Returns a bound on the best plan's last level.
fn improve(planner: &mut Planner, is_hurried: bool, search: &mut Search) -> f64 {
    let (fleet, instance) = (planner.start.fleet, OnceCell::new());
    let layout = || Layout::new(instance.get_or_init(|| packer::instance(fleet)));
    let layout: LazyCell<Layout, &dyn Fn() -> _> = LazyCell::new(&layout);
    let attempts = Attempts { layout: &|| &layout };

    search.with_share(REPAIR_SHARE, |search| attempts.repair(planner, search));
    if !planner.best.score.is_sound() {
        search.with_share(EASING_SHARE, |search| descent::search(planner, false, search));
    }
    // The attempts know nothing of host failures, and seldom move a bundle.
    let needs_descent =
        fleet.must_survive || !fleet.bundles.is_empty() || !planner.best.score.is_sound();
    let bound =
        search.with_share(if needs_descent { BEFORE_DESCENT_SHARE } else { 1.0 }, |search| {
            let share = if is_hurried { 1.0 } else { LOWERING_SHARE };
            let stage = search.with_share(share, |search| attempts.lower(planner, search));
            attempts.shorten(planner, &stage, search);
            stage.bound
        });
    let Plan { score, steps, .. } = &planner.best;
    if needs_descent && !(score.is_sound() && score.reaches(bound) && steps.is_empty()) {
        descent::search(planner, true, search);
    }
    bound
}

/// What the searches share.
struct Planner<'a, 'b> {
    start: &'b State<'a>,
    objective: &'b Objective<'a>,
    most_steps: usize,
    best: Plan<'a>,
}

impl<'a> Planner<'a, '_> {
    /// Finds safe steps towards each VM's host in `goals`, and keeps the plan if it is the best.
    fn submit(&mut self, goals: &[u32], may_park: bool, rng: &mut Rng, budget: &mut Budget) {
        for first in [Urgency::Repair, Urgency::InTheWay] {
            let Order { steps, state: end, has_parked, .. } =
                Order::new(self.start, goals, first, may_park, rng, budget);
            let is_direct = !has_parked && end.host_of == *goals;
            self.submit_steps(steps, end, budget);
            // Repairing first may use up room that the others needed to pass each other.
            if is_direct || !may_park || self.start.all_faults().count == 0 || budget.out_of_time()
            {
                return;
            }
        }
    }

    /// The same for safe steps that lead to `end`.
    fn submit_steps(&mut self, mut steps: Vec<Step>, mut end: State<'a>, budget: &mut Budget) {
        for step in steps.drain(self.most_steps.min(steps.len())..).rev() {
            end.shift(step.vm, step.from);
        }
        let Some(steps) = prune::prune(steps, &mut end, self.objective, budget) else { return };
        let Some(score) = self.objective.score_against(&end, &self.best.score) else { return };
        if self.best.loses_to(&score, steps.len()) {
            self.best = Plan { steps, end, score };
        }
    }
}
