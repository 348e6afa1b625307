//! Columns of numbers, whose decimal mark the table as a whole may have to settle.

use super::Table;
use super::decimal::{Decimal, Mark};
use crate::fleet::units::{self, Amount};
use anyhow::Result;
use std::cell::OnceCell;

const LARGEST: Amount = 10i128.pow(18) * units::ONE;
/// Whether a column is one of numbers is judged by at most so many of its cells.
const JUDGED_CELLS: usize = 1000;
/// What may follow a number in a column that is meant to be one of numbers.
const UNITS: &str =
    "b k m g t kb mb gb tb ki mi gi ti kib mib gib tib mhz ghz % core cores cpu cpus vcpu vcpus";

#[derive(Clone, Copy)]
pub enum Rounding {
    Down = 0,
    Up = 1,
}

/// Reads the numbers in some columns of a table.
pub struct Numbers<'a> {
    table: &'a Table,
    columns: Vec<usize>,
    mark: OnceCell<Option<Mark>>,
}

impl Table {
    pub fn numbers(&self, columns: &[usize]) -> Numbers<'_> {
        Numbers { table: self, columns: columns.to_vec(), mark: OnceCell::new() }
    }

    /// Whether at least half of the column's filled cells are numbers, even if with a unit.
    pub fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &&str| {
            let number = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
            let unit = &cell[number.len()..];
            readings(number.trim_end()) != [None; 2]
                && (unit.is_empty()
                    || UNITS.split(' ').any(|known| known.eq_ignore_ascii_case(unit)))
        };
        let cells = (0..self.rows()).map(|row| self.cell(row, column));
        let filled: Vec<&str> = cells.filter(|cell| !cell.is_empty()).take(JUDGED_CELLS).collect();
        !filled.is_empty() && 2 * filled.iter().copied().filter(is_number).count() >= filled.len()
    }
}

impl Numbers<'_> {
    pub fn decimal(&self, row: usize, column: usize) -> Result<Decimal> {
        let (table, text) = (self.table, self.table.cell(row, column));
        let found =
            match (table.decimal, readings(text)) {
                (Some(mark), readings) => readings[mark as usize],
                (None, [Some(point), Some(comma)]) if point != comma => {
                    // A table with commas between its cells has no use for decimal commas.
                    let is_plain = table.header.separator == b',' && text.contains('.');
                    let usual = self.mark.get_or_init(|| self.evident_mark());
                    match usual {
                        Some(Mark::Point) => Some(point),
                        Some(Mark::Comma) => Some(comma),
                        None if is_plain => Some(point),
                        None => {
                            let title = table.title(column);
                            return Err(table.error(row, format!(
                            "{text:?} in {title:?} is ambiguous: its mark may part decimals or \
                             thousands; give --decimal point or --decimal comma"
                        )));
                        }
                    }
                }
                (None, [point, comma]) => point.or(comma),
            };
        found.ok_or_else(|| table.unexpected(row, column, "a number"))
    }

    /// A column of sizes, and whether any had more decimals than an amount holds.
    pub fn amounts(&self, column: usize, rounding: Rounding) -> Result<(Vec<Amount>, bool)> {
        let (mut amounts, mut is_rounded) = (Vec::with_capacity(self.table.rows()), false);
        for row in 0..self.table.rows() {
            let Some(ends) = amount(self.decimal(row, column)?) else {
                return Err(self.table.unexpected(row, column, "a number from 0 to 1e18"));
            };
            is_rounded |= ends[0] != ends[1];
            amounts.push(ends[rounding as usize]);
        }
        Ok((amounts, is_rounded))
    }

    /// The mark of the numbers that can be read in only one way, if they agree.
    fn evident_mark(&self) -> Option<Mark> {
        let mut seen = [false; 2];
        for row in 0..self.table.rows() {
            for &column in &self.columns {
                let [point, comma] =
                    readings(self.table.cell(row, column)).map(|found| found.is_some());
                seen = [seen[0] || point && !comma, seen[1] || comma && !point];
            }
        }
        match seen {
            [true, false] => Some(Mark::Point),
            [false, true] => Some(Mark::Comma),
            _ => None,
        }
    }
}

/// The number with a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<Decimal>; 2] {
    let point = Decimal::parse(text, Mark::Point);
    let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
    [point, if is_whole { point } else { Decimal::parse(text, Mark::Comma) }]
}

fn amount(number: Decimal) -> Option<[Amount; 2]> {
    let ends = number.without_noise().scaled(units::DECIMALS)?;
    (ends[0] >= 0 && ends[1] <= LARGEST).then_some(ends)
}

/// An amount on the command line, rounded down. A point there is always a decimal one.
pub fn flag_amount(text: &str) -> Result<Amount, String> {
    let number = match readings(text.trim()) {
        [Some(_), Some(_)] if text.contains(',') => {
            return Err("a comma here may part decimals or thousands; use a decimal point".into());
        }
        [point, comma] => point.or(comma),
    };
    number
        .and_then(amount)
        .map(|ends| ends[0])
        .ok_or_else(|| "expected a number from 0 to 1e18".into())
}
