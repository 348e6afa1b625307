//! What is free on the two nodes of a server.
//!
//! A VM's node is numbered within the fleet, so only its parity counts here.

use super::case::Size;
use super::order::Guest;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rooms(pub [Size; 2]);

impl Rooms {
    /// What both nodes have.
    #[inline]
    pub fn shared(self) -> Size {
        self.0[0].least(self.0[1])
    }

    /// The largest size that fits at `node` on `width` nodes.
    #[inline]
    pub fn at(self, node: u32, width: u32) -> Size {
        self.0[node as usize % 2].least(self.0[(node + width - 1) as usize % 2])
    }

    #[inline]
    pub fn holds(self, guest: &Guest, node: u32) -> bool {
        self.at(node, guest.width).holds(guest.size)
    }

    #[inline]
    pub fn with(self, guest: &Guest, node: u32) -> Self {
        self.plus(-guest.size, node, guest.width)
    }

    #[inline]
    pub fn without(self, guest: &Guest, node: u32) -> Self {
        self.plus(guest.size, node, guest.width)
    }

    #[inline]
    pub fn plus(self, amount: Size, node: u32, width: u32) -> Self {
        // Which nodes a VM takes is hard to predict, so nothing branches on that.
        let on = |side: u32| {
            let is_taken = i16::from((width == 2) | (node % 2 == side));
            Size { memory: amount.memory * is_taken, cores: amount.cores * is_taken }
        };
        Self([self.0[0] + on(0), self.0[1] + on(1)])
    }
}
