//! An upper bound on the points: the best affinity and the best capability, each on its own.

use super::case::{Case, LAST_TYPE};
use lehr::Budget;
use std::collections::BinaryHeap;

pub fn bound(case: &Case, budget: &mut Budget) -> u64 {
    // The first message of each type cannot follow one of its own.
    let mut occurs = vec![false; usize::from(LAST_TYPE) + 1];
    case.messages.iter().for_each(|message| occurs[usize::from(message.kind)] = true);
    let affinity = case.messages.len() - occurs.iter().filter(|&&occurs| occurs).count();
    (affinity + most_on_time(case, budget)) as u64
}

/// Moore and Hodgson's rule on one core that is as fast as all cores together.
fn most_on_time(case: &Case, budget: &mut Budget) -> usize {
    let mut hopeful = Vec::new();
    for chain in case.chains() {
        let mut earliest = 0;
        for message in &case.messages[chain] {
            earliest += u64::from(message.time);
            if earliest <= message.deadline {
                hopeful.push(message.deadline << 20 | u64::from(message.time));
            }
        }
    }
    if budget.out_of_time() {
        return hopeful.len();
    }
    hopeful.sort_unstable();
    let (mut chosen, mut work) = (BinaryHeap::new(), 0);
    for packed in hopeful {
        let (deadline, time) = (packed >> 20, packed & 0xf_ffff);
        chosen.push(time as u32);
        work += time;
        if work > deadline * case.cores as u64 {
            work -= chosen.pop().map_or(0, u64::from);
        }
    }
    chosen.len()
}
