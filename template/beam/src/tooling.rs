//! What only the command line needs. None of it goes into a flattened file.

use crate::case::Case;
use crate::solver::{Collecting, summary};
use lehr::Rng;
use lehr::problem::{Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for Collecting {
    const NAME: &'static str = "__name__";
    const RESULT: &'static str = "points";
    const CONFIG: &'static str = include_str!("../configs/__name__.toml");
    const SPACE: &'static str = include_str!("../tuning/__name__.toml");
    const GENERATOR: &'static str = "# The side of the grid.\nsize = 30\nturns = 200";

    /// It does not use the search's state, so that it can find a fault there.
    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let mut case = Case::read(input)?;
        let (mut cell, mut points) = (0, 0);
        for direction in case.read_walk(answer)? {
            cell = case.neighbour(cell, direction).unwrap_or(cell);
            points += std::mem::take(&mut case.points[cell]);
        }
        Ok(summary(points))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        let side = options.number("size", 2..=1000)?;
        output.line([side, options.number("turns", 0..=100_000)?])?;
        for _ in 0..side {
            output.line((0..side).map(|_| rng.below(100)))?;
        }
        Ok(())
    }
}
