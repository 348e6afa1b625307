//! Scheduling from plain data: tasks, machines, resources and calendars.
//!
//! State the work in a [`Scheduling`], and call [`solve`](Scheduling::solve). Here two orders are
//! each sawn and then drilled:
//!
//! ```
//! use lehr::models::scheduling::Scheduling;
//! use lehr::models::{Solved, Status};
//! use lehr::{Budget, Search};
//!
//! let mut shop = Scheduling::default();
//! let [saw, drill] = ["saw", "drill"].map(|name| shop.add_machine(name));
//! for (order, sawing, drilling) in [("table", 40, 10), ("shelf", 15, 30)] {
//!     let [cut, bore] = ["cut", "bore"].map(|step| shop.add_task(format!("{step} {order}")));
//!     shop.add_mode(cut, Some(saw), sawing);
//!     shop.add_mode(bore, Some(drill), drilling);
//!     shop.add_precedence(cut, bore);
//! }
//!
//! let plan = shop.solve(&mut Search::new(Budget::iterations(1000), 1))?;
//! assert_eq!((plan.makespan, plan.status()), (65, Status::Optimal));
//! assert_eq!(plan.slots[0].start, 15);
//! # Ok::<(), lehr::models::ModelError>(())
//! ```
//!
//! The search anneals a list of the tasks, which a serial decoder turns into a schedule. For the
//! makespan on machines alone, it is a tabu search on the disjunctive graph.

mod bound;
mod calendar;
mod check;
mod decoder;
mod dispatch;
mod graph;
mod list;
mod list_moves;
mod plan;
mod problem;
mod scales;
mod solve;
mod statement;
mod tabu;
#[cfg(test)]
mod tests;
mod timelines;
mod validate;

pub use plan::{Plan, Slot};
pub use statement::{Machine, Mode, Period, Precedence, Resource, Scheduling, Task, Weights};

/// The kinds of move, for [`Settings::schedule`](crate::problem::Settings::schedule).
pub const MOVES: &[&str] = list_moves::MOVE_NAMES;
