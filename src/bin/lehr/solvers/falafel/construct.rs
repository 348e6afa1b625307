//! Best fit decreasing (Johnson, 1973), of as many of the lightest packs as it can place.

use super::answer::Answer;
use super::bound::last_that_holds;
use super::case::Case;
use std::collections::BTreeSet;

pub fn construct(case: &Case, bound: usize) -> Answer {
    let mut best = Answer { sacks: vec![None; case.weights.len()] };
    last_that_holds(bound, |count| {
        let Some(answer) = best_fit(case, count) else { return false };
        best = answer;
        true
    });
    best
}

fn best_fit(case: &Case, count: usize) -> Option<Answer> {
    let mut rooms: BTreeSet<(i64, usize)> = case.capacities.iter().copied().zip(0..).collect();
    let mut sacks = vec![None; case.weights.len()];
    for (pack, &weight) in case.weights[..count].iter().enumerate().rev() {
        let (room, sack) = *rooms.range((weight, 0)..).next()?;
        rooms.remove(&(room, sack));
        rooms.insert((room - weight, sack));
        sacks[pack] = Some(sack);
    }
    Some(Answer { sacks })
}
