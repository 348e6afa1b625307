//! What several commands need. Nothing here imports a command.

pub mod clock;
pub mod config;
pub mod entry;
pub mod files;
pub mod interrupt;
pub mod progress;
pub mod report;
pub mod shell;
pub mod sources;
pub mod stored;
pub mod text;

pub use entry::Entry;
pub use sources::OwnCrate;
