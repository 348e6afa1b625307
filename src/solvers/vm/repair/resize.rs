//! The moves that add overload or servers: admitting a VM, and opening or closing a server.

use super::Move;
use super::state::{Repair, SERVER_COST, WAITING_COST};

/// The most servers that are compared to find one to close.
const CLOSING_CANDIDATES: usize = 256;

impl Repair<'_> {
    /// A waiting VM goes where the sweep would put it, or else on the spare server.
    pub(super) fn admission(&self, index: u32) -> (Move, i64) {
        let (vm, spare) = (&self.task.timeline.vms[index as usize], self.spare());
        match self.task.sweep.choose(&self.fleet, vm, 0..spare) {
            Some(node) => (Move::Admit(node), -WAITING_COST),
            None => (Move::Admit(spare), self.change(spare, &vm.emptied(), vm) - WAITING_COST),
        }
    }

    /// Opens the spare server if a sweep is too slow, and can still beat the best answer then.
    pub(super) fn opening(&self) -> Option<(Move, i64)> {
        let has_server_left = self.closings == 0 && self.open.len() + 1 < self.task.to_beat;
        if !has_server_left || !self.pace.wants_opening() {
            return None;
        }
        let blocker = self.blocker();
        Some((
            Move::OpenSpare,
            SERVER_COST + self.change(self.spare(), &blocker, &blocker.emptied()),
        ))
    }

    /// Closes the least loaded of the servers that were opened last.
    pub(super) fn closing(&self) -> Option<(Move, i64)> {
        let blocker = self.blocker();
        let overload = |position: usize| {
            self.change(2 * self.open[position] as usize, &blocker.emptied(), &blocker)
        };
        let positions = (0..self.open.len()).rev().take(CLOSING_CANDIDATES);
        let (overload, position) =
            positions.map(|position| (overload(position), position)).min()?;
        Some((Move::Close(position), overload - SERVER_COST))
    }
}
