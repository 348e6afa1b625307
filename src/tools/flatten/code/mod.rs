//! Rust code as a flat list of tokens, each of which remembers where it came from.

pub mod cfg;
mod edits;
mod print;
mod token;

pub use edits::Edits;
pub use print::{Parsed, Text};
pub use token::{Code, Gap, Kind, SourceFile, Token, words_in};
