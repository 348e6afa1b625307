//! What only the command line needs.
//!
//! The checker counts the triples by a formula, and holds each listed one to the spread and the order.

use super::case::Case;
use super::{Honey, generate};
use lehr::Rng;
use lehr::problem::{Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for Honey {
    const NAME: &'static str = "honey";
    const RESULT: &'static str = "spread";
    const GENERATOR: &'static str = generate::OPTIONS;

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        input.finish()?;
        let mut sorted = case.sweetness.clone();
        sorted.sort_unstable();
        let spread =
            (2..sorted.len()).map(|high| sorted[high] - sorted[high - 2]).min().unwrap_or(0);
        let with_lowest = |(low, &value): (usize, &i64)| {
            let others = sorted[low + 1..].partition_point(|other| other - value <= spread) as i64;
            others * (others - 1) / 2
        };
        let count: i64 = sorted.iter().enumerate().map(with_lowest).sum();
        for (what, expected) in [("the least spread", spread), ("the number of triples", count)] {
            let given = answer.int(what, 0..=i64::MAX)?;
            if given != expected {
                return Err(answer.broken_rule(format!("{what} is {expected}, not {given}")));
            }
        }

        let mut last = [0; 3];
        for _ in 0..count {
            let mut bottle = || answer.int("a bottle", 0..=u32::MAX as usize);
            let triple @ [a, b, c] = [bottle()?, bottle()?, bottle()?];
            let values = || triple.map(|bottle| case.sweetness[bottle - 1]).into_iter();
            let fault = if !(0 < a && a < b && b < c && c <= sorted.len()) {
                "is not three bottles in ascending order"
            } else if values()
                .max()
                .zip(values().min())
                .is_some_and(|(most, least)| most - least != spread)
            {
                "does not have the least spread"
            } else if triple <= std::mem::replace(&mut last, triple) {
                "is out of lexicographic order"
            } else {
                continue;
            };
            return Err(answer.broken_rule(format!("the triple {a} {b} {c} {fault}")));
        }
        Ok(Summary::new(spread as f64, 1.0))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }
}
