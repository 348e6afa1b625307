//! What only the command line needs.
//!
//! The checker weighs every sack.

use super::answer::Answer;
use super::bound::bound;
use super::case::Case;
use super::{FalafelPacking, generate, plot};
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for FalafelPacking {
    const NAME: &'static str = "falafel";
    const RESULT: &'static str = "packs";
    const CONFIG: &'static str = include_str!("../../../../../configs/falafel.toml");
    const SPACE: &'static str = include_str!("../../../../../tuning/falafel.toml");
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, text: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        input.finish()?;
        let answer = Answer::read(&case, text)?;
        for (number, (load, capacity)) in
            (1..).zip(answer.loads(&case).iter().zip(&case.capacities))
        {
            if load > capacity {
                return Err(text
                    .broken_rule(format!("sack {number} is over capacity: {load} of {capacity}")));
            }
        }
        Ok(answer.summary(&case, bound(&case)))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        plot::plot(input, answer)
    }
}
