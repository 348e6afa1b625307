//! The built-in problems, one folder each.

pub mod messages;
mod simd;
pub mod vm;
