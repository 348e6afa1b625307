//! Several threads on one search.

use super::model::{Model, is_better};
use super::run::Run;
use super::walk::Walk;

/// How often the threads meet.
const MEETINGS: u32 = 24;

/// A run of any model, as a `Search` sees it before it knows the model's type.
pub(super) trait Parallel {
    /// Walks to the end with up to `threads` walks in all.
    fn walk_on_threads(&mut self, threads: usize);
}

impl<M: Model> Parallel for Run<'_, M> {
    fn walk_on_threads(&mut self, threads: usize) {
        let Self { walk: leader, others, budget, rng, .. } = self;
        while others.len() + 1 < threads && !budget.exhausted() && leader.may_go_on(budget) {
            budget.hold_back(leader.closing_nanos());
            let model = leader.mover.tracker.model.clone();
            let mut other = Walk::new(model, &leader.schedule, rng.bits(), budget);
            (other.curve, other.mover.runner) = (leader.curve.clone(), leader.mover.runner);
            others.push(other);
        }
        if others.is_empty() { self.walk_alone() } else { walk_together(self) }
    }
}

/// Runs each walk on a thread of its own. At each meeting, all go on from one shared state:
/// the sum of their parts if the model splits, and otherwise the best of their states.
fn walk_together<M: Model>(run: &mut Run<M>) {
    let Run { walk: leader, others, budget, rng, watcher } = run;
    let (start, parts) = (budget.used(), 1 + others.len());
    for meeting in 1..=MEETINGS {
        let until = f64::from(meeting) / f64::from(MEETINGS);
        let seed = rng.bits();
        let mut is_split = leader.mover.tracker.model.split(0, parts, seed);
        for (other, part) in others.iter_mut().zip(1..) {
            is_split &= other.mover.tracker.model.split(part, parts, seed);
        }
        std::thread::scope(|scope| {
            for walk in others.iter_mut() {
                let mut budget = budget.clone();
                scope.spawn(move || walk.run(&mut budget, start, until, &mut |_, _| ()));
            }
            leader.run(budget, start, until, &mut |walk, budget| watcher.after_round(walk, budget));
        });
        let is_last = budget.exhausted()
            || leader.mover.is_over()
            || others.iter().any(|other| other.mover.is_over());
        let shared = &mut leader.mover.tracker;
        for other in others.iter().map(|other| &other.mover.tracker) {
            watcher.offer_best(other, budget);
            if is_split {
                shared.jump(|model| model.merge(&other.model));
            } else if !is_last && is_better::<M>(other.cost, shared.cost) {
                shared.jump(|model| model.clone_from(&other.model));
            }
        }
        if is_last || shared.is_optimal {
            return;
        }
        for other in others.iter_mut().map(|other| &mut other.mover.tracker) {
            if (is_split || other.cost != shared.cost) && !budget.out_of_time() {
                other.jump(|model| model.clone_from(&shared.model));
            }
        }
    }
}
