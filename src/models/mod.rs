//! Ready-made models: you state the problem, and they supply the search.
//!
//! They use only the public API of the core. Each one's outcome answers the questions of [`Solved`].

mod checks;
pub mod choices;
mod deadline;
mod driver;
mod error;
mod lists;
pub mod routing;
pub mod scheduling;
pub mod sequences;
mod solved;
mod statistics;
#[cfg(test)]
mod tests;

pub use error::ModelError;
pub use solved::{BrokenRule, Solved, Status};
pub use statistics::{Phase, Statistics};
