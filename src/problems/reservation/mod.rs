//! Give out meeting rooms.

mod case;
#[cfg(feature = "tools")]
mod check;
#[cfg(feature = "tools")]
mod generate;
mod solve;

use crate::problem::{Exact, Reader, Result, Summary, Writer};
use case::Case;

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

#[cfg(feature = "tools")]
impl crate::problem::Tooling for Reservation {
    const NAME: &'static str = "reservation";
    const RESULT: &'static str = "bookings served";
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        check::check(input, answer)
    }

    fn generate(
        options: &crate::problem::Settings,
        rng: &mut crate::Rng,
        output: &mut Writer,
    ) -> Result<()> {
        generate::generate(options, rng, output)
    }
}
