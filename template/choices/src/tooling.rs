//! What only the command line needs. None of it goes into a flattened file.

use crate::case::Case;
use crate::solver::{Placement, summary};
use lehr::Rng;
use lehr::problem::{Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for Placement {
    const NAME: &'static str = "__name__";
    const RESULT: &'static str = "cost";
    const CONFIG: &'static str = include_str!("../configs/__name__.toml");
    const SPACE: &'static str = include_str!("../tuning/__name__.toml");
    const GENERATOR: &'static str = "# The number of jobs.\nsize = 300\nmachines = 20";

    /// It does not use the model, so that it can find a rule that the model lacks.
    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        let (mut rooms, mut cost) = (case.capacities.clone(), 0);
        for job in &case.jobs {
            let number: usize = answer.int("a machine", 0..=rooms.len())?;
            let Some(machine) = number.checked_sub(1) else {
                cost += job.cost_if_left_out;
                continue;
            };
            cost += job.costs[machine];
            rooms[machine] -= job.size;
            if rooms[machine] < 0 {
                return Err(answer.broken_rule(format!("machine {number} is over its capacity")));
            }
        }
        Ok(summary(cost as f64))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        let jobs = options.number("size", 1..=1_000_000)?;
        let machines = options.number("machines", 1..=10_000)?;
        output.line([jobs, machines])?;
        output.line((0..machines).map(|_| rng.between(30, 70) * jobs / machines))?;
        for _ in 0..jobs {
            let size = rng.between(10, 100);
            output.int(size).int(3 * size + rng.below(200));
            output.line((0..machines).map(|_| rng.between(10, 300)))?;
        }
        Ok(())
    }
}
