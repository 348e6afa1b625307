//! Choose the three bottles closest in sweetness.

mod case;
mod generate;
mod solve;
mod tooling;

use case::Case;
use lehr::problem::{Exact, Reader, Result, Summary, Writer};

pub struct Honey;

impl Exact for Honey {
    type Case = Case;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn solve(case: &Case, output: &mut Writer) -> Result<Summary> {
        solve::solve(case, output)
    }
}
