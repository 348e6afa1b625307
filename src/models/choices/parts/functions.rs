//! Costs that are a function of each sum alone.

use super::{Curve, SumCost};
use crate::models::choices::calls::Calls;
use crate::models::choices::compile::Compiler;
use crate::models::choices::moves::regroup;
use crate::models::choices::statement::Sums;

#[derive(Clone)]
pub struct Function<F> {
    /// It takes the number of a sum and its value.
    function: F,
    /// By sum, its present value with its cost, once that is known.
    known: Vec<(f64, f64)>,
}

impl<F> Function<F> {
    pub fn new(count: usize, function: F) -> Self {
        Self { function, known: vec![(f64::NAN, 0.0); count] }
    }
}

/// The user's function.
pub struct OfEachSum;

impl SumCost for OfEachSum {
    fn evaluate(&self, calls: &Calls, sums: &Sums, values: &[i128]) -> f64 {
        values
            .iter()
            .enumerate()
            .map(|(sum, &value)| calls.function_of(sums, sum, value as i64))
            .sum()
    }

    fn compile(&self, compiler: &mut Compiler, index: usize) {
        let sums = &compiler.problem.model.sums[index];
        let (level, factor) = (compiler.curve_level(), (compiler.factors)(&sums.name));
        compiler.add_sum_constraints(sums, |_| level);
        let cost = move |calls: &Calls, sum, value: f64| {
            factor * calls.function_of(&calls.model.sums[index], sum, value as i64)
        };
        compiler.add_curve(sums.count, Function::new(sums.count, cost));
        regroup::install(compiler);
    }
}

impl<F: Fn(&Calls, usize, f64) -> f64 + Clone + Send + Sync + 'static> Curve for Function<F> {
    fn boxed(&self) -> Box<dyn Curve> {
        Box::new(self.clone())
    }

    fn cost(&self, calls: &Calls, sum: usize, value: f64) -> f64 {
        let (known_value, known_cost) = self.known[sum];
        if value == known_value { known_cost } else { (self.function)(calls, sum, value) }
    }

    fn restrict(&self, _multipliers: &mut [f64]) -> bool {
        false
    }

    fn true_cost(&mut self, calls: &Calls, values: &[f64]) -> f64 {
        self.known = Vec::from_iter(
            values.iter().enumerate().map(|(sum, &value)| (value, self.cost(calls, sum, value))),
        );
        self.known.iter().map(|known| known.1).sum()
    }

    fn true_change(&mut self, calls: &Calls, sum: usize, old: f64, new: f64) -> f64 {
        let [before, after] = [old, new].map(|value| self.cost(calls, sum, value));
        self.known[sum] = (new, after);
        after - before
    }
}
