//! The command line. Every tool is generic over the contract, through an [`Entry`].
//!
//! What is public here is for the `lehr` binary and the expansion of [`main!`](crate::main) only.

mod bench;
mod check;
mod cli;
mod clock;
mod config;
mod entry;
mod files;
mod flatten;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod generate;
mod new;
mod progress;
mod replay;
mod report;
mod solve;
mod sources;
mod stored;
#[cfg(test)]
mod tests;
mod text;
mod tune;

use crate::problems;
pub use entry::Entry;
pub use include_dir;
pub use sources::OwnCrate;
use std::process::ExitCode;

/// The one table that names the built-in problems.
fn built_in() -> Vec<Entry> {
    vec![
        Entry::anytime::<problems::vm::VmScheduling>(),
        Entry::anytime::<problems::messages::MessageScheduling>(),
        Entry::anytime::<problems::falafel::FalafelPacking>(),
        Entry::online::<problems::buffer::BufferSharing>(),
        Entry::exact::<problems::reservation::Reservation>(),
        Entry::exact::<problems::honey::Honey>(),
    ]
}

/// The command line with the built-in problems.
pub fn main() -> ExitCode {
    cli::main(&built_in(), None)
}

/// The command line with a user's problem, which is defined in `own`.
pub fn main_with(entry: Entry, own: &OwnCrate) -> ExitCode {
    cli::main(&[entry], Some(own))
}

/// The whole command line for your own problem. It evaluates to the exit code.
///
/// Write `lehr::main!(anytime MyProblem)` as the body of `fn main() -> ExitCode`, or `exact` or
/// `online` for the other shapes. The type must also implement [`Tooling`](crate::problem::Tooling).
/// The crate's `src` folder is embedded in the binary, for `flatten`.
#[macro_export]
macro_rules! main {
    ($shape:ident $problem:ty) => {{
        use $crate::tools::include_dir;
        static OWN: $crate::tools::OwnCrate = $crate::tools::OwnCrate {
            sources: include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
            manifest: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")),
        };
        $crate::tools::main_with($crate::tools::Entry::$shape::<$problem>(), &OWN)
    }};
}
