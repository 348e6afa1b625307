//! Beam search: an answer is built step by step, and each depth keeps its best states.
//!
//! Implement [`State`], and call [`Search::beam`](crate::Search::beam). This reaches 100 from 1 in
//! the fewest steps, each of which adds 1 or triples the number:
//!
//! ```
//! use lehr::beam::{Children, Options, State};
//! use lehr::{Budget, Search};
//!
//! #[derive(Clone)]
//! struct Count { number: i32, steps: i32 }
//!
//! impl State for Count {
//!     /// The next number.
//!     type Action = i32;
//!     type Cost = i32;
//!
//!     fn expand(&mut self, children: &mut Children<Self>) {
//!         if self.number == 100 {
//!             children.finish(self.steps);
//!         }
//!         for next in [self.number + 1, self.number * 3] {
//!             if next <= 100 {
//!                 children.push_hashed(next, 100 - next, next as u64);
//!             }
//!         }
//!     }
//!
//!     fn apply(&mut self, &next: &i32) {
//!         *self = Count { number: next, steps: self.steps + 1 };
//!     }
//! }
//!
//! // Or `Budget::time(duration)`. The budget sets the width.
//! let mut search = Search::new(Budget::iterations(10_000), 1);
//! let answer = search.beam(Count { number: 1, steps: 0 }, &Options::default()).answer?;
//! assert_eq!(answer.actions, [3, 9, 10, 11, 33, 99, 100]);
//! # Ok::<(), lehr::beam::NoAnswer>(())
//! ```

mod copies;
mod frontier;
mod options;
mod outcome;
mod pass;
mod passes;
mod pool;
mod state;
#[cfg(test)]
mod tests;
mod tour;
mod verify;
mod width;

pub use options::Options;
pub use outcome::{Answer, NoAnswer, Outcome};
pub use state::{Children, State};
