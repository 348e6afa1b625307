//! Keeping the multipliers right while a large problem is constructed in random order.
//!
//! A multiplier grows while its sum is on course to break its limit, and shrinks otherwise. This is
//! dual mirror descent (Balseiro, Lu and Mirrokni, 2020).

use super::assignment::Assignment;
use super::lagrangian;
use super::problem::Problem;

/// The most by which one update changes the logarithm of a multiplier.
const LARGEST_STEP: f64 = 0.2;

/// The number of items by which chance makes one sum vary: the root of the items for each.
pub fn chance_variation(problem: &Problem) -> f64 {
    (problem.model.items as f64 / problem.constraints.len() as f64).sqrt()
}

/// What the last update saw.
#[derive(Default)]
pub struct Steering {
    values: Vec<f64>,
    items_left: usize,
}

impl Steering {
    /// The multipliers are the slopes of the assignment's levels.
    pub fn update(&mut self, assignment: &mut Assignment, items_left: usize) {
        let (problem, levels) = (assignment.problem, &mut assignment.levels);
        let variation = chance_variation(problem);
        let share_placed = 1.0 - items_left as f64 / self.items_left as f64;
        for ((level, earlier), amount) in levels.iter_mut().zip(&self.values).zip(&problem.amounts)
        {
            let (sign, limit) =
                if level.slope > 0.0 { (1.0, level.high) } else { (-1.0, level.low) };
            // Aiming short of the limit leaves room for the last items.
            let due = (limit - sign * variation * amount - earlier) * share_placed;
            let excess = sign * (level.value - earlier - due) / amount;
            level.slope *= (excess / variation).clamp(-LARGEST_STEP, LARGEST_STEP).exp();
            let (least, most) = lagrangian::range(level);
            level.slope = level.slope.clamp(least, most);
        }
        *self = Self { values: levels.iter().map(|level| level.value).collect(), items_left };
    }
}
