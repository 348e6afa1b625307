//! The contract that a problem fulfils, and the text formats that all problems share.
//!
//! A problem is one of [`Anytime`], [`Exact`], [`Online`] and [`Dialogue`]. That is what a judge runs.
//! `Tooling` adds what only the command line needs.

mod chart;
mod contract;
mod dialogue;
mod error;
#[cfg(not(feature = "cli"))]
pub(crate) mod flat;
#[doc(hidden)]
pub mod judge;
mod reader;
mod settings;
mod summary;
mod tooling;
mod writer;

pub use chart::Chart;
#[cfg(feature = "cli")]
pub(crate) use chart::{Mark, Series};
pub use contract::{Anytime, Exact, Online};
pub use dialogue::{Channel, Dialogue};
pub use error::{Error, ErrorKind, Result};
pub use judge::{run_dialogue, run_online};
pub use reader::Reader;
pub use settings::Settings;
pub use summary::Summary;
pub use tooling::Tooling;
pub use writer::Writer;
