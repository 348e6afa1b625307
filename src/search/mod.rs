//! The generic local-search core. It knows no problem and does no I/O.
//!
//! Implement [`Model`], then hand it to [`Search::anneal`].

mod acceptance;
mod budget;
mod calibrate;
mod cost;
mod mix;
mod model;
mod rng;
mod run;
mod schedule;
mod team;
mod verify;
mod walk;

pub use budget::Budget;
pub use cost::{Cost, Goal};
pub use mix::MoveStats;
pub use model::{Model, Step};
pub use rng::Rng;
pub use run::{Outcome, Sample, Search};
pub use schedule::{Acceptance, Cooling, Schedule};
pub use verify::Mismatch;

#[cfg(test)]
mod tests;
