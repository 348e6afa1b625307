//! The tests that compile flat files and users' crates. They take minutes, so plain `cargo test`
//! leaves them out:
//!
//!     cargo test --test crates

mod flatten;
mod ordinary_rust;
mod own_problem;
#[path = "../support/mod.rs"]
mod support;
