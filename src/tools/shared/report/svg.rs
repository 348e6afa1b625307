//! A chart as inline SVG.

use super::digits::with_separators;
use crate::problem::{Chart, Mark};
use anyhow::Result;
use plotters::prelude::*;
use std::ops::Range;

const SIZE: (u32, u32) = (720, 400);
/// Longer series are thinned out, to keep the page small.
const MOST_POINTS: usize = 1000;
const MOST_BOXES: usize = 5000;

/// Okabe and Ito's palette, which colour-blind readers can tell apart, and two more.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(86, 180, 233),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
    RGBColor(200, 190, 40),
    RGBColor(140, 140, 140),
    RGBColor(110, 60, 160),
];

pub(super) fn css_colour(series: usize) -> String {
    let RGBColor(red, green, blue) = COLOURS[series % COLOURS.len()];
    format!("rgb({red},{green},{blue})")
}

pub(super) fn draw(chart: &Chart) -> Result<String> {
    let scaled = |&(x, y): &(f64, f64)| (x, if chart.is_logarithmic { y.log10() } else { y });
    let points = || chart.series.iter().flat_map(|series| &series.points).map(scaled);
    let (xs, ys) = (extent(points().map(|point| point.0)), extent(points().map(|point| point.1)));
    let (x_span, y_span) = (xs.end - xs.start, ys.end - ys.start);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut axes = ChartBuilder::on(&area)
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(84)
            .build_cartesian_2d(xs, ys)?;
        axes.configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232))
            .label_style(("sans-serif", 16))
            .x_labels(8)
            .x_label_formatter(&|&x| tick(x, x_span))
            .y_label_formatter(&|&y| {
                if chart.is_logarithmic { power_tick(y) } else { tick(y, y_span) }
            })
            .x_desc(&chart.x_label)
            .y_desc(&chart.y_label)
            .draw()?;
        for (series, &colour) in chart.series.iter().zip(COLOURS.iter().cycle()) {
            let step = series.points.len().div_ceil(MOST_POINTS).max(1);
            let thinned = series.points.iter().step_by(step).map(scaled);
            let thinned = thinned.filter(|point| point.0.is_finite() && point.1.is_finite());
            match series.mark {
                Mark::Line => axes.draw_series(LineSeries::new(thinned, colour.stroke_width(2)))?,
                Mark::Dots => {
                    axes.draw_series(thinned.map(|at| Circle::new(at, 3, colour.filled())))?
                }
                Mark::Boxes => {
                    let boxes = series
                        .points
                        .chunks_exact(2)
                        .step_by(series.points.len().div_ceil(2 * MOST_BOXES).max(1));
                    axes.draw_series(
                        boxes.map(|at| Rectangle::new([at[0], at[1]], colour.filled())),
                    )?
                }
            };
        }
        area.present()?;
    }
    // HTML knows the namespace, and without it the page holds no address at all.
    Ok(svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", "", 1))
}

/// The range of `values` with a little air around it, and never empty.
fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite()).map(|value| (value, value));
    let (low, high) = finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let air = if high - low > 1e-9 * high.abs() {
        0.03 * (high - low)
    } else {
        (0.01 * high.abs()).max(1.0)
    };
    (if low == 0.0 { low } else { low - air })..high + air
}

/// An axis label with just enough digits to differ from its neighbours.
fn tick(value: f64, span: f64) -> String {
    let digits = |unit: f64| (1.0 - (span / unit / 2.0).log10().floor()).clamp(0.0, 9.0) as usize;
    let (unit, suffix) = match value.abs() {
        size if size >= 1e12 => (1e12, "T"),
        size if size >= 1e9 => (1e9, "G"),
        size if size >= 1e6 => (1e6, "M"),
        _ => (1.0, ""),
    };
    let text = format!("{:.*}", digits(unit), value / unit + 0.0);
    let text =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    with_separators(text) + suffix
}

/// The label of 10 to the power of `exponent`.
fn power_tick(exponent: f64) -> String {
    let value = 10_f64.powf(exponent);
    if (-4.0..15.0).contains(&exponent) { tick(value, value / 2.0) } else { format!("{value:.1e}") }
}
