//! Source files that travel inside the binary, so that no checkout is needed.

use include_dir::{Dir, include_dir};

/// lehr's own `src` folder.
pub static LEHR: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/src");

/// The crate that calls [`main!`](crate::main), as that macro captures it.
pub struct OwnCrate {
    /// Its `src` folder.
    pub sources: Dir<'static>,
    /// Its `Cargo.toml`.
    pub manifest: &'static str,
    /// Where it was when it was built.
    pub folder: &'static str,
    /// The name of the binary, unless the call is in a library.
    pub binary: Option<&'static str>,
}
