//! The report of a tune: score by trial, and against each parameter.

use super::journal::{Study, Trial};
use super::objective::Objective;
use super::space::Range;
use crate::problem::Chart;
use crate::tools::shared::report::Page;
use anyhow::Result;

/// The dots in all of the parameters' charts together, which keeps the page small.
const MOST_DOTS: usize = 10_000;

pub(super) fn page(
    study: &Study,
    trials: &[Trial],
    winner: &Trial,
    objective: &Objective,
    findings: &[String],
) -> Result<String> {
    let mut page = Page::new(&format!("Tuning of {}", study.problem));
    findings.iter().for_each(|line| page.paragraph(line));
    let row = |key: &String| {
        let current = study.settings.get(key).cloned().unwrap_or_default();
        vec![key.clone(), current.clone(), winner.values.get(key).cloned().unwrap_or(current)]
    };
    page.table(&["parameter", "current", "winner"], study.space.0.keys().map(row));

    let (unit, sign) = objective.unit();
    let stride = (trials.len() * study.space.0.len()).div_ceil(MOST_DOTS);
    let scatter = |title: &str, x_label: &str, x: &dyn Fn(usize) -> Option<f64>| {
        let dots = |dropped: bool| {
            let numbers = (0..trials.len())
                .step_by(stride)
                .filter(move |&number| trials[number].dropped == dropped);
            numbers.filter_map(|number| Some((x(number)?, sign * objective.values[number])))
        };
        Chart::new(title, x_label, unit)
            .dots("finished", dots(false))
            .dots("dropped (estimate)", dots(true))
    };
    let best_so_far = trials.iter().zip(&objective.values).zip(1..).scan(
        f64::MIN,
        |best, ((trial, value), number)| {
            *best = if trial.dropped { *best } else { best.max(*value) };
            Some((f64::from(number), sign * *best))
        },
    );
    let mut charts = vec![
        scatter("Score by trial", "trial", &|number| Some(number as f64 + 1.0))
            .line("best so far", best_so_far),
    ];
    for (key, range) in &study.space.0 {
        let (label, scale) = match range {
            Range::Log { .. } => (format!("log₁₀ of {key}"), std::f64::consts::LOG10_E),
            Range::Categorical { choices } => (
                choices
                    .iter()
                    .enumerate()
                    .map(|(at, choice)| format!("{at}: {choice}"))
                    .collect::<Vec<_>>()
                    .join(", "),
                1.0,
            ),
            _ => (key.clone(), 1.0),
        };
        charts
            .push(scatter(key, &label, &|number| Some(trials[number].point(study, key)? * scale)));
    }
    page.heading("The trials");
    page.charts(&charts)?;
    Ok(page.finish())
}
