//! CSV that a spreadsheet can open without running anything in it.

use anyhow::Result;
use std::borrow::Cow;

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// Where a spreadsheet that does not split at commas may start a new cell.
const OTHER_SEPARATORS: [char; 3] = [';', '\t', '\n'];

pub struct Sheet {
    writer: csv::Writer<Vec<u8>>,
    has_guarded: bool,
}

impl Sheet {
    pub fn new(header: &[&str]) -> Result<Self> {
        let mut sheet = Self { writer: csv::Writer::from_writer(Vec::new()), has_guarded: false };
        sheet.row(header)?;
        Ok(sheet)
    }

    pub fn row(&mut self, cells: &[&str]) -> Result<()> {
        for &cell in cells {
            let text = as_text(cell);
            self.has_guarded |= text != cell;
            self.writer.write_field(text.as_bytes())?;
        }
        Ok(self.writer.write_record(None::<&[u8]>)?)
    }

    /// The text, with a line in `summary` if a name had to be changed.
    pub fn finish(self, summary: &mut Vec<String>) -> Result<Vec<u8>> {
        if self.has_guarded {
            let note = "note: names that a spreadsheet would run as formulas have a ' in the CSV; \
                        --json has them unchanged";
            summary.insert(0, note.to_owned());
        }
        Ok(self.writer.into_inner()?)
    }
}

fn as_text(cell: &str) -> Cow<'_, str> {
    let is_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || c == '"')
            .starts_with(FORMULA_STARTS)
    };
    if !cell.split(OTHER_SEPARATORS).any(is_formula) {
        return Cow::Borrowed(cell);
    }
    let parts = cell.split_inclusive(OTHER_SEPARATORS);
    parts.flat_map(|part| [if is_formula(part) { "'" } else { "" }, part]).collect()
}

#[test]
fn no_name_becomes_a_formula() {
    for (name, text) in [
        ("web-1", "web-1"),
        ("=1+1", "'=1+1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("a;b", "a;b"),
        ("a; =1", "a;' =1"),
        ("a\n\"+1", "a\n'\"+1"),
    ] {
        assert_eq!(as_text(name), text);
    }
}
