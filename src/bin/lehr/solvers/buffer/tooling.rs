//! What only the command line needs.

use super::case::{Header, summary};
use super::check::replay;
use super::{BufferSharing, generate, plot};
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for BufferSharing {
    const NAME: &'static str = "buffer";
    const RESULT: &'static str = "cost";
    const CONFIG: &'static str = include_str!("../../../../../configs/buffer.toml");
    const SPACE: &'static str = include_str!("../../../../../tuning/buffer.toml");
    const GENERATOR: &'static str = generate::OPTIONS;
    const HEADER_LINES: usize = 4;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let header = Header::read(input)?;
        let accounts = replay(&header, input, answer, |_, _| ())?;
        let costs = header
            .tenants
            .iter()
            .zip(accounts)
            .map(|(terms, a)| terms.cost(a.faults, a.baseline_faults));
        Ok(summary(costs.sum()))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        plot::plot(input, answer)
    }
}
