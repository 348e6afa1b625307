//! Give out meeting rooms.

mod case;
mod generate;
mod solve;
mod tooling;

use case::Case;
use lehr::problem::{Exact, Reader, Result, Summary, Writer};

pub struct Reservation;

impl Exact for Reservation {
    type Case = Case;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn solve(case: &Case, output: &mut Writer) -> Result<Summary> {
        solve::solve(case, output)
    }
}
