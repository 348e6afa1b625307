//! All rules but hard limits on loads. The search knows them only by traits, so a flat file carries
//! the code of no rule that its model does not state.

pub mod charges;
pub mod functions;
pub mod pair_graph;
pub mod pairs;
pub mod peaks;
pub mod scopes;
pub mod terms;
pub mod tiers;

use super::assignment::Assignment;
use super::calls::Calls;
use super::compile::Compiler;
use super::level::{Delta, Level};
use super::problem::Problem;
use super::statement::Sums;
use crate::Rng;

/// One kind of cost that sums can have.
pub trait SumCost: Sync {
    /// What the sums cost at these values, by the statement alone.
    fn evaluate(&self, calls: &Calls, sums: &Sums, values: &[i128]) -> f64;

    /// Adds the constraints for the sums of this index.
    fn compile(&self, compiler: &mut Compiler, index: usize);
}

/// A cost of some sums that is not linear. The search may pay a smoother one than the true cost.
pub trait Curve: Send + Sync {
    fn boxed(&self) -> Box<dyn Curve>;

    /// What the search pays for the value of one sum.
    fn cost(&self, calls: &Calls, sum: usize, value: f64) -> f64;

    /// The true cost of all its sums, from scratch.
    fn true_cost(&mut self, calls: &Calls, values: &[f64]) -> f64;

    /// Takes note of a sum's new value, and returns the change of the true cost.
    fn true_change(&mut self, calls: &Calls, sum: usize, old: f64, new: f64) -> f64;

    /// Goes from the smoothest cost at 0 to the sharpest at 1.
    fn sharpen(&mut self, _sharpness: f64) {}

    /// Replaces Lagrangian multipliers by the nearest that it allows. Returns whether the true
    /// cost is then at least the total of multiplier × value.
    fn restrict(&self, multipliers: &mut [f64]) -> bool;

    /// Turns the sums' values into the direction in which their multipliers should move.
    fn direct(&self, values: &mut [f64]) {
        values.fill(0.0);
    }
}

impl Clone for Box<dyn Curve> {
    fn clone(&self) -> Self {
        self.boxed()
    }
}

/// Rules that look at the options of several items.
pub trait Part: Send + Sync {
    /// Sets the values of its constraints from scratch. Returns the cost that none of them holds.
    fn recompute(&self, problem: &Problem, options: &[usize], values: &mut [f64]) -> f64;

    /// Builds its memory of an assignment.
    fn prepare(&self, assignment: &mut Assignment);

    /// Whether its memory is as `prepare` would build it.
    fn remembers(&self, assignment: &Assignment) -> bool;

    /// Its share in [`Assignment::placing`].
    fn placing(&self, assignment: &Assignment, item: usize, option: usize) -> Delta;

    /// Its share in [`Assignment::least_loss`].
    fn least_loss(&self, assignment: &mut Assignment) -> f64;

    /// Whether its loss is at most `room` above that. Only one part may have to look.
    fn fits(&self, assignment: &mut Assignment, room: f64) -> bool;

    /// Adds its changes to the flows and the direct cost of a trial that has passed.
    fn conclude(&self, assignment: &mut Assignment);

    /// Brings its memory up to date with that trial.
    fn commit(&self, assignment: &mut Assignment);

    /// Follows a change of the weight of one of its constraints.
    fn reweigh(&self, _assignment: &mut Assignment, _constraint: usize, _change: f64) {}

    /// How many items bear on one of its constraints.
    fn size(&self, _problem: &Problem, _constraint: usize) -> usize {
        2
    }

    /// An item whose change may mend one of its constraints.
    fn draw_culprit(
        &self,
        assignment: &Assignment,
        constraint: usize,
        rng: &mut Rng,
    ) -> Option<usize>;

    /// In how many of its rules the constructor must mind the item.
    fn degree(&self, _item: usize) -> usize {
        0
    }

    /// An item that shares a rule with this one.
    fn draw_related(&self, problem: &Problem, item: usize, rng: &mut Rng) -> Option<usize>;
}

/// What the parts keep for each assignment.
#[derive(Clone, Default)]
pub struct Memory {
    /// By item and option, the cost and the weighted violation of its pairs. Either may be empty.
    pub fields: [Vec<f64>; 2],
    /// The weights of the hard pairs, which are quicker to read here than in the levels.
    pub weights: Vec<f64>,
    /// By place of each automaton, its state after that place and what it found there.
    pub marks: Vec<(u32, f64)>,
    /// By scope, the first and the last place that the trial has changed,
    pub spans: Vec<[u32; 2]>,
    /// and the place whose change last raised its value.
    pub culprits: Vec<u32>,
    /// The scopes that the trial has changed, each with its flow.
    pub rescored: Vec<(u32, f64)>,
    /// The one that refused the last trial.
    pub strictest: u32,
    /// Working space: options for a closure, and a number for each constraint.
    pub gathered: Vec<usize>,
    pub uses: Vec<u32>,
}

impl Compiler<'_, '_> {
    /// The constraint for one sum of the curve that is added next.
    fn curve_level(&self) -> Level {
        let curve = self.problem.curves.len() as u32;
        Level { curve, ..Level::between((i64::MIN, i64::MAX), Some(0.0)) }
    }

    /// Gives the latest `count` constraints their curve.
    fn add_curve(&mut self, count: usize, curve: impl Curve + 'static) {
        let end = self.problem.constraints.len();
        self.problem.curves.push((end - count..end, Box::new(curve)));
    }
}
