//! The contract that a problem fulfils, and the text formats that all problems share.
//!
//! A problem is one of [`Anytime`], [`Exact`] and [`Online`]. That is what a judge runs.
//! `Tooling` adds what only the command line needs.

#[cfg(feature = "tools")]
mod chart;
mod contract;
mod error;
#[doc(hidden)]
pub mod judge;
mod reader;
mod settings;
mod summary;
#[cfg(feature = "tools")]
mod tooling;
mod writer;

#[cfg(feature = "tools")]
pub use chart::Chart;
#[cfg(feature = "tools")]
pub(crate) use chart::Mark;
pub use contract::{Anytime, Exact, Online};
pub use error::{Error, ErrorKind, Result};
pub use reader::Reader;
pub use settings::Settings;
pub use summary::Summary;
#[cfg(feature = "tools")]
pub use tooling::Tooling;
pub use writer::Writer;
