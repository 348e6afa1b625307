//! How a command ends.

use super::shared::files;
use crate::problem::{self, ErrorKind};
use std::io;
use std::process::ExitCode;

/// Tells the error, if there is one.
pub fn code(done: anyhow::Result<()>) -> ExitCode {
    let Err(error) = done else { return ExitCode::SUCCESS };
    let kind = error.chain().find_map(|cause| {
        let io = cause.downcast_ref::<io::Error>().map(|error| ErrorKind::Io(error.kind()));
        io.or(cause.downcast_ref::<problem::Error>().map(problem::Error::kind))
    });
    if kind == Some(ErrorKind::Io(io::ErrorKind::BrokenPipe)) {
        return ExitCode::SUCCESS;
    }
    files::tell(format!("error: {error:#}"));
    ExitCode::from(if kind == Some(ErrorKind::BrokenRule) { 1 } else { 2 })
}
