//! The order of a solve: construct, place every item, empty sequences, and lower the cost.

use super::construct::valid_start;
use super::incumbent::{Solver, offer_if_complete};
use super::neighbours::Neighbours;
use super::outcome::{Outcome, Plan};
use super::problem::Problem;
use super::rules::Rules;
use super::statement::Sequences;
use crate::Search;
use crate::models::ModelError;
use crate::models::deadline::Deadline;
use crate::models::driver::{Driver, Listener};

/// The most that finding the neighbours takes of the budget.
const NEIGHBOUR_SHARE: f64 = 0.25;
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

impl<R: Rules> Solver<'_, '_, '_, R> {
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
}
