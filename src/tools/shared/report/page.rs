//! An HTML page, built from parts whose text is always escaped.

use super::svg;
use crate::problem::Chart;
use anyhow::Result;
use html_escape::encode_text;

/// A longer table is cut off, to keep the page small.
const MOST_ROWS: usize = 3000;

const STYLE: &str = "body{font:15px/1.5 system-ui,sans-serif;color:#222;max-width:1240px;\
margin:1.5em auto;padding:0 1em}h1{font-size:1.5em;overflow-wrap:anywhere}h2{font-size:1.2em}\
.charts{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(480px,100%),1fr));gap:1em}\
figure{margin:0;max-width:900px}figcaption b{margin-right:.6em}svg{width:100%;height:auto}\
figcaption span{white-space:nowrap;margin-right:.6em}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums}\
td,th{padding:.2em .8em;border-bottom:1px solid #ddd;text-align:right}\
td:first-child,th:first-child{text-align:left}";

/// The page of a report. All text is escaped.
pub struct Page(String);

impl Page {
    pub(crate) fn new(title: &str) -> Self {
        let title = encode_text(title);
        Self(format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
             <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{STYLE}</style></head>\n\
             <body><h1>{title}</h1>\n"
        ))
    }

    /// Adds a heading.
    pub fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// Adds a table, which is cut off after 3000 rows.
    pub fn table(&mut self, header: &[&str], mut rows: impl Iterator<Item = Vec<String>>) {
        self.whole_table(header, rows.by_ref().take(MOST_ROWS));
        match rows.count() {
            0 => {}
            rest => self.paragraph(&format!("{rest} more rows are left out.")),
        }
    }

    /// Adds a table with all its rows.
    pub fn whole_table(&mut self, header: &[&str], rows: impl Iterator<Item = Vec<String>>) {
        self.0 += "<table><tr>";
        header.iter().for_each(|cell| self.element("th", cell));
        for row in rows {
            self.0 += "</tr>\n<tr>";
            row.iter().for_each(|cell| self.element("td", cell));
        }
        self.0 += "</tr></table>\n";
    }

    /// Adds charts side by side.
    pub fn charts(&mut self, charts: &[Chart]) -> Result<()> {
        self.0 += "<div class=\"charts\">";
        for chart in charts {
            self.0 += "<figure><figcaption>";
            self.element("b", &chart.title);
            for (index, series) in
                chart.series.iter().enumerate().filter(|_| chart.series.len() > 1)
            {
                let (colour, name) = (svg::css_colour(index), encode_text(&series.name));
                self.0 += &format!(
                    " <span><span style=\"color:{colour};margin:0\">■</span> {name}</span>"
                );
            }
            self.0 += &format!("</figcaption>{}</figure>\n", svg::draw(chart)?);
        }
        self.0 += "</div>\n";
        Ok(())
    }

    pub(crate) fn finish(self) -> String {
        self.0 + "</body></html>\n"
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.0.extend(["<", tag, ">", &encode_text(text), "</", tag, ">"]);
    }
}
