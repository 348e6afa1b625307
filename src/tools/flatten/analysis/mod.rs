//! What the code defines, and what each of its words refers to.

mod captures;
mod outline;
mod references;
mod words;

pub use outline::{Import, Role, Sort};
pub use references::{Analysis, References};
pub use words::Local;
