//! What an attempt aims for.

use crate::fleet::rebalance::fleet::Rows;

/// What the hosts should be like in the end.
#[derive(Clone)]
pub struct Target {
    pub limits: Rows<i64>,
    /// A closed host takes no VM, and may keep those that the draft leaves on it.
    pub is_open: Vec<bool>,
}

impl Target {
    pub fn open_hosts(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.is_open).filter(|entry| *entry.1).map(|entry| entry.0)
    }
}
