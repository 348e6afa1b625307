//! What only the command line needs.
//!
//! The checker validates an answer and scores it from scratch.

use super::answer::Answer;
use super::bound::bound;
use super::case::Case;
use super::{MessageScheduling, generate, plot};
use lehr::Budget;
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for MessageScheduling {
    const NAME: &'static str = "messages";
    const RESULT: &'static str = "points";
    const CONFIG: &'static str = include_str!("../../../../../configs/messages.toml");
    const SPACE: &'static str = include_str!("../../../../../tuning/messages.toml");
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        Self::check_within(input, answer, &mut Budget::iterations(0))
    }

    fn check_within(
        input: &mut Reader,
        answer: &mut Reader,
        budget: &mut Budget,
    ) -> Result<Summary> {
        let case = Case::read(input)?;
        input.finish()?;
        Ok(Answer::read(&case, answer)?.summary(&case, bound(&case, budget)))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        plot::plot(input, answer)
    }
}
