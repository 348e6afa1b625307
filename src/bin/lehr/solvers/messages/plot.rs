//! A Gantt chart, with the late messages marked.

use super::answer::Answer;
use super::case::Case;
use lehr::problem::{Chart, Reader, Result};

/// With more messages than this, each box sums up a stretch of them.
const MOST_BOXES: usize = 3000;

pub fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
    let case = Case::read(input)?;
    let answer = Answer::read(&case, answer)?;
    let stretch = case.messages.len().div_ceil(MOST_BOXES);
    let (mut on_time, mut late, mut block_sizes) = (Vec::new(), Vec::new(), Vec::new());
    for (row, core) in (1..).map(f64::from).zip(&answer.cores) {
        let mut clock = 0;
        for indexes in core.chunks(stretch) {
            let (start, mut missed) = (clock as f64, 0.0);
            for message in indexes.iter().map(|&index| &case.messages[index as usize]) {
                clock += u64::from(message.time);
                missed += f64::from(clock > message.deadline);
            }
            // A box is as much late, from the top, as its messages are.
            let (bottom, top) = (row - 0.4, row + 0.4);
            let border = top - 0.8 * missed / indexes.len() as f64;
            on_time.extend(
                (missed < indexes.len() as f64)
                    .then_some([(start, bottom), (clock as f64, border)]),
            );
            late.extend((missed > 0.0).then_some([(start, border), (clock as f64, top)]));
        }
        let same_type =
            |a: &u32, b: &u32| case.messages[*a as usize].kind == case.messages[*b as usize].kind;
        block_sizes.extend(core.chunk_by(same_type).map(|block| block.len().min(40)));
    }
    let in_blocks_of =
        |size: usize| (size * block_sizes.iter().filter(|&&found| found == size).count()) as f64;
    Ok(vec![
        Chart::new("The cores", "time", "core").boxes("on time", on_time).boxes("late", late),
        Chart::new("Blocks of one type", "size of the block, up to 40", "messages")
            .bars("messages", (1..=40).map(in_blocks_of)),
    ])
}
