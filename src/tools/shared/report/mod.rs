//! `--report`: one HTML page that needs no network.

mod digits;
#[cfg(feature = "tools")]
mod page;
mod parts;
mod search_charts;
#[cfg(feature = "tools")]
mod svg;
mod temperature_check;

use super::entry::figure;
use super::progress::TracePoint;
use crate::problem::Chart;
use crate::{Drift, MoveStats, Sample, Search, Temperatures};
use digits::with_separators;
use parts::Part;
pub use parts::Report;
#[cfg(feature = "tools")]
pub use {page::Page, parts::draw_for_other_program};

/// With this variable set, even a quiet solve tells its temperatures. A bench keeps them.
pub const TELL_TEMPERATURES: &str = "LEHR_TELL_TEMPERATURES";
/// What that line starts with.
pub const TEMPERATURES: &str = "temperatures: ";
/// How many searches' temperatures are listed. A dialogue may have thousands.
const LISTED_SEARCHES: usize = 4;

/// The temperatures of a run's searches, as a config would pin them.
pub fn describe_temperatures(all: &[Temperatures]) -> Option<String> {
    let rounded = |value: f64| format!("{value:.3e}").parse().unwrap_or(value);
    let describe = |used: &Temperatures| {
        // Fixed ones keep every digit, so that they give the same run when pasted into a config.
        let (start, end, origin): (f64, f64, _) = if used.are_automatic {
            (rounded(used.start), rounded(used.end), "automatic")
        } else {
            (used.start, used.end, "fixed")
        };
        format!("start_temperature = {start:?}, end_temperature = {end:?} ({origin})")
    };
    let mut parts: Vec<String> = all.iter().map(describe).collect();
    parts.dedup();
    if parts.len() > LISTED_SEARCHES {
        // The last search usually has most of the budget.
        let more = parts.len() - LISTED_SEARCHES + 1;
        parts.splice(LISTED_SEARCHES - 2..parts.len() - 1, [format!("{more} more")]);
    }
    (!parts.is_empty()).then(|| format!("{TEMPERATURES}{}", parts.join("; then ")))
}

pub fn describe_drift(drift: &Drift) -> String {
    let condition = if drift.may_be_rounding { "otherwise " } else { "" };
    format!("{drift}; {condition}--verify-deltas finds the move")
}

/// One solve: the answer, then the search that found it.
pub struct SolveReport<'a> {
    pub case: &'a str,
    pub summary: &'a str,
    pub trace: &'a [TracePoint],
    pub search: &'a Search,
    pub answer: &'a [Chart],
}

impl SolveReport<'_> {
    pub fn parts(&self) -> Report {
        let Self { case, summary, trace, search, answer } = *self;
        let (mut parts, moves) = (vec![Part::Paragraph(with_separators(summary))], search.stats());
        parts.extend(describe_temperatures(search.temperatures()).map(Part::Paragraph));
        if let Some(drift) = search.drift() {
            parts.push(Part::Paragraph(format!("Warning: {}.", describe_drift(drift))));
        }
        let samples: Vec<Sample> = trace.iter().map(|point| point.sample).collect();
        let are_fixed = search.temperatures().iter().all(|used| !used.are_automatic);
        if let Some(warning) = temperature_check::warning(&samples).filter(|_| are_fixed) {
            parts.push(Part::Paragraph(format!("Warning: {warning}")));
        }
        if !answer.is_empty() {
            parts.push(Part::Charts("The answer".into(), answer.to_vec()));
        }
        let (beam, walk): (Vec<_>, Vec<_>) = trace.iter().partition(|point| point.sample.width > 0);
        if !beam.is_empty() {
            parts.push(Part::Charts("The beam".into(), search_charts::of_beam(&beam).into()));
        }
        if !walk.is_empty() {
            parts.push(Part::Charts("The search".into(), search_charts::of_annealing(&walk)));
        }
        if !moves.is_empty() {
            let row = |stats: &MoveStats| {
                let rate = 100.0 * stats.accepted as f64 / stats.tries.max(1) as f64;
                let (tries, accepted) = (
                    with_separators(&stats.tries.to_string()),
                    with_separators(&stats.accepted.to_string()),
                );
                vec![
                    stats.name.to_owned(),
                    tries,
                    accepted,
                    format!("{rate:.2}%"),
                    with_separators(&figure(stats.gain)),
                ]
            };
            let header = ["move", "tries", "accepted", "rate", "gain"].map(str::to_owned).into();
            parts.push(Part::Table("The moves".into(), header, moves.iter().map(row).collect()));
        }
        Report { title: case.to_owned(), parts }
    }
}
