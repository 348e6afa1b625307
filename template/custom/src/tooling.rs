//! What only the command line needs. None of it goes into a flattened file.

use crate::case::Case;
use crate::solver::Knapsack;
use lehr::Rng;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for Knapsack {
    const NAME: &'static str = "__name__";
    const RESULT: &'static str = "value";
    const CONFIG: &'static str = include_str!("../configs/__name__.toml");
    const SPACE: &'static str = include_str!("../tuning/__name__.toml");
    const GENERATOR: &'static str = "# The number of items.\nsize = 1000";

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        let (mut weight, mut value) = (0, 0);
        for (item, taken) in case.items.iter().zip(Self::read_answer(&case, answer)?) {
            if taken {
                weight += item.weight;
                value += item.value;
            }
        }
        if weight > case.capacity {
            let capacity = case.capacity;
            return Err(answer.broken_rule(format!("the items weigh {weight}, over {capacity}")));
        }
        Ok(Summary::new(value as f64, value as f64))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        let count = options.number("size", 1..=1_000_000)?;
        output.line([count, 200 * count])?;
        for _ in 0..count {
            let weight = rng.between(1, 1000);
            output.line([weight, weight + rng.below(300)])?;
        }
        Ok(())
    }
}
