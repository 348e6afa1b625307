//! The built-in problems, one folder each.

pub mod buffer;
pub mod falafel;
pub mod honey;
pub mod messages;
pub mod reservation;
mod simd;
pub mod vm;
