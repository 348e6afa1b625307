//! What can go wrong with a case, an answer or a setting.

use std::{fmt, io};

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a setting cannot be understood.
    Malformed,
    /// An answer can be read, but breaks a rule of the problem.
    BrokenRule,
    /// Reading or writing failed.
    Io(io::ErrorKind),
}

/// One line that says where something is wrong, and why.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    is_unsupported: bool,
}

impl Error {
    /// An error about a file or a setting that cannot be understood.
    pub fn malformed(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Malformed, message.to_string())
    }

    /// An error about an answer that breaks a rule.
    pub fn broken_rule(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::BrokenRule, message.to_string())
    }

    /// Its class.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The error of an optional method that a problem does not implement.
    pub(crate) fn unsupported(message: &str) -> Self {
        let mut error = Self::malformed(message);
        error.0.is_unsupported = true;
        error
    }

    #[cfg(feature = "cli")]
    pub(crate) fn is_unsupported(&self) -> bool {
        self.0.is_unsupported
    }

    pub(super) fn io(kind: io::ErrorKind, message: String) -> Self {
        Self::new(ErrorKind::Io(kind), message)
    }

    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, is_unsupported: false }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::io(error.kind(), format!("cannot write the output: {error}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
