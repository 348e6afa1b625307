//! The command line, which [`main!`](crate::main) runs, and the [`kit`] for adding commands to it.

mod bench;
mod check;
mod cli;
mod flatten;
mod generate;
#[doc(hidden)]
pub mod harness;
pub mod kit;
mod new;
pub(crate) mod program;
mod project_file;
mod shared;
mod solve;
mod tune;

// The macros expand to these.
#[doc(hidden)]
pub use {include_dir, shared::Entry, shared::OwnCrate};
