//! Validates an answer and scores it from scratch.

use super::answer::Answer;
use super::bound::bound;
use super::case::Case;
use crate::Budget;
use crate::problem::{Reader, Result, Summary};

pub fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
    let case = Case::read(input)?;
    input.finish()?;
    Ok(Answer::read(&case, answer)?.summary(&case, bound(&case, &mut Budget::iterations(0))))
}
