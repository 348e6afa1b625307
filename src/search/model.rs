//! The contract between the core and a problem's search state.

use super::{Cost, Goal, Rng};

/// A candidate solution and the moves that change it.
///
/// [`cost`](Self::cost), [`propose`](Self::propose) and [`apply`](Self::apply) are all that is
/// needed. The other items are for speed, for threads and for stopping early.
pub trait Model: Clone + Send {
    /// An integer or a float.
    type Cost: Cost;
    /// A plain value that describes one change.
    type Move;

    /// Which way is better.
    const GOAL: Goal = Goal::Minimise;
    /// The kinds of move by name. [`Step::kind`] indexes this list.
    const MOVES: &'static [&'static str] = &["move"];
    /// Set this if `propose` changes the state at once and [`undo`](Self::undo) takes it back.
    const APPLIES_FIRST: bool = false;
    /// The cost that is shown as 1 in a progress bar and a report.
    const DISPLAY_UNIT: f64 = 1.0;

    /// The cost, computed from scratch. It is not called once a move, except to verify deltas.
    fn cost(&self) -> Self::Cost;

    /// Draws a move and says what it would add to the cost.
    ///
    /// Return `None`, with the state as it was, if there is no move or as soon as it is clear
    /// that the move would lose more than [`Step::tolerance`].
    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, Self::Cost)>;

    /// Carries out the move that was just proposed.
    fn apply(&mut self, change: Self::Move);

    /// Takes back a rejected move. Only needed with [`APPLIES_FIRST`](Self::APPLIES_FIRST).
    fn undo(&mut self, _change: Self::Move) {}

    /// Whether this state, whose cost is given, meets a proven bound. If so, the search stops.
    ///
    /// It is asked at the start and at each new best.
    fn is_optimal(&self, _cost: Self::Cost) -> bool {
        false
    }

    /// Saves a new best state over `best`, which is some earlier state of the same search.
    ///
    /// Override it to copy only what changed, or only what you will read from the outcome.
    fn save_into(&self, best: &mut Self) {
        best.clone_from(self);
    }

    /// Confines the moves to part `part` of `parts`, if the cost is a sum over disjoint parts.
    ///
    /// Every thread gets the same `seed` to cut by. With the default, `false`, the threads race
    /// over the whole state instead.
    fn split(&mut self, _part: usize, _parts: usize, _seed: u64) -> bool {
        false
    }

    /// Takes over the part that `other` was confined to by [`split`](Self::split).
    fn merge(&mut self, _other: &Self) {}
}

/// What a model may use to propose one move.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step {
    /// The source of all of the move's randomness.
    pub rng: Rng,
    /// Which of [`Model::MOVES`] to propose.
    pub kind: usize,
    /// The most that the move may lose and still be accepted. Never negative.
    pub tolerance: f64,
    /// How far the search has come, from 0 to 1.
    pub progress: f64,
}
