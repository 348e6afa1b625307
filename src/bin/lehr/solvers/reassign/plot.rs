//! What each machine costs and how full it is, before and after.

use super::{answer, case};
use crate::solvers::placement::Machine;
use lehr::problem::{Chart, Reader, Result};

pub fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
    let case = case::read(input)?;
    let usages =
        [case.homes(), answer::read(&case, answer)?].map(|answer| answer::usage(&case, &answer));
    let chart = |title: &str, unit: &str, figure: &dyn Fn(&Machine, &[i64]) -> f64| {
        let [before, after] = usages.each_ref().map(|usage| {
            let mut figures: Vec<f64> = case
                .machines
                .iter()
                .zip(usage)
                .map(|(machine, used)| figure(machine, used))
                .collect();
            figures.sort_unstable_by(|a, b| b.total_cmp(a));
            (1..).map(f64::from).zip(figures)
        });
        Chart::new(title, "machines, highest first", unit)
            .line("before", before)
            .line("after", after)
    };
    let cost = |machine: &Machine, used: &[i64]| {
        answer::machine_cost(&case, used, &machine.capacity, &machine.safety) as f64
    };
    let fullness = |machine: &Machine, used: &[i64]| {
        let shares = used
            .iter()
            .zip(&machine.capacity)
            .map(|(&used, &capacity)| used as f64 / capacity.max(1) as f64);
        100.0 * shares.fold(0.0, f64::max)
    };
    Ok(vec![
        chart("Load and balance cost of each machine", "cost", &cost),
        chart("The fullest resource of each machine", "% of capacity", &fullness),
    ])
}
