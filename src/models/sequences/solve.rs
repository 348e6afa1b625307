//! The ways to start a solve.

use super::outcome::Outcome;
use super::rules::Rules;
use super::solution::Solution;
use super::solver::solve;
use super::statement::Sequences;
use crate::Search;
use crate::models::ModelError;

impl<R: Rules> Sequences<'_, R> {
    /// Searches until the budget ends.
    ///
    /// It fails only if the model is malformed, or if `join` is found to disagree with `append`.
    pub fn solve(&self, search: &mut Search) -> Result<Outcome, ModelError> {
        solve(self, search, &mut |search, solution, schedule, _| {
            search.anneal(solution, schedule).best.layout.sequences()
        })
    }

    /// [`solve`](Self::solve), with a way to turn a complete plan into the text of a snapshot, as in
    /// [`Search::anneal_watched`].
    pub fn solve_watched(
        &self,
        search: &mut Search,
        text: impl Fn(&[Vec<usize>]) -> Vec<u8>,
    ) -> Result<Outcome, ModelError> {
        solve(self, search, &mut |search, solution, schedule, first| {
            let text = |best: &Solution<R>| match first.unplaced[..] {
                [] => text(&best.layout.sequences()),
                _ => Vec::new(),
            };
            search.anneal_watched(solution, schedule, text).best.layout.sequences()
        })
    }

    /// [`solve`](Self::solve), which passes each better complete plan and its cost to `on_better`,
    /// as in [`Search::anneal_with_updates`].
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&[Vec<usize>], f64),
    ) -> Result<Outcome, ModelError> {
        let mut passed = f64::INFINITY;
        let mut pass_if_better = |sequences: &[Vec<usize>], cost: f64| {
            if cost < passed {
                passed = cost;
                on_better(sequences, cost);
            }
        };
        let outcome = solve(self, search, &mut |search, solution, schedule, first| {
            let pass = |best: &Solution<R>, cost| {
                if first.unplaced.is_empty() {
                    pass_if_better(&best.layout.sequences(), cost);
                }
            };
            search.anneal_with_updates(solution, schedule, pass).best.layout.sequences()
        })?;
        if let Outcome::Complete(plan) = &outcome {
            pass_if_better(&plan.sequences, plan.cost);
        }
        Ok(outcome)
    }
}
