//! Several threads on one search.

use super::run::Observer;
use super::walk::Walk;
use super::{Budget, Model, Rng};

/// How often the threads meet.
const MEETINGS: u32 = 24;

/// Runs each walk on a thread of its own. At each meeting, all go on from one shared state:
/// the sum of their parts if the model splits, and otherwise the best of their states.
pub(super) fn cooperate<M: Model>(
    walks: &mut [Walk<M>],
    budget: &mut Budget,
    rng: &mut Rng,
    observer: &mut Observer,
) {
    let (start, parts) = (budget.used(), walks.len());
    for meeting in 1..=MEETINGS {
        let until = f64::from(meeting) / f64::from(MEETINGS);
        let seed = rng.bits();
        let mut is_split = true;
        for (part, walk) in walks.iter_mut().enumerate() {
            is_split &= walk.model.split(part, parts, seed);
        }
        let (leader, others) = walks.split_at_mut(1);
        let leader = &mut leader[0];
        std::thread::scope(|scope| {
            for walk in others.iter_mut() {
                let mut budget = budget.clone();
                scope.spawn(move || walk.run(&mut budget, start, until, &mut None));
            }
            leader.run(budget, start, until, observer);
        });
        let is_last = budget.exhausted() || leader.is_over() || others.iter().any(Walk::is_over);
        for other in others.iter() {
            if is_split {
                leader.jump(|model| model.merge(&other.model), None);
            } else if !is_last && M::GOAL.prefers(other.cost, leader.cost) {
                leader.jump(|model| model.clone_from(&other.model), Some(other.cost));
            }
        }
        if is_last || leader.is_over() {
            return;
        }
        for other in others.iter_mut().filter(|other| is_split || other.cost != leader.cost) {
            other.jump(|model| model.clone_from(&leader.model), Some(leader.cost));
        }
    }
}
