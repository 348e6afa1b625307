//! The command line, which [`main!`](crate::main) runs, and the `kit` for adding commands to it.
// Without `tools`, what only the other commands use is left over.
#![cfg_attr(not(feature = "tools"), allow(dead_code))]

#[cfg(feature = "tools")]
mod bench;
mod check;
#[cfg(feature = "tools")]
mod cli;
mod exit;
#[cfg(feature = "tools")]
mod flatten;
mod generate;
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod harness;
#[cfg(feature = "tools")]
pub mod kit;
mod lean;
#[cfg(feature = "tools")]
mod new;
pub(crate) mod program;
#[cfg(feature = "tools")]
mod project_file;
#[cfg(feature = "tools")]
mod remote;
mod shared;
mod solve;
#[cfg(feature = "tools")]
mod tune;

// The macros expand to these.
#[doc(hidden)]
pub use {include_dir, shared::Entry, shared::OwnCrate, shared::sources::LEHR};
