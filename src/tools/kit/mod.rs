//! What a binary needs to add commands that belong to no problem, as lehr's own does for fleets.
//!
//! Hand them to [`Program::with_commands`](crate::Program::with_commands). They use `clap` 4 and
//! `anyhow` 1.

mod run;

pub use super::shared::clock::ProcessClock;
pub use super::shared::config::add_toml;
pub use super::shared::files::tell;
pub use super::shared::report::Page;
pub use super::shared::text::plain_char;
pub use run::{Run, RunArgs};

use super::shared::files::Source;
use anyhow::Result;
use std::io::Read;
use std::path::Path;

/// A command beside the usual ones.
pub struct OwnCommand {
    /// Its name, help and flags.
    pub parser: fn() -> clap::Command,
    /// Carries it out.
    pub run: fn(&clap::ArgMatches, &ProcessClock) -> Result<()>,
}

/// Opens a file, or standard input for `-`. It also returns the name to use in messages.
pub fn open_input(path: &Path) -> Result<(String, impl Read + use<>)> {
    Source::open(path).map(|source| (source.name, source.stream))
}
