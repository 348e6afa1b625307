//! Source files that travel inside the binary, so that no checkout is needed.

use include_dir::{Dir, include_dir};

/// This crate's own `src` folder.
pub(super) static LEHR: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/src");

/// A user's crate, as [`main!`](crate::main) captures it.
pub struct OwnCrate {
    /// Its `src` folder.
    pub sources: Dir<'static>,
    /// Its `Cargo.toml`.
    pub manifest: &'static str,
}
