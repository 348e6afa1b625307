//! A bench run for people: as text, and as a page.

use super::mean;
use super::record::{BenchRun, CaseResult, Verdict};
use crate::problem::Chart;
use crate::tools::shared::Entry;
use crate::tools::shared::entry::figure;
use crate::tools::shared::report::Page;
use anyhow::Result;

fn header<'a>(entry: &'a Entry, baseline: Option<&BenchRun>) -> Vec<&'a str> {
    let mut header = vec!["case", entry.result, "bound", "gap", "score", "ms", "MiB"];
    header.extend(baseline.map(|_| "change"));
    header.push("verdict");
    header
}

fn row(case: &CaseResult, baseline: Option<&BenchRun>) -> Vec<String> {
    let cell = |value: Option<f64>, show: fn(f64) -> String| value.map_or("-".to_owned(), show);
    let mut row = vec![
        case.name.replace(char::is_control, "?"),
        cell(case.result, figure),
        cell(case.bound, figure),
        cell(case.gap, |gap| format!("{:.2}%", 100.0 * gap)),
        figure(case.score),
        format!("{:.0}", case.time_ms),
        format!("{:.1}", case.peak_memory_mib),
    ];
    row.extend(baseline.map(|baseline| cell(baseline.lead_of(case), figure)));
    let verdict = format!("{:?}", case.verdict).to_lowercase();
    row.push(case.detail.as_ref().map_or(verdict.clone(), |detail| {
        format!("{verdict}: {}", detail.replace(char::is_control, "?"))
    }));
    row
}

fn conclusions(run: &BenchRun) -> Vec<String> {
    let ok = run.cases.iter().filter(|case| case.verdict == Verdict::Ok).count();
    let mut totals =
        format!("{ok} of {} ok; mean score {}", run.cases.len(), figure(run.mean_score));
    if run.cases.iter().all(|case| case.gap.is_some()) {
        totals += &format!(
            "; mean gap {:.2}%",
            100.0 * mean(run.cases.iter().filter_map(|case| case.gap))
        );
    }
    [totals]
        .into_iter()
        .chain(run.against.iter().map(|against| format!("against the saved run: {against}")))
        .collect()
}

pub(super) fn text(entry: &Entry, run: &BenchRun, baseline: Option<&BenchRun>) -> String {
    let mut rows = vec![header(entry, baseline).into_iter().map(str::to_owned).collect::<Vec<_>>()];
    rows.extend(run.cases.iter().map(|case| row(case, baseline)));
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                0 => format!("{cell:width$}"),
                _ if column + 1 == row.len() => cell.clone(),
                _ => format!("{cell:>width$}"),
            });
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).chain(conclusions(run)).collect::<Vec<_>>().join("\n")
}

pub(super) fn page(entry: &Entry, run: &BenchRun, baseline: Option<&BenchRun>) -> Result<String> {
    let mut page = Page::new(&format!("Bench of {}", run.command.as_deref().unwrap_or(entry.name)));
    conclusions(run).iter().for_each(|line| page.paragraph(line));
    let by_case = "case, in the table's order";
    let mut charts = vec![
        Chart::new("Score", by_case, "score")
            .bars("score", run.cases.iter().map(|case| case.score)),
    ];
    charts.extend(baseline.map(|baseline| {
        let changes = run.cases.iter().map(|case| baseline.lead_of(case).unwrap_or(0.0));
        Chart::new("Change from the saved run", by_case, "score").bars("change", changes)
    }));
    page.charts(&charts)?;
    page.table(&header(entry, baseline), run.cases.iter().map(|case| row(case, baseline)));
    Ok(page.finish())
}
