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
}

impl MoveStats {
    pub(super) fn add(&mut self, other: &Self) {
        self.tries += other.tries;
        self.accepted += other.accepted;
        self.gain += other.gain;
        self.losses += other.losses;
        self.loss += other.loss;
    }

    /// Counts an accepted move, without a branch.
    #[inline]
    pub(super) fn count(&mut self, loss: f64) {
        self.accepted += 1;
        self.gain -= loss.min(0.0);
        self.losses += u64::from(loss > 0.0);
        self.loss += loss.max(0.0);
    }
}

/// The sizes of some improving moves.
#[derive(Clone, Copy, Default)]
pub(super) struct Gains {
    pub count: f64,
    pub sum: f64,
    /// The root of the sum of their squares.
    pub norm: f64,
}

impl Gains {
    pub fn plus(self, other: Self) -> Self {
        let norm = self.norm.hypot(other.norm);
        Self { count: self.count + other.count, sum: self.sum + other.sum, norm }
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count
    }
}
