//! Several threads on one search.

use super::budget::Budget;
use super::model::Model;
use super::rng::Rng;
use super::walk::{Walk, Watch};

/// How often the threads meet.
const MEETINGS: u32 = 24;

/// Runs `leader` to the end with up to `threads` walks in all, and returns the others.
pub(super) fn cooperate<M: Model>(
    leader: &mut Walk<M>,
    threads: usize,
    budget: &mut Budget,
    rng: &mut Rng,
    watch: Watch<M>,
) -> Vec<Walk<M>> {
    let mut others = Vec::new();
    while others.len() + 1 < threads && !budget.exhausted() && !leader.is_over() {
        budget.hold_back(leader.closing_nanos());
        others.push(leader.companion(rng.bits(), budget));
    }
    if others.is_empty() {
        leader.run(budget, budget.used(), 1.0, watch);
    } else {
        run_together(leader, &mut others, budget, rng, watch);
    }
    others
}

/// Runs each walk on a thread of its own. At each meeting, all go on from one shared state:
/// the sum of their parts if the model splits, and otherwise the best of their states.
fn run_together<M: Model>(
    leader: &mut Walk<M>,
    others: &mut [Walk<M>],
    budget: &mut Budget,
    rng: &mut Rng,
    watch: Watch<M>,
) {
    let (start, parts) = (budget.used(), 1 + others.len());
    for meeting in 1..=MEETINGS {
        let until = f64::from(meeting) / f64::from(MEETINGS);
        let seed = rng.bits();
        let mut is_split = leader.ledger.model.split(0, parts, seed);
        for (other, part) in others.iter_mut().zip(1..) {
            is_split &= other.ledger.model.split(part, parts, seed);
        }
        std::thread::scope(|scope| {
            for walk in others.iter_mut() {
                let mut budget = budget.clone();
                scope.spawn(move || walk.run(&mut budget, start, until, &mut |_, _, _, _| ()));
            }
            leader.run(budget, start, until, watch);
        });
        let is_last = budget.exhausted() || leader.is_over() || others.iter().any(Walk::is_over);
        for other in others.iter().map(|other| &other.ledger) {
            if is_split {
                leader.ledger.jump(|model| model.merge(&other.model), None);
            } else if !is_last && M::GOAL.prefers(other.cost, leader.ledger.cost) {
                leader.ledger.jump(|model| model.clone_from(&other.model), Some(other.cost));
            }
        }
        if is_last || leader.is_over() {
            return;
        }
        let leader = &leader.ledger;
        for other in others.iter_mut().map(|other| &mut other.ledger) {
            if (is_split || other.cost != leader.cost) && !budget.out_of_time() {
                other.jump(|model| model.clone_from(&leader.model), Some(leader.cost));
            }
        }
    }
}
