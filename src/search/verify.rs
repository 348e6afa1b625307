//! The check of each move's delta against a recomputed cost.

use super::batch::{Batch, Mover};
use super::mismatch::Mismatch;
use super::model::Model;
use super::stats::MoveStats;

/// The moves of any model, as a `Search` sees them before it knows the model's type.
pub(super) trait Verifiable {
    fn verify_deltas(&mut self);
}

impl<M: Model> Verifiable for Mover<M> {
    fn verify_deltas(&mut self) {
        self.runner = Some(try_verified_moves);
    }
}

/// The same moves as the plain loop, with the cost recomputed after each. It ends at a mismatch.
fn try_verified_moves<M: Model>(
    mover: &mut Mover<M>,
    batch: Batch,
    earlier_moves: u64,
) -> MoveStats {
    let (mut done, mut found) = (MoveStats::default(), mover.tracker.model.cost());
    for factors in batch.factors.chunks(1) {
        let before = (mover.tracker.cost, found);
        let one = mover.try_moves(Batch { factors, ..batch });
        done.add(&one);
        found = mover.tracker.model.cost();
        let (name, iteration) = (M::MOVES[batch.kind], earlier_moves + done.tries);
        mover.mismatch = Mismatch::between([before.0, mover.tracker.cost], [before.1, found])
            .map(|mismatch| mismatch.of_move(name, one.accepted > 0, iteration));
        if mover.has_paused || mover.mismatch.is_some() {
            break;
        }
    }
    done
}
