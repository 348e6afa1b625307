//! `--report`: one HTML page that needs no network.

mod page;
mod svg;

use super::entry::figure;
use crate::problem::Chart;
use crate::{MoveStats, Sample};
use anyhow::Result;
pub(in crate::tools) use page::Page;

/// The page of one solve: the answer, then the search that found it.
pub(in crate::tools) fn solve_page(
    case: &str,
    summary: &str,
    trace: &[(f64, Sample)],
    moves: &[MoveStats],
    answer: &[Chart],
) -> Result<String> {
    let mut page = Page::new(case);
    page.paragraph(summary);
    if !answer.is_empty() {
        page.heading("The answer");
        page.charts(answer)?;
    }
    if !trace.is_empty() {
        let over_time = |value: fn(&Sample) -> f64| trace.iter().map(move |(t, s)| (*t, value(s)));
        page.heading("The search");
        page.charts(&[
            Chart::new("Cost", "seconds", "cost")
                .line("current", over_time(|sample| sample.cost))
                .line("best", over_time(|sample| sample.best)),
            Chart::new("Temperature", "seconds", "temperature")
                .line("temperature", over_time(|sample| sample.temperature)),
        ])?;
    }
    if !moves.is_empty() {
        let row = |stats: &MoveStats| {
            let rate = 100.0 * stats.accepted as f64 / stats.tries.max(1) as f64;
            let (tries, accepted) = (stats.tries.to_string(), stats.accepted.to_string());
            vec![stats.name.to_owned(), tries, accepted, format!("{rate:.2}%"), figure(stats.gain)]
        };
        page.heading("The moves");
        page.table(&["move", "tries", "accepted", "rate", "gain"], moves.iter().map(row));
    }
    Ok(page.finish())
}
