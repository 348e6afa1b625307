//! Share a database's page buffer among tenants, one request at a time.

mod case;
#[cfg(feature = "tools")]
mod check;
#[cfg(feature = "tools")]
mod generate;
mod history;
#[cfg(feature = "tools")]
mod plot;
mod policy;
mod server;
mod tenant;

use crate::Budget;
use crate::problem::{Online, Reader, Result, Settings, Summary, Writer};
use case::{Header, Request};
pub use server::BufferSharing;

/// The parameters, which `configs/buffer.toml` explains.
pub struct Params {
    prior: f32,
    memory: f32,
    memory_per_age: f32,
    lesson: u32,
    doubt: f32,
    pace_memory: f32,
}

impl Online for BufferSharing {
    type Params = Params;
    type Request = Request;

    const TIME_MS: u64 = 15_000;

    fn params(settings: &Settings) -> Result<Params> {
        Ok(Params {
            prior: settings.number("policy.prior", 0.01..=1e4)?,
            memory: settings.number("policy.memory", 1.0..=1e9)?,
            memory_per_age: settings.number("policy.memory_per_age", 0.0..=1e4)?,
            lesson: settings.number("policy.lesson", 100..=10_000_000)?,
            doubt: settings.number("quota.doubt", 1e-4..=10.0)?,
            pace_memory: settings.number("quota.pace_memory", 1.0..=1e9)?,
        })
    }

    fn open(input: &mut Reader, params: Params, _seed: u64) -> Result<Self> {
        Ok(Self::new(Header::read(input)?, params))
    }

    fn next_request(&mut self, input: &mut Reader) -> Result<Option<Request>> {
        (self.served < self.header.requests).then(|| self.header.read_request(input)).transpose()
    }

    fn reply(&mut self, request: Request, budget: &mut Budget, output: &mut Writer) -> Result<()> {
        output.line([self.serve(request, budget) + 1])
    }

    fn summary(&self) -> Summary {
        case::summary(self.cost())
    }
}

#[cfg(feature = "tools")]
impl crate::problem::Tooling for BufferSharing {
    const NAME: &'static str = "buffer";
    const RESULT: &'static str = "cost";
    const CONFIG: &'static str = include_str!("../../../configs/buffer.toml");
    const SPACE: &'static str = include_str!("../../../tuning/buffer.toml");
    const GENERATOR: &'static str = generate::OPTIONS;
    const HEADER_LINES: usize = 4;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        check::check(input, answer)
    }

    fn generate(options: &Settings, rng: &mut crate::Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<crate::problem::Chart>> {
        plot::plot(input, answer)
    }
}
