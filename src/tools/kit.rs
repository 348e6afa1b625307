//! What a binary needs to add commands that belong to no problem, as lehr's own does for fleets.

pub use super::shared::clock::{Limit, LimitArgs, ProcessClock};
pub use super::shared::config::add_toml;
pub use super::shared::files::{Destination, Source, is_same, tell};
pub use super::shared::progress::Monitor;
pub use super::shared::report::Page;
pub use super::shared::text::plain_char;

/// A command beside the usual ones.
pub struct OwnCommand {
    /// Its name, help and flags.
    pub parser: fn() -> clap::Command,
    /// Carries it out.
    pub run: fn(&clap::ArgMatches, &ProcessClock) -> anyhow::Result<()>,
}
