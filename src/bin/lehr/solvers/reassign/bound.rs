//! A lower bound on the cost.

use super::answer;
use crate::solvers::placement::{Instance, Machine};

/// The cost of one machine that is as large as all of them. What a machine pays is convex in its
/// load, so spreading the same load over several never costs less.
pub fn bound(case: &Instance) -> i128 {
    let total = |amounts: fn(&Machine) -> &[i64]| -> Vec<i64> {
        let of =
            |resource: usize| case.machines.iter().map(|machine| amounts(machine)[resource]).sum();
        (0..case.resources.len()).map(of).collect()
    };
    let (capacity, safety) = (total(|machine| &machine.capacity), total(|machine| &machine.safety));
    answer::machine_cost(case, &case.total_needs(), &capacity, &safety)
}
