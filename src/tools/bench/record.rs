//! A bench run, as `--json` prints it and `--save` stores it.

use super::Comparison;
use crate::tools::shared::clock::Limit;
use crate::tools::shared::config::Values;
use crate::tools::shared::stored::Stored;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(in crate::tools) struct BenchRun {
    pub problem: String,
    pub limit: Option<Limit>,
    pub seed: u64,
    pub threads: u16,
    pub command: Option<String>,
    pub settings: Values,
    pub mean_score: f64,
    pub cases: Vec<CaseResult>,
    pub against: Option<Comparison>,
}

impl Stored for BenchRun {
    const FORMAT: &'static str = "lehr-bench";
    const VERSION: u32 = 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::tools) enum Verdict {
    Ok,
    Late,
    Invalid,
    Crash,
}

#[derive(Serialize, Deserialize)]
pub(in crate::tools) struct CaseResult {
    pub name: String,
    pub input_crc32: u32,
    pub verdict: Verdict,
    /// Why the verdict is not `ok`.
    pub detail: Option<String>,
    pub result: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    /// Zero unless the verdict is `ok`.
    pub score: f64,
    pub time_ms: f64,
    pub peak_memory_mib: f64,
}

impl BenchRun {
    /// By how much a case's score is above this run's on the same case.
    pub fn lead_of(&self, case: &CaseResult) -> Option<f64> {
        let same = self
            .cases
            .iter()
            .find(|old| old.input_crc32 == case.input_crc32 && old.name == case.name);
        same.map(|old| case.score - old.score)
    }

    pub fn differences(&self, baseline: &Self) -> Vec<f64> {
        self.cases.iter().filter_map(|case| baseline.lead_of(case)).collect()
    }
}
