//! Sorts once, then streams the triples in order.
//!
//! If the least spread is 0, a triple is any three equal bottles. Otherwise no value occurs three
//! times and a span of that spread holds at most four bottles, so there are few triples.

use super::case::Case;
use lehr::problem::{Result, Summary, Writer};

/// A sweetness and its bottle's number.
type Bottle = (i64, u32);

pub fn solve(case: &Case, output: &mut Writer) -> Result<Summary> {
    let mut bottles: Vec<Bottle> = case.sweetness.iter().copied().zip(1..).collect();
    bottles.sort_unstable();
    let spread = bottles.windows(3).map(|three| three[2].0 - three[0].0).min().unwrap_or(0);
    if spread == 0 {
        write_equal(&bottles, output)?;
    } else {
        write_close(&bottles, spread, output)?;
    }
    Ok(Summary::new(spread as f64, 1.0))
}

fn write_equal(bottles: &[Bottle], output: &mut Writer) -> Result<()> {
    // Each bottle with the equal ones after it.
    let mut firsts = Vec::new();
    for equal in bottles.chunk_by(|a, b| a.0 == b.0) {
        firsts.extend((2..equal.len()).map(|third| (equal[third - 2].1, &equal[third - 1..])));
    }
    firsts.sort_unstable_by_key(|first| first.0);
    let pairs = |later: &[Bottle]| later.len() as u64 * (later.len() as u64 - 1) / 2;
    output.line([0, firsts.iter().map(|first| pairs(first.1)).sum()])?;
    for (first, later) in firsts {
        for (position, second) in later.iter().enumerate() {
            later[position + 1..]
                .iter()
                .try_for_each(|third| output.line([first, second.1, third.1]))?;
        }
    }
    Ok(())
}

fn write_close(bottles: &[Bottle], spread: i64, output: &mut Writer) -> Result<()> {
    let mut triples = Vec::new();
    for (low, first) in bottles.iter().enumerate() {
        for high in (low + 2..bottles.len()).take_while(|&high| bottles[high].0 - first.0 <= spread)
        {
            for middle in &bottles[low + 1..high] {
                let mut triple = [first.1, middle.1, bottles[high].1];
                triple.sort_unstable();
                triples.push(triple);
            }
        }
    }
    triples.sort_unstable();
    output.line([spread, triples.len() as i64])?;
    triples.into_iter().try_for_each(|triple| output.line(triple))
}
