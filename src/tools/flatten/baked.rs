//! Baking the budget, the seed and the settings in.

use super::code::{Code, Edits};
use super::gather::BAKED_ARGUMENTS;
use crate::problem::Settings;
use crate::tools::shared::clock::Limit;

pub struct Baked<'a> {
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: &'a Settings,
}

impl Baked<'_> {
    pub fn put_into(&self, code: &Code) -> Code {
        let (time_ms, iterations) = match self.limit {
            Some(Limit::TimeMs(ms)) => (ms, 0),
            Some(Limit::Iterations(count)) => (0, count),
            None => (0, 0),
        };
        let pairs: Vec<_> = self.settings.pairs().collect();
        let arguments = format!("{time_ms}, {iterations}, {}, &{pairs:?}", self.seed);
        let mut edits = Edits::default();
        for index in (0..code.len()).filter(|&index| code.at(index) == BAKED_ARGUMENTS) {
            edits.replace(index..index + 1, arguments.clone());
        }
        edits.applied_to(code)
    }
}
