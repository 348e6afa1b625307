//! Vehicle routing from plain data: jobs, shipments, vehicles and matrices.
//!
//! State a day in a [`Routing`], and call [`solve`](Routing::solve). Here one of two vans serves
//! three addresses along a street, and a fourth parcel is too heavy for either:
//!
//! ```
//! use lehr::models::routing::{Matrix, Reason, Routing, Stop};
//! use lehr::{Budget, Search};
//!
//! let mut day = Routing::new(Matrix::from_fn(5, |from, to| 60 * from.abs_diff(to) as u32));
//! for _ in 0..2 {
//!     let van = day.add_vehicle(Some(0), Some(0));
//!     van.capacity = vec![10];
//!     van.costs.fixed = 1000.0;
//! }
//! for (place, weight) in [(1, 4), (2, 3), (3, 3), (4, 11)] {
//!     day.add_job(place).delivery = vec![weight];
//! }
//!
//! let plan = day.solve(&mut Search::new(Budget::iterations(10_000), 1))?;
//! assert_eq!((plan.routes.len(), plan.cost), (1, 1360.0));
//! assert_eq!((plan.unassigned[0].stop, plan.unassigned[0].reason), (Stop::Job(3), Reason::Capacity));
//! # Ok::<(), lehr::models::ModelError>(())
//! ```
//!
//! The day is compiled to rules for the [sequences](super::sequences) model. With the feature
//! `vroom`, the module of that name reads and writes VROOM's JSON.

mod clocks;
mod full;
mod matrix;
mod network;
mod plan;
mod replay;
mod solve;
mod statement;
mod tasks;
#[cfg(test)]
mod tests;
mod timetable;
mod trip;
mod validate;
#[cfg(feature = "vroom")]
pub mod vroom;

pub use matrix::Matrix;
pub use plan::{Plan, Reason, Route, Step, Stop, Unassigned};
pub use statement::{Break, Costs, Job, Profile, Routing, Shipment, Task, Vehicle, Window};
