//! Weighs every sack.

use super::answer::Answer;
use super::bound::bound;
use super::case::Case;
use crate::problem::{Reader, Result, Summary};

pub fn check(input: &mut Reader, text: &mut Reader) -> Result<Summary> {
    let case = Case::read(input)?;
    input.finish()?;
    let answer = Answer::read(&case, text)?;
    for (number, (load, capacity)) in (1..).zip(answer.loads(&case).iter().zip(&case.capacities)) {
        if load > capacity {
            return Err(
                text.broken_rule(format!("sack {number} is over capacity: {load} of {capacity}"))
            );
        }
    }
    Ok(answer.summary(&case, bound(&case)))
}
