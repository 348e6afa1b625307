//! The ways to start a solve.

use super::outcome::Outcome;
use super::rules::Rules;
use super::solver::solve;
use super::statement::Sequences;
use crate::Search;
use crate::models::ModelError;
use crate::models::driver::Listener;

impl<R: Rules> Sequences<'_, R> {
    /// Searches until the budget ends.
    ///
    /// It fails only if the model is malformed, or if `join` is found to disagree with `append`.
    pub fn solve(&self, search: &mut Search) -> Result<Outcome, ModelError> {
        solve(self, search, Listener::Nobody)
    }

    /// [`solve`](Self::solve), with a way to turn a complete plan into the text of a snapshot, as in
    /// [`Search::anneal_watched`].
    pub fn solve_watched(
        &self,
        search: &mut Search,
        text: impl Fn(&[Vec<usize>]) -> Vec<u8>,
    ) -> Result<Outcome, ModelError> {
        solve(self, search, Listener::Snapshots(&text))
    }

    /// [`solve`](Self::solve), which passes each better complete plan and its cost to `on_better`,
    /// as in [`Search::anneal_with_updates`].
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&[Vec<usize>], f64),
    ) -> Result<Outcome, ModelError> {
        solve(self, search, Listener::Updates(&mut on_better))
    }
}
