//! The settings of a beam search.

/// How to search. By default the budget sets the width, within 256 MiB.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many states each depth keeps. The beam is narrower only where the budget or the memory
    /// would run out. With `None`, it is as wide as they allow.
    pub width: Option<usize>,
    /// How many children of one state may be kept. A limit keeps the beam varied.
    pub children_per_parent: Option<usize>,
    /// The memory for the states, the candidates and their actions. At most 4096 is used.
    pub memory_mib: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { width: None, children_per_parent: None, memory_mib: 256 }
    }
}

impl Options {
    /// A beam of a fixed width. With `usize::MAX`, it tries every state that fits the memory.
    pub fn with_width(width: usize) -> Self {
        Self { width: Some(width), ..Self::default() }
    }
}
