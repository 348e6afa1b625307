//! The greedy schedule: users spread by load, then each core run by urgency, a type at a time.
//!
//! If there is more work than time, the slowest users are given up. They run last, and together on
//! few cores, where their messages find many of their own type.
//!
//! The users are spread by Graham's rule (1969), and urgency is the earliest deadline (Jackson, 1955).

use super::Params;
use super::answer::Answer;
use super::case::{Case, LAST_TYPE};
use lehr::Budget;
use ordered_float::OrderedFloat;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// Cores are left idle while the others have more than this much time for each unit of their work,
/// plus the second figure over the length of a chain: long chains gain more from a crowded core.
const LEAST_ROOM: f64 = 1.05;
const ROOM_FOR_SHORT_CHAINS: f64 = 4.5;
/// The blocks between two readings of the clock.
const CLOCK_INTERVAL: usize = 1024;

/// A user's messages, and the time that they take.
type Chain = (Range<usize>, u64);

/// Once time is up, the cores that are left run their users one after another.
pub fn construct(case: &Case, params: &Params, budget: &mut Budget) -> Answer {
    let work =
        |chain: &Range<usize>| case.messages[chain.clone()].iter().map(|m| u64::from(m.time)).sum();
    let mut chains: Vec<Chain> = case.chains().map(|chain| (chain.clone(), work(&chain))).collect();
    chains.sort_by_key(|(chain, work)| OrderedFloat(*work as f32 / chain.len() as f32));
    let feasible = feasible_work(case);
    let mut room = feasible * params.fill;
    let kept = chains
        .iter()
        .take_while(|chain| {
            room -= chain.1 as f64;
            room >= 0.0
        })
        .count();
    let given_up: usize = chains[kept..].iter().map(|chain| chain.0.len()).sum();
    let sinks = given_up.div_ceil(params.sink_size).min(case.cores);

    let mut cores = vec![Vec::new(); case.cores];
    let mut ready = vec![Vec::new(); usize::from(LAST_TYPE) + 1];
    let mut has_run = vec![false; case.messages.len()];
    for (chains, count, clock) in [
        (&chains[..kept], busy_cores(case, &chains, feasible), 0),
        (&chains[kept..], sinks, u64::MAX / 2),
    ] {
        for (core, share) in cores.iter_mut().zip(spread(chains, count)) {
            core.extend(
                sequence(case, &share, clock, &mut ready, &mut has_run, budget).unwrap_or(share),
            );
        }
    }
    Answer { cores }
}

/// How many cores to use. The more users a core has, the larger its blocks can be.
fn busy_cores(case: &Case, chains: &[Chain], feasible_work: f64) -> usize {
    let work: u64 = chains.iter().map(|chain| chain.1).sum();
    let room =
        LEAST_ROOM + ROOM_FOR_SHORT_CHAINS * chains.len() as f64 / case.messages.len() as f64;
    ((case.cores as f64 * room * work as f64 / feasible_work).round() as usize).clamp(1, case.cores)
}

/// About the most work that can be on time: all work, scaled down until the share of it that is
/// due by each of a few moments fits in the cores by then.
fn feasible_work(case: &Case) -> f64 {
    const MOMENTS: usize = 4;
    let last = case.messages.iter().map(|message| message.deadline).max().unwrap_or(1);
    let mut due = [0.0; MOMENTS];
    for message in &case.messages {
        due[((message.deadline - 1) as f64 / last as f64 * MOMENTS as f64) as usize] +=
            f64::from(message.time);
    }
    let (mut work, mut scale) = (0.0, f64::MAX);
    for (moment, due) in (1..).map(f64::from).zip(due) {
        work += due;
        scale = scale.min(moment / MOMENTS as f64 * last as f64 * case.cores as f64 / work);
    }
    work * scale
}

/// Each chain, slowest first, on the core with the least work so far.
fn spread(chains: &[Chain], count: usize) -> Vec<Vec<u32>> {
    let mut cores = vec![Vec::new(); count];
    let mut loads: BinaryHeap<_> = (0..count).map(|core| Reverse((0, core))).collect();
    for (chain, work) in chains.iter().rev() {
        if let Some(mut lightest) = loads.peek_mut() {
            lightest.0.0 += work;
            cores[lightest.0.1].extend(chain.start as u32..chain.end as u32);
        }
    }
    cores
}

/// Runs the most urgent ready message, and with it every ready message of its type.
/// One that is already late waits until some other message brings its type along.
fn sequence(
    case: &Case,
    core: &[u32],
    mut clock: u64,
    ready: &mut [Vec<u32>],
    has_run: &mut [bool],
    budget: &mut Budget,
) -> Option<Vec<u32>> {
    let message = |index: u32| &case.messages[index as usize];
    let follows = |index: u32| {
        index > 0
            && case.messages.get(index as usize).is_some_and(|m| m.user == message(index - 1).user)
    };
    let (mut order, mut urgent) = (Vec::with_capacity(core.len()), BinaryHeap::new());
    let mut released: Vec<u32> = core.iter().copied().filter(|&index| !follows(index)).collect();
    for round in 0.. {
        if round % CLOCK_INTERVAL == 0 && budget.out_of_time() {
            return None;
        }
        for index in released.drain(..) {
            ready[usize::from(message(index).kind)].push(index);
            urgent.push(Reverse((message(index).deadline, order.len(), index)));
        }
        let Some(Reverse((deadline, _, index))) = urgent.pop() else { break };
        if has_run[index as usize] {
            continue;
        }
        if clock + u64::from(message(index).time) > deadline {
            urgent.push(Reverse((u64::MAX, order.len(), index)));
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
            if follows(index + 1) {
                released.push(index + 1);
            }
        }
    }
    Some(order)
}
