//! Goals in order of priority. Each gets a search of its own, in which the earlier ones weigh far more.

use super::calls::Calls;
use super::candidates::Candidates;
use super::outcome::{Answer, Outcome};
use super::problem::Problem;
use super::state::State;
use super::statement::Choices;
use super::{construct, solve};
use crate::models::ModelError;
use crate::models::driver::{Driver, Listener};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// A typical change of a goal weighs this many times as much as one of the next,
const RATIO: f64 = 1e5;
/// unless the first would then weigh more than this. Floats would lose the last goal.
const WHOLE_RATIO: f64 = 1e9;
/// The share of a goal's time for measuring its typical change.
const SAMPLING_SHARE: f64 = 0.02;
/// Two values of a goal that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-12;

/// What a model with priorities does differently.
pub trait Goals: Sync {
    /// Sets the answer's `goals` from its `costs`.
    fn rank(&self, calls: &Calls, answer: &mut Answer);

    fn solve(&self, calls: &Calls, driver: &mut Driver<usize>) -> Result<Outcome, ModelError>;
}

pub struct InStages;

fn priority(model: &Choices, name: &str) -> i32 {
    model.priorities.get(name).copied().unwrap_or(0)
}

impl Goals for InStages {
    fn rank(&self, calls: &Calls, answer: &mut Answer) {
        let mut goals =
            BTreeMap::from_iter(priorities(calls).into_iter().map(|it| (Reverse(it), 0.0)));
        for (name, cost) in &answer.costs {
            *goals.entry(Reverse(priority(calls.model, name))).or_default() += cost;
        }
        answer.goals = goals.into_values().collect();
    }

    fn solve(&self, calls: &Calls, driver: &mut Driver<usize>) -> Result<Outcome, ModelError> {
        let priorities = priorities(calls);
        calls.check()?;
        let mut stages = Stages { calls, priorities, typical_changes: Vec::new() };
        let mut best = stages.solve_next(driver, calls.model.start.as_deref())?;
        announce(driver, &best);
        while stages.typical_changes.len() < stages.priorities.len() && driver.has_time() {
            let found = stages.solve_next(driver, Some(&best.answer().options))?;
            if !is_worse(&found, &best) {
                announce(driver, &found);
                best = found;
            }
        }
        best.answer_mut().bound = None;
        Ok(best)
    }
}

struct Stages<'a> {
    calls: &'a Calls<'a>,
    priorities: Vec<i32>,
    /// For each goal that has had its search, what a change typically does to it.
    typical_changes: Vec<f64>,
}

impl Stages<'_> {
    fn solve_next(
        &mut self,
        driver: &mut Driver<usize>,
        start: Option<&[usize]>,
    ) -> Result<Outcome, ModelError> {
        let (calls, deadline, stage) = (self.calls, driver.deadline, self.typical_changes.len());
        let goal_of =
            |name: &str| self.priorities.iter().position(|&it| it == priority(calls.model, name));
        let alone = |name: &str| f64::from(goal_of(name) == Some(stage));
        self.typical_changes.push(driver.phase("prepare", SAMPLING_SHARE, |search| {
            let problem = &Problem::new(calls, deadline, &alone, search)?;
            let (options, candidates) = (
                construct::by_cost(problem, start, Duration::ZERO, search),
                Candidates::new(problem, &[]),
            );
            Ok(State::new(problem, &options, &candidates, search).typical_change)
        })?);
        let (ratio, typical) =
            (RATIO.min(WHOLE_RATIO.powf(1.0 / stage as f64)), &self.typical_changes);
        let factors = |name: &str| {
            let weight =
                |goal: usize| ratio.powi((stage - goal) as i32) * typical[stage] / typical[goal];
            goal_of(name).filter(|&goal| goal <= stage).map_or(0.0, weight)
        };
        let share = 1.0 / (self.priorities.len() - stage) as f64;
        let found = driver.phase("goals", share, |search| {
            solve::solve(
                calls,
                &mut Driver::new(search, deadline, Listener::Nobody),
                &factors,
                start,
            )
        });
        // A further goal is worth starting only if there is time to prepare it and to compile it.
        driver.overhead = driver.time_of("prepare") / (stage as u32 + 1);
        found
    }
}

fn announce(driver: &mut Driver<usize>, outcome: &Outcome) {
    if let Outcome::Valid(answer) = outcome {
        driver.announce(&answer.options, answer.cost);
    }
}

/// The priorities of the model's costs, from the highest down. There is at least one.
fn priorities(calls: &Calls) -> Vec<i32> {
    let model = calls.model;
    let mut names = BTreeSet::from_iter(model.costs.iter().map(|cost| &*cost.0));
    names.extend(model.left_out.iter().map(|cost| &*cost.0));
    names.extend(model.sums.iter().filter(|sums| sums.has_cost()).map(|sums| &*sums.name));
    names
        .extend(model.rules.iter().filter(|rule| rule.unit_cost.is_some()).map(|rule| &*rule.name));
    names.extend(model.pair_tables.iter().filter(|table| !table.is_hard).map(|table| &*table.name));
    if let Some(name) = model.priorities.keys().find(|name| !names.contains(name.as_str())) {
        calls.note_fault(format!("`{name}` has a priority, but no cost has that name"));
    }
    let priorities = BTreeSet::from_iter(names.into_iter().map(|name| priority(model, name)));
    if priorities.is_empty() { vec![0] } else { priorities.into_iter().rev().collect() }
}

/// A search that starts from an invalid answer never ends further from a valid one.
fn is_worse(found: &Outcome, best: &Outcome) -> bool {
    let (Outcome::Valid(found), Outcome::Valid(best)) = (found, best) else { return false };
    let mut goals = found.goals.iter().zip(&best.goals);
    goals.find(|(a, b)| (*a - *b).abs() > ROUNDING * b.abs()).is_some_and(|(a, b)| a > b)
}
