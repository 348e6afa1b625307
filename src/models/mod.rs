//! Ready-made models: you state the problem, and they supply the search.
//!
//! They use only the public API of the core.

pub mod choices;
mod error;
mod lists;
mod phases;
pub mod sequences;

pub use error::ModelError;
