//! The command line. Every tool is generic over the contract, through an [`Entry`].
//!
//! What is public here is only for the expansion of [`main!`](crate::main), and for lehr's own
//! binary and tests.

mod bench;
mod check;
mod cli;
mod flatten;
mod generate;
pub mod harness;
#[allow(missing_docs)]
pub mod kit;
mod new;
mod project_file;
mod shared;
mod solve;
mod tune;

pub use cli::main;
pub use include_dir;
pub use shared::{Entry, OwnCrate};

/// The whole command line for your own problem. It evaluates to the exit code.
///
/// Write `lehr::main!(anytime MyProblem)` as the last line of `fn main() -> ExitCode`, or `exact`,
/// `online` or `dialogue` for the other shapes. The type must also implement
/// [`Tooling`](crate::problem::Tooling). List several problems with commas between them, and
/// `--problem` chooses. The crate's `src` folder is embedded in the binary, for `flatten`.
#[macro_export]
macro_rules! main {
    (@commands $commands:expr, $($shape:ident $problem:ty),+ $(,)?) => {{
        use $crate::tools::include_dir;
        static OWN: $crate::tools::OwnCrate = $crate::tools::OwnCrate {
            sources: include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
            manifest: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")),
            folder: env!("CARGO_MANIFEST_DIR"),
            binary: option_env!("CARGO_BIN_NAME"),
        };
        $crate::tools::main(&[$($crate::tools::Entry::$shape::<$problem>()),+], $commands, &OWN)
    }};
    ($($shape:ident $problem:ty),+ $(,)?) => {
        $crate::main!(@commands &[], $($shape $problem),+)
    };
}
