//! Reading what is more than tokens: lines, grids and the raw rest.

use super::{Reader, is_space};
use crate::problem::Result;

impl Reader<'_> {
    /// A line with its spaces, and without its line end. After a token, that is the rest of the
    /// token's line, or the next line if only spaces are left.
    pub fn line(&mut self, what: &str) -> Result<String> {
        let has_begun = self.bytes_read > (self.end - self.start) as u64;
        let follows_token = has_begun && self.token_line == self.line;
        let mut line = self.raw_line()?;
        if follows_token {
            line = match line.as_deref().map(str::trim) {
                Some("") => self.raw_line()?,
                rest => rest.map(str::to_owned),
            };
        }
        line.ok_or_else(|| self.unexpected(what))
    }

    /// `rows` lines of `columns` characters, each of which is one of `allowed`.
    ///
    /// Unless a space is allowed, spaces in the lines and empty lines between them mean nothing.
    pub fn grid(
        &mut self,
        what: &str,
        rows: usize,
        columns: usize,
        allowed: &[u8],
    ) -> Result<Vec<Vec<u8>>> {
        let mut grid = Vec::new();
        while grid.len() < rows {
            let mut row = if columns == 0 {
                Vec::new()
            } else {
                self.line(&format!("a row of {what}"))?.into_bytes()
            };
            row.retain(|&byte| !is_space(byte) || allowed.contains(&byte));
            if let Some(column) = row.iter().position(|byte| !allowed.contains(byte)) {
                let (allowed, found) =
                    (String::from_utf8_lossy(allowed), String::from_utf8_lossy(&row[column..]));
                let (column, found) = (column + 1, found.chars().next().unwrap_or_default());
                return Err(self.malformed(format!(
                    "expected one of {allowed:?} in column {column} of {what}, found {found:?}"
                )));
            } else if row.len() == columns {
                grid.push(row);
            } else if !row.is_empty() {
                return Err(self.malformed(format!(
                    "expected {columns} columns of {what}, found {}",
                    row.len()
                )));
            }
        }
        Ok(grid)
    }

    /// All that is left, for another parser. It waits for the input to end.
    pub fn rest(&mut self) -> Result<String> {
        let mut text = Vec::new();
        while self.start < self.end || self.refill()? {
            text.extend_from_slice(&self.buffer[self.start..self.end]);
            self.start = self.end;
        }
        // A line end may be half read.
        let skipped = usize::from(self.after_return && text.first() == Some(&b'\n'));
        Ok(String::from_utf8_lossy(&text[skipped..]).into_owned())
    }

    /// What is left of the current line. `None` at the end of the input.
    fn raw_line(&mut self) -> Result<Option<String>> {
        let (mut text, mut has_end) = (Vec::new(), false);
        while !has_end && (self.start < self.end || self.refill()?) {
            let (byte, line) = (self.buffer[self.start], self.line);
            self.token_line = line;
            self.pass_space(byte);
            has_end = self.line > line;
            if byte != b'\r' && byte != b'\n' {
                text.push(byte);
            }
        }
        Ok((has_end || !text.is_empty()).then(|| String::from_utf8_lossy(&text).into_owned()))
    }
}
