//! Charges for the options in use.
//!
//! A charge stays the same until the last item has left, so it gives single moves no direction.
//! Where the options have capacities, the search pays by how full each one is.

use super::functions::OfEachSum;
use super::{Curve, SumCost};
use crate::models::choices::calls::Calls;
use crate::models::choices::compile::Compiler;
use crate::models::choices::moves::regroup;
use crate::models::choices::problem::{Origin, Term};
use crate::models::choices::statement::{Sums, Terms};
use std::sync::Arc;

/// The size of a mean option's capacities together. Whole sizes keep the sums exact.
const FULL: f64 = 1e6;
/// An option that is half full costs a quarter of this many charges more, so that items gather.
const CONCAVITY: f64 = 0.2;

#[derive(Clone)]
struct Charges {
    /// By option, its charge and 1 over its capacity. The latter is 0 if there is none.
    options: Arc<[(f64, f64)]>,
    /// The share of a charge that is due at the first item. The rest grows with the load.
    step: f64,
}

/// A function of the count of each option's items that is the same from one item on.
pub struct ForUse;

impl SumCost for ForUse {
    fn evaluate(&self, calls: &Calls, sums: &Sums, values: &[i128]) -> f64 {
        OfEachSum.evaluate(calls, sums, values)
    }

    fn compile(&self, compiler: &mut Compiler, index: usize) {
        let (model, calls) = (compiler.problem.model, compiler.problem.calls);
        let (mut sizes, mut capacities) = (vec![0.0; model.items], vec![0.0; model.options]);
        for sums in &model.sums {
            if let (Terms::Load(own_sizes), Some(most)) = (&sums.terms, &sums.most) {
                let limits =
                    Vec::from_iter((0..model.options).map(|option| most(option).max(0) as f64));
                let unit = FULL * model.options as f64 / limits.iter().sum::<f64>().max(1.0);
                // A capacity that no item uses says nothing about how full an option is.
                if own_sizes.iter().any(|&size| size > 0) {
                    sizes
                        .iter_mut()
                        .zip(own_sizes)
                        .for_each(|(total, &size)| *total += unit * size as f64);
                    capacities
                        .iter_mut()
                        .zip(limits)
                        .for_each(|(total, limit)| *total += unit * limit);
                }
            }
        }
        let level = compiler.curve_level();
        let constraint = compiler.add_constraints(model.options, Origin::Load(0), |_| level);
        let amounts = sizes.iter().map(|size| size.round().clamp(1.0, FULL * FULL));
        compiler.loads.extend((0..).zip(amounts.map(|amount| Term { constraint, amount })));

        let (sums, factor) = (&model.sums[index], (compiler.factors)(&model.sums[index].name));
        let options = capacities.iter().enumerate().map(|(option, &capacity)| {
            let charge = factor * calls.function_of(sums, option, 1);
            (charge, if capacity > 0.0 && charge > 0.0 { 1.0 / capacity } else { 0.0 })
        });
        compiler.add_curve(model.options, Charges { options: options.collect(), step: 1.0 });
        regroup::install(compiler);
    }
}

impl Curve for Charges {
    fn boxed(&self) -> Box<dyn Curve> {
        Box::new(self.clone())
    }

    fn cost(&self, _calls: &Calls, option: usize, load: f64) -> f64 {
        let (charge, per_capacity) = self.options[option];
        if load == 0.0 || per_capacity == 0.0 {
            return if load == 0.0 { 0.0 } else { charge };
        }
        let fill = load * per_capacity;
        let concave = CONCAVITY * (fill * (1.0 - fill)).max(0.0);
        charge * (self.step + (1.0 - self.step) * fill + concave)
    }

    fn true_cost(&mut self, _calls: &Calls, loads: &[f64]) -> f64 {
        self.options.iter().zip(loads).filter(|it| *it.1 > 0.0).map(|it| it.0.0).sum()
    }

    fn true_change(&mut self, _calls: &Calls, option: usize, old: f64, new: f64) -> f64 {
        self.options[option].0 * (f64::from(new > 0.0) - f64::from(old > 0.0))
    }

    fn sharpen(&mut self, sharpness: f64) {
        self.step = sharpness;
    }

    fn restrict(&self, multipliers: &mut [f64]) -> bool {
        multipliers
            .iter_mut()
            .zip(&*self.options)
            .for_each(|(it, option)| *it = option.0 * option.1);
        false
    }
}
