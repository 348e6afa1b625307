//! The generic local-search core. It knows no problem and does no I/O.
//!
//! Implement [`Model`], then hand it to [`Search::anneal`]. `walk.rs` has the loop.
//!
//! `#[cfg(not(unused = "word"))]` marks what `lehr flatten` leaves out if neither a solver nor its
//! config has that word. Every ordinary build has all of it.

mod acceptance;
mod budget;
mod calibrate;
mod cost;
mod curve;
mod ledger;
mod mix;
mod model;
mod rng;
mod run;
mod schedule;
mod stall;
mod team;
mod verify;
mod walk;
mod watch;

pub use budget::Budget;
pub use cost::{Cost, Goal};
pub use ledger::Drift;
pub use mix::MoveStats;
pub use model::{Model, Step};
pub use rng::Rng;
pub use run::{Outcome, Search};
pub use schedule::{Acceptance, BadTemperature, Cooling, OnStall, Schedule, Temperatures};
pub use verify::Mismatch;
pub use watch::Sample;

#[cfg(test)]
mod tests;
