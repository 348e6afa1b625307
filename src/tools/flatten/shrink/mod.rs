//! Making the bundled code as small as it must be, with the compiler as the judge of each step.

mod aliases;
mod constants;
mod merge;
mod messages;
mod module_paths;
mod pack;
mod prune;
mod reach;
mod rename;
mod repair;
mod short_names;
mod shorten;

pub use messages::with_short_messages;
pub use pack::packed;
pub use prune::{pruned_by_compiler, pruned_by_name, without_debug_assertions};
pub use shorten::shortened;
