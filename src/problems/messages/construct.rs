//! The greedy schedule: users spread by load, then each core run by urgency, a type at a time.

use super::answer::Answer;
use super::case::{Case, LAST_TYPE};
use crate::Budget;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Once time is up, the cores that are left run their users one after another.
pub fn construct(case: &Case, budget: &mut Budget) -> Answer {
    let mut cores = vec![Vec::new(); case.cores];
    let mut loads: BinaryHeap<_> = (0..case.cores).map(|core| Reverse((0, core))).collect();
    for chain in case.chains() {
        if let Some(mut lightest) = loads.peek_mut() {
            lightest.0.0 +=
                case.messages[chain.clone()].iter().map(|m| u64::from(m.time)).sum::<u64>();
            cores[lightest.0.1].extend(chain.start as u32..chain.end as u32);
        }
    }
    let mut ready = vec![Vec::new(); usize::from(LAST_TYPE) + 1];
    let mut has_run = vec![false; case.messages.len()];
    for core in &mut cores {
        match sequence(case, core, &mut ready, &mut has_run, budget) {
            Some(order) => *core = order,
            None => break,
        }
    }
    Answer { cores }
}

/// Runs the most urgent ready message, and with it every ready message of its type.
/// One that is already late waits until some other message brings its type along.
fn sequence(
    case: &Case,
    core: &[u32],
    ready: &mut [Vec<u32>],
    has_run: &mut [bool],
    budget: &mut Budget,
) -> Option<Vec<u32>> {
    let message = |index: u32| &case.messages[index as usize];
    let follows = |index: u32| {
        index > 0
            && case.messages.get(index as usize).is_some_and(|m| m.user == message(index - 1).user)
    };
    let (mut order, mut urgent, mut clock) = (Vec::with_capacity(core.len()), BinaryHeap::new(), 0);
    let mut released: Vec<u32> = core.iter().copied().filter(|&index| !follows(index)).collect();
    for round in 0.. {
        if round % 1024 == 0 && budget.out_of_time() {
            return None;
        }
        for index in released.drain(..) {
            ready[usize::from(message(index).kind)].push(index);
            urgent.push(Reverse((message(index).deadline, index)));
        }
        let Some(Reverse((deadline, index))) = urgent.pop() else { break };
        if has_run[index as usize] {
            continue;
        }
        if clock + u64::from(message(index).time) > deadline {
            urgent.push(Reverse((u64::MAX, index)));
            continue;
        }
        let block = &mut ready[usize::from(message(index).kind)];
        // The late ones go last in the block.
        block.sort_unstable_by_key(|&index| {
            message(index).deadline.wrapping_sub(clock + u64::from(message(index).time))
        });
        for index in block.drain(..) {
            has_run[index as usize] = true;
            clock += u64::from(message(index).time);
            order.push(index);
            released.extend(follows(index + 1).then_some(index + 1));
        }
    }
    Some(order)
}
