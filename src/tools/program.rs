//! A binary's problems and commands, and the macros that list them.

use super::cli;
use super::kit::OwnCommand;
use super::shared::{Entry, OwnCrate};
use std::process::ExitCode;

/// The command line for a list of problems. [`program!`](crate::program) makes one.
pub struct Program {
    pub(super) entries: Vec<Entry>,
    pub(super) commands: &'static [OwnCommand],
    pub(super) own: &'static OwnCrate,
}

impl Program {
    #[doc(hidden)]
    pub fn new(entries: Vec<Entry>, own: &'static OwnCrate) -> Self {
        Self { entries, commands: &[], own }
    }

    /// Adds commands that belong to no problem.
    ///
    /// A flattened file has no commands, so put this call under a `cfg` that it leaves out.
    #[must_use]
    pub fn with_commands(self, commands: &'static [OwnCommand]) -> Self {
        Self { commands, ..self }
    }

    /// Does what the arguments of the process say.
    pub fn run(self) -> ExitCode {
        cli::main(&self.entries, self.commands, self.own)
    }
}

/// The whole command line for your own problem. It evaluates to the exit code.
///
/// Write `lehr::main!(anytime MyProblem)` as the last line of `fn main() -> ExitCode`, or `exact`,
/// `online` or `dialogue` for the other shapes. The type must also implement
/// [`Tooling`](crate::problem::Tooling). List several problems with commas between them, and
/// `--problem` chooses. The crate's `src` folder is embedded in the binary, for `flatten`.
#[macro_export]
macro_rules! main {
    ($($shape:ident $problem:ty),+ $(,)?) => {
        $crate::program!($($shape $problem),+).run()
    };
}

/// The same as [`main!`](crate::main), but it evaluates to a [`Program`] that has yet to be run.
#[macro_export]
macro_rules! program {
    ($($shape:ident $problem:ty),+ $(,)?) => {{
        use $crate::tools::include_dir;
        static OWN: $crate::tools::OwnCrate = $crate::tools::OwnCrate {
            sources: include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"),
            manifest: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")),
            folder: env!("CARGO_MANIFEST_DIR"),
            binary: option_env!("CARGO_BIN_NAME"),
        };
        $crate::Program::new(vec![$($crate::tools::Entry::$shape::<$problem>()),+], &OWN)
    }};
}
