//! What the copying form and the tree form of the beam have in common.

use super::pool::Candidate;
use super::state::State;

/// The states of the beam, which are visited in order. At first it is at its only state, the root.
pub trait Frontier<S: State> {
    fn new(root: S) -> Self;

    /// Starts to replace the states with these children of theirs, which are in their order.
    fn begin(&mut self, survivors: &[Candidate<S>]);

    /// Goes on to the next of them. Those that are never entered are dropped.
    fn enter(&mut self, survivors: &[Candidate<S>], index: usize);

    /// The state that was entered last.
    fn state(&mut self) -> &mut S;

    /// Remembers the way to it.
    fn mark(&mut self);

    /// The actions from the root to the state that was marked last.
    fn marked_actions(&self) -> Vec<S::Action>;

    /// The memory that the actions take.
    fn history_bytes(&self) -> usize;
}
