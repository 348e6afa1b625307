//! What a beam search returns.

use super::state::State;
use std::fmt;

/// The best answer of a beam search, and how wide the search was.
#[non_exhaustive]
pub struct Outcome<S: State> {
    /// The best complete answer, or why there is none.
    pub answer: Result<Answer<S>, NoAnswer>,
    /// The mean number of states in a step of the widest pass.
    pub mean_width: f64,
    /// The number of states that were expanded, in all passes.
    pub expanded: u64,
    /// Whether no state was dropped for lack of room. Then no better answer can be reached through
    /// the actions that were listed.
    pub is_exhaustive: bool,
}

/// A complete answer.
#[non_exhaustive]
pub struct Answer<S: State> {
    /// The actions from the root, in order.
    pub actions: Vec<S::Action>,
    /// A copy of the root to which they were applied.
    pub state: S,
    /// What that state gave [`Children::finish`](super::Children::finish).
    pub cost: S::Cost,
}

/// Why a beam search has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoAnswer {
    /// There is no answer: no state was dropped, and each was a dead end or led to nothing else.
    DeadEnd {
        /// The greatest depth that was reached.
        depth: u64,
    },
    /// The budget, the width or the memory was too small. There may be an answer all the same.
    OutOfBudget {
        /// The greatest depth that was reached.
        depth: u64,
    },
    /// `undo` or a hash is wrong. [`Search::mismatch`](crate::Search::mismatch) says how.
    Mismatch,
}

impl fmt::Display for NoAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DeadEnd { depth } => write!(f, "every state was a dead end by depth {depth}"),
            Self::OutOfBudget { depth } => {
                write!(f, "the budget or the width gave out by depth {depth}, before any answer")
            }
            Self::Mismatch => write!(f, "the state's `undo` or hash is wrong"),
        }
    }
}

impl std::error::Error for NoAnswer {}
