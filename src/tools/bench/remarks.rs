//! What a solver says on standard error beside its answer: warnings, and the temperatures that it chose.

use crate::tools::shared::report::TEMPERATURES;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// A solver may warn in a loop, or print without end.
const MOST_WARNINGS: usize = 5;
const SEARCHED_BYTES: u64 = 16 << 20;

#[derive(Default, Serialize, Deserialize)]
pub(in crate::tools) struct Remarks {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// Those of the last search that chose its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub temperatures: Option<Chosen>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::tools) struct Chosen {
    start_temperature: f64,
    end_temperature: f64,
}

impl Remarks {
    pub(super) fn read(stderr: &Path) -> io::Result<Self> {
        let mut remarks = Self::default();
        for line in BufReader::new(File::open(stderr)?.take(SEARCHED_BYTES)).split(b'\n') {
            let line = line?;
            let line = String::from_utf8_lossy(line.trim_ascii());
            if let Some(warning) = line.strip_prefix("warning: ") {
                let warning = format!("{:.400}", warning.replace(char::is_control, "?"));
                if remarks.warnings.len() < MOST_WARNINGS && !remarks.warnings.contains(&warning) {
                    remarks.warnings.push(warning);
                }
            } else if let Some(searches) = line.strip_prefix(TEMPERATURES) {
                remarks.temperatures = searches.rsplit("; then ").find_map(Chosen::parse);
            }
        }
        Ok(remarks)
    }
}

impl Chosen {
    fn parse(search: &str) -> Option<Self> {
        let pair = search.strip_prefix("start_temperature = ")?.strip_suffix(" (automatic)")?;
        let (start, end) = pair.split_once(", end_temperature = ")?;
        let number = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        Some(Self { start_temperature: number(start)?, end_temperature: number(end)? })
    }
}

/// A line for each kind of warning, and one for the temperatures. `cases` have their names.
pub(super) fn summary(cases: &[(&str, &Remarks)]) -> Vec<String> {
    // Warnings that differ only in their numbers are of one kind.
    let kind =
        |warning: &str| warning.replace(|c: char| c.is_ascii_digit() || ".-".contains(c), "");
    let mut kinds: Vec<(String, &str, &str)> = Vec::new();
    for (name, remarks) in cases {
        for warning in &remarks.warnings {
            if kinds.len() < MOST_WARNINGS && kinds.iter().all(|known| known.0 != kind(warning)) {
                kinds.push((kind(warning), name, warning));
            }
        }
    }
    let line = |(own, name, warning): (String, &str, &str)| {
        let has_it = |case: &&(&str, &Remarks)| case.1.warnings.iter().any(|it| kind(it) == own);
        let count = cases.iter().filter(has_it).count();
        format!("warning in {count} of {} cases, first in {name}: {warning}", cases.len())
    };
    let mut lines: Vec<String> = kinds.into_iter().map(line).collect();

    let median = |value: fn(Chosen) -> f64| {
        let mut all: Vec<f64> =
            cases.iter().filter_map(|it| it.1.temperatures).map(value).collect();
        all.sort_unstable_by(f64::total_cmp);
        all.get(all.len() / 2).copied()
    };
    let medians = median(|it| it.start_temperature).zip(median(|it| it.end_temperature));
    lines.extend(medians.map(|(start, end)| {
        format!(
            "automatic temperatures, median of the cases: start_temperature = {start:?}, \
             end_temperature = {end:?}"
        )
    }));
    lines
}
