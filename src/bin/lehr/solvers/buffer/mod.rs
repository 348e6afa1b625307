//! Share a database's page buffer among tenants, one request at a time.

mod ages;
mod case;
mod check;
mod features;
mod generate;
mod history;
mod plot;
mod policy;
mod propensity;
mod reuse;
mod server;
mod tenant;
mod tooling;

use case::{Header, Request};
use lehr::Budget;
use lehr::problem::{Online, Reader, Result, Settings, Summary, Writer};
pub use server::BufferSharing;

/// The parameters, which `configs/buffer.toml` explains.
pub struct Params {
    prior: f32,
    memory: f32,
    memory_per_age: f32,
    update_interval: u32,
    uncertainty: f32,
    pace_memory: f32,
}

impl Online for BufferSharing {
    type Params = Params;
    type Request = Request;

    const TIME_MS: u64 = 15_000;

    fn params(settings: &Settings) -> Result<Params> {
        // The defaults set every key by its name, so an older name can only come from the user.
        let key = |name, older_name| {
            let (_, has_older) = (settings.has(name), settings.has(older_name));
            if has_older { older_name } else { name }
        };
        Ok(Params {
            prior: settings.number("policy.prior", 0.01..=1e4)?,
            memory: settings.number("policy.memory", 1.0..=1e9)?,
            memory_per_age: settings.number("policy.memory_per_age", 0.0..=1e4)?,
            update_interval: settings
                .number(key("policy.update_interval", "policy.lesson"), 100..=10_000_000)?,
            uncertainty: settings.number(key("quota.uncertainty", "quota.doubt"), 1e-4..=10.0)?,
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
