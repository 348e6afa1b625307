//! Rows of totals, which would pass for a huge host or VM.

use super::Table;
use super::decimal::Mark;
use super::measure::{Suffix, split_suffix};
use super::numbers::readings;
use crate::fleet::format::{listed, quoted};
use crate::fleet::units::DECIMALS;

/// A name of which one of these is the first or the last word labels a row of totals.
const LABELS: &str = "total totals grand_total subtotal sum all overall average summe gesamt \
    gesamtergebnis ergebnis totaal totale totalt somme suma итого 合計 合计 总计 σ";
/// A row may equal the sum of fewer others by chance, as a large host beside two small ones does.
const LEAST_SUMMED: usize = 3;
const SUM_TOLERANCE: f64 = 1e-6;

impl Table {
    /// Drops the rows of totals, unless `is_real` knows better, and returns a note if there were any.
    pub fn drop_totals(
        &mut self,
        column: usize,
        is_real: impl Fn(&Self, usize) -> bool,
    ) -> Option<String> {
        let labels = self
            .drop_rows(column, |table, row| !is_real(table, row) && table.is_total(row, column));
        let labels = (!labels.is_empty()).then(|| listed(labels.iter().map(quoted)))?;
        Some(format!("note: left out of {} as totals: {labels}", self.file))
    }

    fn is_total(&self, row: usize, column: usize) -> bool {
        let label = self.cell(row, column).to_lowercase();
        let mut words = label.split([' ', ':', '(', ')']).filter(|word| !word.is_empty());
        let ends = [words.next(), words.next_back()];
        if ends.iter().flatten().any(|word| LABELS.split_whitespace().any(|known| known == *word)) {
            return true;
        }
        let is_like_a_machine =
            label.contains(|c: char| c.is_ascii_digit()) && !label.contains(' ');
        let may_be_a_sum = row >= LEAST_SUMMED && !is_like_a_machine;
        row > 0 && row + 1 == self.rows() && (label.is_empty() || may_be_a_sum && self.sums_up(row))
    }

    /// Whether the row has sizes, and each is the sum of those above it.
    fn sums_up(&self, row: usize) -> bool {
        let size = |row: usize, column: usize, mark: Mark| {
            let (text, suffix) = split_suffix(self.cell(row, column));
            let unit = if let Suffix::Unit(unit) = suffix { unit.size } else { 1 };
            Some(readings(text)[mark as usize]?.scaled(DECIMALS)?[0] as f64 * unit as f64)
        };
        [Mark::Point, Mark::Comma].into_iter().any(|mark| {
            let columns = (0..self.width()).filter(|&column| self.measure(column).is_size);
            let totals: Vec<(usize, f64)> =
                columns.filter_map(|column| Some((column, size(row, column, mark)?))).collect();
            let is_sum = |&(column, total): &(usize, f64)| {
                let sum: f64 = (0..row).filter_map(|above| size(above, column, mark)).sum();
                (sum - total).abs() <= SUM_TOLERANCE * total
            };
            totals.iter().any(|total| total.1 > 0.0) && totals.iter().all(is_sum)
        })
    }
}
