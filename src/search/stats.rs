//! What the moves of a search have done.

/// What one kind of move has done.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MoveStats {
    /// Its name in [`Model::MOVES`](crate::Model::MOVES).
    pub name: &'static str,
    /// How often it was proposed.
    pub tries: u64,
    /// How often it was accepted.
    pub accepted: u64,
    /// The sum of its improvements.
    pub gain: f64,
    /// How many of the accepted moves lost, unless they were forced.
    pub losses: u64,
    /// The sum of those losses.
    pub loss: f64,
    /// How many of the accepted moves gained.
    pub(super) gains: u64,
}

impl MoveStats {
    pub(super) fn add(&mut self, other: &Self) {
        self.tries += other.tries;
        self.accepted += other.accepted;
        self.gain += other.gain;
        self.losses += other.losses;
        self.loss += other.loss;
        self.gains += other.gains;
    }

    /// Counts an accepted move, without a branch.
    #[inline]
    pub(super) fn count(&mut self, loss: f64) {
        self.accepted += 1;
        self.gain -= loss.min(0.0);
        self.gains += u64::from(loss < 0.0);
        self.losses += u64::from(loss > 0.0);
        self.loss += loss.max(0.0);
    }
}
