//! What only the command line needs.

use super::{MachineReassignment, answer, bound, case, generate, plot};
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for MachineReassignment {
    const NAME: &'static str = "reassign";
    const RESULT: &'static str = "cost";
    const CONFIG: &'static str = include_str!("../../../../../configs/reassign.toml");
    const SPACE: &'static str = include_str!("../../../../../tuning/reassign.toml");
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, text: &mut Reader) -> Result<Summary> {
        let case = case::read(input)?;
        input.finish()?;
        let machine_of = answer::read(&case, text)?;
        if let Some(rule) = answer::broken_rule(&case, &machine_of) {
            return Err(text.broken_rule(rule));
        }
        let [cost, present] = [machine_of, case.homes()].map(|answer| answer::cost(&case, &answer));
        Ok(answer::summary(cost, present, bound::bound(&case)))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        plot::plot(input, answer)
    }
}
