//! A report as plain data, which a solver without the tools sends to the installed lehr to draw.

use crate::problem::{Chart, Mark, Series};
use crate::tools::shared::wire;
use jzon::{JsonValue, object};

const MARKS: [(Mark, &str); 3] =
    [(Mark::Line, "line"), (Mark::Dots, "dots"), (Mark::Boxes, "boxes")];

pub struct Report {
    pub(super) title: String,
    pub(super) parts: Vec<Part>,
}

pub(super) enum Part {
    Paragraph(String),
    /// Under a heading.
    Charts(String, Vec<Chart>),
    /// A heading, the header and the rows.
    Table(String, Vec<String>, Vec<Vec<String>>),
}

impl Report {
    pub fn encode(self) -> String {
        let part = |part: Part| match part {
            Part::Paragraph(text) => object! { paragraph: text },
            Part::Charts(heading, charts) => {
                object! { heading: heading, charts: charts.into_iter().map(from_chart).collect::<Vec<_>>() }
            }
            Part::Table(heading, header, rows) => {
                object! { heading: heading, header: header, rows: rows }
            }
        };
        wire::encode(
            object! { title: self.title, parts: self.parts.into_iter().map(part).collect::<Vec<_>>() },
        )
    }

    fn decode(message: &JsonValue) -> Self {
        let texts = |list: &JsonValue| list.members().map(JsonValue::to_string).collect();
        let part =
            |part: &JsonValue| match (part["paragraph"].as_str(), part["heading"].to_string()) {
                (Some(text), _) => Part::Paragraph(text.to_owned()),
                (_, heading) if part.has_key("charts") => {
                    Part::Charts(heading, part["charts"].members().map(to_chart).collect())
                }
                (_, heading) => Part::Table(
                    heading,
                    texts(&part["header"]),
                    part["rows"].members().map(texts).collect(),
                ),
            };
        Self {
            title: message["title"].to_string(),
            parts: message["parts"].members().map(part).collect(),
        }
    }

    #[cfg(feature = "tools")]
    pub fn draw(self) -> anyhow::Result<Vec<u8>> {
        let mut page = super::page::Page::new(&self.title);
        for part in self.parts {
            match part {
                Part::Paragraph(text) => page.paragraph(&text),
                Part::Charts(heading, charts) => {
                    page.heading(&heading);
                    page.charts(&charts)?;
                }
                Part::Table(heading, header, rows) => {
                    page.heading(&heading);
                    page.table(
                        &header.iter().map(String::as_str).collect::<Vec<_>>(),
                        rows.into_iter(),
                    );
                }
            }
        }
        Ok(page.finish().into_bytes())
    }
}

/// From a report's parts on standard input to its page on standard output.
#[cfg(feature = "tools")]
pub fn draw_for_other_program() -> anyhow::Result<()> {
    let message = wire::decode(&std::io::read_to_string(std::io::stdin())?)?;
    crate::tools::shared::files::Destination::open(None)?.put(Report::decode(&message).draw()?)
}

fn from_chart(chart: Chart) -> JsonValue {
    let series = |series: Series| {
        let mark = MARKS.iter().find(|mark| mark.0 == series.mark).map(|mark| mark.1);
        let numbers: Vec<f64> = series.points.into_iter().flat_map(|(x, y)| [x, y]).collect();
        object! { name: series.name, mark: mark, points: numbers }
    };
    object! {
        title: chart.title,
        x_label: chart.x_label,
        y_label: chart.y_label,
        is_logarithmic: chart.is_logarithmic,
        series: chart.series.into_iter().map(series).collect::<Vec<_>>(),
    }
}

fn to_chart(chart: &JsonValue) -> Chart {
    let series = |series: &JsonValue| {
        let numbers: Vec<f64> =
            series["points"].members().map(|it| it.as_f64().unwrap_or(f64::NAN)).collect();
        Series {
            name: series["name"].to_string(),
            mark: MARKS
                .iter()
                .find(|mark| series["mark"] == mark.1)
                .map_or(Mark::Line, |mark| mark.0),
            points: numbers.chunks_exact(2).map(|point| (point[0], point[1])).collect(),
        }
    };
    Chart {
        title: chart["title"].to_string(),
        x_label: chart["x_label"].to_string(),
        y_label: chart["y_label"].to_string(),
        is_logarithmic: chart["is_logarithmic"] == true,
        series: chart["series"].members().map(series).collect(),
    }
}
