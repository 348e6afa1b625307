//! Moves a VM from an overloaded node to another.

use super::state::Repair;
use super::{Cell, Move};
use crate::solvers::vm::case::{Guest, Vm};
use crate::solvers::vm::kernels::{self, Wanted};
use lehr::Rng;

/// How many nodes a migration scans on either side of a random one.
const REACH: usize = 8192;
/// The buckets on either side of an overload in which a target is tried first.
const NEAR: u32 = 8;
/// A target may lack a share of the VM's size: a uniform number to this power.
const LACK_POWER: i32 = 4;

impl Repair<'_> {
    /// One of the VMs that make up an overload.
    pub(super) fn culprit(&self, cell: Cell, rng: &mut Rng) -> Option<Guest> {
        let running = || self.running(cell.node, cell.bucket);
        running().nth(rng.below(running().count())).copied()
    }

    /// The best of a few nodes that have room for all or much of a VM in two of its buckets.
    pub(super) fn migration(
        &self,
        cell: Cell,
        mut limit: i64,
        rng: &mut Rng,
    ) -> Option<(Move, i64)> {
        let Guest { index, vm } = self.culprit(cell, rng)?;
        let home = self.homes[index as usize] as usize;
        let size = vm.size.scaled(1.0 - (rng.unit() as f32).powi(LACK_POWER));
        let wanted = Wanted { size, both_nodes: vm.width == 2, ..Wanted::default() };
        let buckets = [cell.bucket, rng.between(vm.start as usize, vm.end as usize - 1)];
        let columns = buckets.map(|bucket| self.fleet.column(bucket));
        let relief = self.change(home, &vm, &vm.emptied());
        // Most targets cost too much in the buckets around the overload alone.
        let now = cell.bucket as u32;
        let near =
            Vm { start: vm.start.max(now.saturating_sub(NEAR)), end: vm.end.min(now + NEAR), ..vm };
        let (first, end) = (2 * rng.below(self.guests.len() / 2), self.guests.len());
        let (mut best, mut tries) = (None, self.task.params.migration_targets);
        for mut nodes in [first..end.min(first + REACH), first.saturating_sub(REACH)..first] {
            while tries > 0 && limit > relief {
                let Some((to, _)) = kernels::next_candidate(columns, nodes.clone(), &wanted, 1)
                else {
                    break;
                };
                (nodes.start, tries) = (to + vm.width as usize, tries - 1);
                if relief + self.change(to, &near.emptied(), &near) >= limit {
                    continue;
                }
                let delta = relief + self.change(to, &vm.emptied(), &vm);
                if delta < limit && to != home && self.fleet.can_bear(&vm, to) {
                    (best, limit) = (Some(Move::Migrate(index, to)), delta);
                }
            }
        }
        Some((best?, limit))
    }
}
