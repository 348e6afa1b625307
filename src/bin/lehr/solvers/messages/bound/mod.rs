//! An upper bound on the points: the best affinity and the best capability, each on its own.

mod chains;

use super::case::{Case, LAST_TYPE};
use lehr::Budget;
use std::collections::BinaryHeap;
use std::time::Duration;

/// The most that the rule takes for each message. It cannot be cut short.
const NANOS_PER_MESSAGE: u64 = 100;
/// The low bits of a sort key, which hold the running time below the deadline.
const TIME_BITS: u32 = 20;

pub fn bound(case: &Case, budget: &mut Budget) -> u64 {
    // The first message of each type cannot follow one of its own.
    let mut occurs = vec![false; usize::from(LAST_TYPE) + 1];
    for message in &case.messages {
        occurs[usize::from(message.kind)] = true;
    }
    let affinity = case.messages.len() - occurs.iter().filter(|&&occurs| occurs).count();
    let on_time = most_on_time(case, budget);
    (affinity + on_time.min(chains::most_on_time(case, budget).unwrap_or(on_time))) as u64
}

/// Moore and Hodgson's rule on one core that is as fast as all cores together.
fn most_on_time(case: &Case, budget: &mut Budget) -> usize {
    let mut hopeful = Vec::new();
    for chain in case.chains() {
        let mut earliest = 0;
        for message in &case.messages[chain] {
            earliest += u64::from(message.time);
            if earliest <= message.deadline {
                hopeful.push(message.deadline << TIME_BITS | u64::from(message.time));
            }
        }
    }
    if !budget.has_time_for(Duration::from_nanos(NANOS_PER_MESSAGE * hopeful.len() as u64)) {
        return hopeful.len();
    }
    hopeful.sort_unstable();
    let (mut chosen, mut work) = (BinaryHeap::new(), 0);
    for packed in hopeful {
        let (deadline, time) = (packed >> TIME_BITS, packed % (1 << TIME_BITS));
        chosen.push(time as u32);
        work += time;
        if work > deadline * case.cores as u64 {
            work -= chosen.pop().map_or(0, u64::from);
        }
    }
    chosen.len()
}
