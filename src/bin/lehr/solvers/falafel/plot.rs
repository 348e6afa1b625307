//! The sacks, each a stack of its packs.

use super::answer::Answer;
use super::case::Case;
use lehr::problem::{Chart, Reader, Result};

pub fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
    let case = Case::read(input)?;
    let answer = Answer::read(&case, answer)?;
    let slab = |sack: usize, from: i64, to: i64| {
        [(sack as f64 + 0.6, from as f64), (sack as f64 + 1.4, to as f64)]
    };
    let mut stacks = vec![(0, 0); case.capacities.len()];
    // Neighbours in a stack alternate between two series, so that they can be told apart.
    let mut packs = [Vec::new(), Vec::new()];
    for (sack, weight) in answer
        .sacks
        .iter()
        .zip(&case.weights)
        .rev()
        .filter_map(|(sack, weight)| Some(((*sack)?, weight)))
    {
        let (height, count) = stacks[sack];
        packs[(count + sack) % 2].push(slab(sack, height, height + weight));
        stacks[sack] = (height + weight, count + 1);
    }
    let spare = (0..stacks.len()).filter(|&sack| stacks[sack].0 < case.capacities[sack]);
    let spare = spare.map(|sack| slab(sack, stacks[sack].0, case.capacities[sack]));
    let [odd, even] = packs;
    Ok(vec![
        Chart::new("The sacks", "sack", "weight")
            .boxes("a pack", odd)
            .boxes("room to spare", spare)
            .boxes("another pack", even),
    ])
}
