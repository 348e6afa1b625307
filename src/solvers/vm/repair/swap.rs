//! Exchanges a VM of an overloaded node for another.

use super::state::Repair;
use super::{Cell, Move};
use crate::solvers::vm::case::{Guest, Size, Vm};
use crate::solvers::vm::kernels::{self, Wanted};
use lehr::Rng;

/// The share of swaps that seek a partner by its lifetime, and not by the room on its node.
const BY_LIFETIME: f64 = 0.5;
/// One swap looks at so many nodes with room, or with few VMs to a node at enough for so many pairs.
const ROOMY_NODES: usize = 4;
const ROOMY_PAIRS: usize = 128;

/// The best swap so far for one overloaded cell.
struct Swaps<'a> {
    repair: &'a Repair<'a>,
    cell: Cell,
    column: &'a [Size],
    penalty: Size,
    best: Option<Move>,
    /// What a swap must beat.
    limit: i64,
}

impl Repair<'_> {
    pub(super) fn swap(&self, cell: Cell, limit: i64, rng: &mut Rng) -> Option<(Move, i64)> {
        let (column, penalty) =
            (self.fleet.column(cell.bucket), self.penalties.row(cell.node)[cell.bucket]);
        let mut swaps = Swaps { repair: self, cell, column, penalty, best: None, limit };
        if rng.chance(BY_LIFETIME) {
            swaps.try_similar_lifetimes(self.culprit(cell, rng)?, rng);
        } else {
            swaps.try_roomy_nodes(rng);
        }
        Some((swaps.best?, swaps.limit))
    }
}

impl Swaps<'_> {
    /// Partners are the VM's neighbours in the sweep, wherever they run.
    fn try_similar_lifetimes(&mut self, ours: Guest, rng: &mut Rng) {
        let (sweep, count) = (self.repair.task.sweep, self.repair.task.params.swap_partners);
        let turn = sweep.turns[ours.index as usize] as usize;
        let first = turn.saturating_sub(rng.below(count));
        for theirs in sweep.order[first..].iter().take(count) {
            let home = self.repair.homes[theirs.index as usize];
            // Of two nodes, a fixed one is enough: the next partner's may be the other.
            let side = theirs.index % theirs.vm.width;
            self.try_pair(&ours, theirs, (home + side) as usize);
        }
    }

    /// Partners are all VMs of a few nodes that have room for some of the overload.
    fn try_roomy_nodes(&mut self, rng: &mut Rng) {
        let (repair, Cell { node, bucket }) = (self.repair, self.cell);
        let ours: Vec<&Guest> = repair.running(node, bucket).collect();
        for _ in 0..ROOMY_NODES.max(ROOMY_PAIRS / ours.len().max(1).pow(2)) {
            let size = self.column[node].shortfall().scaled(rng.unit() as f32);
            let wanted = Wanted { size, ..Wanted::default() };
            let find = |nodes| kernels::next_candidate([self.column; 2], nodes, &wanted, 1);
            let first = rng.below(repair.guests.len());
            if let Some((other, _)) = find(first..repair.guests.len()).or_else(|| find(0..first)) {
                for theirs in repair.running(other, bucket) {
                    for ours in &ours {
                        self.try_pair(ours, theirs, other);
                    }
                }
            }
        }
    }

    /// Most pairs fail in the overloaded bucket itself, which is cheap to see.
    #[inline]
    fn try_pair(&mut self, ours: &Guest, theirs: &Guest, other: usize) {
        let is_present = theirs.vm.runs_at(self.cell.bucket as u32);
        let gain = ours.vm.size - if is_present { theirs.vm.size } else { Size::ZERO };
        let (here, there) = (self.column[self.cell.node], self.column[other]);
        let estimate = ((here + gain).shortfall() - here.shortfall()).dot(self.penalty)
            + ((there - gain).shortfall() - there.shortfall()).dot(self.repair.penalties.base);
        if (estimate <= 0) & (gain != Size::ZERO) {
            self.weigh(ours, theirs, other, estimate);
        }
    }

    /// Looks at the ends of both lifetimes, and only then at every bucket.
    #[inline(never)]
    fn weigh(&mut self, ours: &Guest, theirs: &Guest, other: usize, mut estimate: i32) {
        let (repair, node) = (self.repair, self.cell.node);
        let sides = ours.vm.width.max(theirs.vm.width) as usize;
        if other == node || sides == 2 && other / 2 == node / 2 {
            return;
        }
        let exchanges = [(node, &ours.vm, &theirs.vm), (other, &theirs.vm, &ours.vm)];
        for (node, leaving, coming) in exchanges {
            for bucket in [coming.start, coming.end - 1] {
                if !leaving.runs_at(bucket) {
                    let free = repair.fleet.row(node)[bucket as usize];
                    estimate += (free - coming.size).shortfall().dot(repair.penalties.base);
                }
            }
            if estimate > 0 {
                return;
            }
        }
        let mut delta = 0;
        for (node, leaving, coming) in exchanges {
            for side in 0..sides {
                let on_side = |vm: &Vm| if side < vm.width as usize { *vm } else { vm.emptied() };
                delta += repair.node_change(node ^ side, &on_side(leaving), &on_side(coming));
            }
            // Only a node with overload has any to lose.
            if delta >= self.limit && (node == other || !repair.is_hot(other)) {
                return;
            }
        }
        let first_node = |node: usize, vm: &Vm| node - node % vm.width as usize;
        let (to, back) = (first_node(other, &ours.vm), first_node(node, &theirs.vm));
        if repair.fleet.can_bear(&ours.vm, to) && repair.fleet.can_bear(&theirs.vm, back) {
            self.best = Some(Move::Swap([(ours.index, to), (theirs.index, back)]));
            self.limit = delta;
        }
    }
}
