//! The generic local-search core. It knows no problem and does no I/O.
//!
//! Implement [`Model`], then hand it to [`Search::anneal`]. `walk.rs` has the loop.

mod acceptance;
mod allocation;
mod audit;
mod batch;
mod budget;
mod calibrate;
mod cooling;
mod cost;
mod model;
mod observe;
mod rng;
mod run;
mod schedule;
mod selection;
mod stall;
mod stats;
mod threads;
mod tracker;
mod verify;
mod walk;

pub use budget::{Budget, StopHandle};
pub use cost::{Cost, Goal};
pub use model::{Model, Step};
pub use observe::Sample;
pub use rng::Rng;
pub use run::{Outcome, Search};
pub use schedule::{Acceptance, BadTemperature, Cooling, OnStall, Schedule, Temperatures};
pub use stats::MoveStats;
pub use tracker::Drift;
pub use verify::Mismatch;

#[cfg(test)]
mod tests;
