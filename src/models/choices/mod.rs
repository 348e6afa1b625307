//! Assignment problems: each item takes one option.
//!
//! State the costs and the rules on a [`Choices`], and call [`solve`](Choices::solve). This puts
//! five jobs on two machines:
//!
//! ```
//! use lehr::models::choices::{Choices, Outcome};
//! use lehr::{Budget, Search};
//!
//! let (hours, rates) = ([4, 3, 5, 2, 6], [10, 15]);
//! let mut model = Choices::new(5, 2);
//! model.cost("wages", |job, machine| hours[job] * rates[machine]);
//! model.capacity("hours", |job| hours[job], |_| 12);
//! model.all_different("kept apart", [0, 1]);
//!
//! match model.solve(&mut Search::new(Budget::iterations(10_000), 1))? {
//!     Outcome::Valid(answer) => assert_eq!(answer.cost, 240.0),
//!     Outcome::Invalid(closest) => panic!("{:?}", closest.broken),
//! }
//! # Ok::<(), lehr::models::ModelError>(())
//! ```
//!
//! The search is simulated annealing with a penalty weight for each hard constraint, after Nonobe
//! and Ibaraki. `docs/choices.md` lists every rule, and describes the method.

mod assignment;
mod calls;
mod candidates;
mod compile;
mod construct;
mod draw;
mod evaluate;
mod goals;
mod lagrangian;
mod level;
mod members;
mod model;
mod moves;
mod outcome;
mod parts;
mod penalties;
mod problem;
mod solve;
mod state;
mod statement;
mod steering;
mod table;
mod temperatures;
#[cfg(test)]
mod tests;

pub use super::BrokenRule;
pub use outcome::{Answer, Outcome};
pub use statement::{Choices, Rule, Sums};

/// Stands for the option of an [optional](Choices::optional) item that takes none.
pub const UNASSIGNED: usize = usize::MAX;

/// The kinds of move, for [`Settings::schedule`](crate::problem::Settings::schedule).
pub const MOVES: &[&str] = moves::NAMES;
