//! Routing and scheduling problems: items are ordered into one or more sequences.
//!
//! Say in [`Rules`] how a sequence starts, grows and is charged for. Then state the rest on a
//! [`Sequences`], and call [`solve`](Sequences::solve). This puts five jobs on two machines, so that
//! the sum of their finishing times is least:
//!
//! ```
//! use lehr::models::sequences::{Rules, Sequences};
//! use lehr::{Budget, Search};
//!
//! struct Jobs { hours: Vec<i64> }
//!
//! impl Rules for Jobs {
//!     /// The clock, and the sum of the finishing times so far.
//!     type State = (i64, i64);
//!     type Cost = i64;
//!
//!     fn start(&self, _machine: usize) -> (i64, i64) {
//!         (0, 0)
//!     }
//!
//!     fn append(&self, &(clock, sum): &(i64, i64), job: usize) -> Option<(i64, i64)> {
//!         let clock = clock + self.hours[job];
//!         (clock <= 12).then_some((clock, sum + clock))
//!     }
//!
//!     fn cost(&self, &(_, sum): &(i64, i64)) -> Option<i64> {
//!         Some(sum)
//!     }
//! }
//!
//! let jobs = Jobs { hours: vec![4, 3, 5, 2, 6] };
//! let outcome = Sequences::new(&jobs, 5, 2).solve(&mut Search::new(Budget::iterations(10_000), 1))?;
//! assert_eq!(outcome.into_complete()?.cost, 31.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The search is simulated annealing over Christiaens and Vanden Berghe's string removals and the
//! classic exchanges. It scores them by concatenation, after Vidal, Crainic, Gendreau and Prins.

mod annealing;
mod balance;
mod chain;
mod construct;
mod curve;
mod exchange;
mod incumbent;
mod insertion;
mod join_check;
mod layout;
mod model;
mod neighbours;
mod outcome;
mod partners;
mod placing;
mod probes;
mod problem;
mod recreate;
mod ruin;
mod rules;
mod solution;
mod solve;
mod solver;
mod statement;
mod survey;
#[cfg(test)]
mod tests;

pub use outcome::{Outcome, Plan};
pub use rules::Rules;
pub use statement::Sequences;

/// The kinds of move, for [`Settings::schedule`](crate::problem::Settings::schedule).
pub const MOVES: &[&str] = model::MOVE_NAMES;
