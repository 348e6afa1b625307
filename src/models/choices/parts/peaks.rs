//! Costs of the greatest and the least of some sums.
//!
//! Few moves change the greatest sum. The search pays for a soft maximum (LogSumExp), in which every
//! sum counts by how near it is to the greatest. The least sum is the greatest of the negatives.

use super::{Curve, SumCost};
use crate::models::choices::calls::Calls;
use crate::models::choices::compile::Compiler;
use crate::models::choices::statement::Sums;

/// The first and the last softness, in the mean amounts of an item. Half a unit is sharp enough.
const SOFTNESS: (f64, f64) = (2.0, 0.02);
const SIGNS: [f64; 2] = [1.0, -1.0];

#[derive(Clone)]
struct Peak {
    /// The costs of a unit of the greatest sum, and of one by which the least is below 0.
    unit_costs: [f64; 2],
    values: Vec<f64>,
    /// Which sums are the greatest and the least.
    holders: [usize; 2],
    /// The total of the sums' sizes, and the number of items that make it up.
    total: f64,
    items: f64,
    /// A sum that is this much lower counts e times less. It is 0 during the construction.
    softness: f64,
    soft_peaks: [f64; 2],
}

pub struct OfPeaks;

impl SumCost for OfPeaks {
    fn evaluate(&self, _calls: &Calls, sums: &Sums, values: &[i128]) -> f64 {
        let (Some(&least), Some(&greatest)) = (values.iter().min(), values.iter().max()) else {
            return 0.0;
        };
        sums.greatest.unwrap_or(0.0) * greatest as f64
            + sums.spread.unwrap_or(0.0) * (greatest - least) as f64
    }

    fn compile(&self, compiler: &mut Compiler, index: usize) {
        let (model, level) = (compiler.problem.model, compiler.curve_level());
        let sums = &model.sums[index];
        let [greatest, spread] = [sums.greatest, sums.spread]
            .map(|cost| compiler.unit_cost(&sums.name, cost.unwrap_or(0.0)));
        compiler.add_sum_constraints(sums, |_| level);
        if sums.count > 0 {
            let peak = Peak {
                unit_costs: [greatest + spread, spread],
                values: vec![0.0; sums.count],
                holders: [0; 2],
                total: 0.0,
                items: model.items as f64,
                softness: 0.0,
                soft_peaks: [0.0; 2],
            };
            compiler.add_curve(sums.count, peak);
        }
    }
}

impl Peak {
    fn peak(&self, side: usize) -> f64 {
        SIGNS[side] * self.values[self.holders[side]]
    }

    fn present_cost(&self) -> f64 {
        self.unit_costs[0] * self.peak(0) + self.unit_costs[1] * self.peak(1)
    }

    fn find_holder(&mut self, side: usize) {
        let signed = |sum: &usize| SIGNS[side] * self.values[*sum];
        let holder = (0..self.values.len()).max_by(|a, b| signed(a).total_cmp(&signed(b)));
        self.holders[side] = holder.unwrap_or(0);
    }
}

impl Curve for Peak {
    fn boxed(&self) -> Box<dyn Curve> {
        Box::new(self.clone())
    }

    fn cost(&self, _calls: &Calls, _sum: usize, value: f64) -> f64 {
        if self.softness == 0.0 {
            // Squares keep the sums level as they grow. Their slopes add up to one unit cost.
            return self.unit_costs[0] * value * value.abs() / (2.0 * self.total.max(1.0));
        }
        let of_side = |side: usize| {
            let height = (SIGNS[side] * value - self.soft_peaks[side]) / self.softness;
            self.unit_costs[side] * if height > 0.0 { 1.0 + height } else { height.exp() }
        };
        self.softness * (of_side(0) + if self.unit_costs[1] > 0.0 { of_side(1) } else { 0.0 })
    }

    fn true_cost(&mut self, _calls: &Calls, values: &[f64]) -> f64 {
        self.values.copy_from_slice(values);
        self.total = values.iter().map(|value| value.abs()).sum();
        (0..2).for_each(|side| self.find_holder(side));
        self.present_cost()
    }

    fn true_change(&mut self, _calls: &Calls, sum: usize, old: f64, new: f64) -> f64 {
        let before = self.present_cost();
        self.values[sum] = new;
        self.total += new.abs() - old.abs();
        for (side, sign) in SIGNS.into_iter().enumerate() {
            if sign * new > self.peak(side) {
                self.holders[side] = sum;
            } else if self.holders[side] == sum && sign * new < sign * old && self.softness > 0.0 {
                self.find_holder(side);
            }
        }
        self.present_cost() - before
    }

    fn sharpen(&mut self, sharpness: f64) {
        let amount = (self.total / self.items).max(1.0);
        let (softest, sharpest) = (SOFTNESS.0 * amount, (SOFTNESS.1 * amount).max(0.5));
        self.softness = softest * (sharpest / softest).powf(sharpness);
        self.soft_peaks = [0, 1].map(|side| {
            let heights = self.values.iter().map(|value| SIGNS[side] * value - self.peak(side));
            let total: f64 = heights.map(|height| (height / self.softness).exp()).sum();
            self.peak(side) + self.softness * total.ln()
        });
    }

    /// The greatest sum is at least any weighted mean, and the spread is at least 0.
    fn restrict(&self, multipliers: &mut [f64]) -> bool {
        multipliers
            .iter_mut()
            .for_each(|multiplier| *multiplier = multiplier.max(f64::MIN_POSITIVE));
        let (total, wanted) =
            (multipliers.iter().sum::<f64>(), self.unit_costs[0] - self.unit_costs[1]);
        multipliers.iter_mut().for_each(|multiplier| *multiplier = *multiplier / total * wanted);
        true
    }

    fn direct(&self, values: &mut [f64]) {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
    }
}
