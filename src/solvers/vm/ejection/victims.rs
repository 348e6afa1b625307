//! Which VMs to eject for one that fits nowhere.

use super::EjectionSweep;
use crate::solvers::vm::case::{Size, Vm};
use crate::solvers::vm::fleet::Fleet;
use crate::solvers::vm::kernels;
use lehr::Rng;

/// Ejecting a VM costs its size × (1 + the first × its age) × (1 + the second × its failures).
/// Its age is how far the sweep has gone since, in the number of VMs that run at one time.
const AGE_WEIGHT: f32 = 16.0;
const FAILURE_WEIGHT: f32 = 0.05;
/// Each server's costs are raised by a random share up to this.
const NOISE: f32 = 0.03;
/// So many of a server's last VMs are tried alone and in pairs.
const PAIRED: usize = 8;
/// Earlier ones are looked at up to this age, or for as long as there is no way at all.
const OLDEST: f32 = 0.25;

/// A VM on a server.
#[derive(Clone, Copy)]
pub struct Resident {
    vm: Vm,
    pub index: u32,
    node: u32,
    /// Its turn in the sweep, or 0 if it runs at the peak: it then reaches far to both sides.
    pub turn: u32,
    /// What ejecting it costs, but for its age.
    weight: f32,
}

/// A VM that might be ejected, and what that costs.
type Victim<'a> = (&'a Resident, f32);

impl EjectionSweep<'_> {
    pub(super) fn resident(&self, index: u32, node: usize) -> Resident {
        let (vm, turn) = (self.timeline.vms[index as usize], self.sweep.turns[index as usize]);
        let size = (self.timeline.capacity.share_of(vm.size) * vm.width as i32) as f32;
        Resident {
            vm,
            index,
            node: node as u32,
            turn: if (turn as usize) < self.sweep.at_peak { 0 } else { turn },
            weight: size * (1.0 + FAILURE_WEIGHT * f32::from(self.failures[index as usize])),
        }
    }

    /// A node for `vm`, and the VMs that must leave its server.
    pub(super) fn cheapest_victims(&self, vm: &Vm, rng: &mut Rng) -> Option<(usize, Vec<u32>)> {
        let (fleet, bucket) = (&self.packing.fleet, self.sweep.entry_bucket(vm));
        let mut best = Cheapest { fleet, vm, bucket, cost: f32::MAX, found: None };
        let (column, mut victims) = (fleet.column(bucket as usize), Vec::new());
        let age_per_turn = 1.0 / self.sweep.at_peak as f32;
        for (server, residents) in self.residents.iter().enumerate() {
            let [first, second] = [2 * server, 2 * server + 1]
                .map(|node| self.timeline.capacity.share_of((column[node] - vm.size).shortfall()));
            let lack = if vm.width == 2 { first + second } else { first.min(second) } as f32;
            if lack >= best.cost {
                continue;
            }
            let noise = 1.0 + NOISE * rng.unit() as f32;
            victims.clear();
            for (position, resident) in residents.iter().rev().enumerate() {
                let age = (self.front as u32 - resident.turn) as f32 * age_per_turn;
                let factor = noise * (1.0 + AGE_WEIGHT * age);
                let is_too_old = position >= PAIRED && age > OLDEST && best.found.is_some();
                if is_too_old || factor * lack >= best.cost {
                    break;
                }
                let overlaps = resident.vm.start < vm.end && vm.start < resident.vm.end;
                if overlaps && factor * resident.weight < best.cost {
                    victims.push((resident, factor * resident.weight));
                }
            }
            best.try_server(server, &victims);
        }
        best.found
    }
}

/// The cheapest way so far to make room for a VM.
struct Cheapest<'a> {
    fleet: &'a Fleet,
    vm: &'a Vm,
    /// Where the sweep meets the VM. Most sets of victims fail there.
    bucket: u32,
    cost: f32,
    found: Option<(usize, Vec<u32>)>,
}

impl Cheapest<'_> {
    /// Tries the first `victims` alone and in pairs, and all of them up to each.
    fn try_server(&mut self, server: usize, victims: &[Victim]) {
        let mut total = 0.0;
        for (position, &victim) in victims.iter().enumerate() {
            total += victim.1;
            if position < PAIRED {
                self.try_set(server, &[victim]);
                victims[..position]
                    .iter()
                    .for_each(|&other| self.try_set(server, &[victim, other]));
            }
            if position > 1 && total < self.cost {
                self.try_set(server, &victims[..=position]);
            }
        }
    }

    #[inline]
    fn try_set(&mut self, server: usize, victims: &[Victim]) {
        let (cost, width) = (victims.iter().map(|victim| victim.1).sum(), self.vm.width as usize);
        if cost >= self.cost {
            return;
        }
        let column = self.fleet.column(self.bucket as usize);
        let has_room =
            |node: usize| column[node].holds(self.vm.size - freed(victims, node, self.bucket));
        let suits = |&first: &usize| {
            (first..first + width).all(has_room)
                && (first..first + width).all(|node| self.fits_for_life(node, victims))
        };
        if let Some(node) = (2 * server..2 * server + 2).step_by(width).find(suits) {
            self.cost = cost;
            self.found = Some((node, victims.iter().map(|victim| victim.0.index).collect()));
        }
    }

    fn fits_for_life(&self, node: usize, victims: &[Victim]) -> bool {
        let (row, mut rest) = (self.fleet.row(node), *self.vm);
        while let Some(start) = kernels::first_conflict(row, &rest).map(|bucket| bucket as u32) {
            // The victims free the same amounts until one of them starts or ends.
            let changes = victims.iter().flat_map(|victim| [victim.0.vm.start, victim.0.vm.end]);
            let end = changes.filter(|&bucket| bucket > start).fold(rest.end, u32::min);
            let size = rest.size - freed(victims, node, start);
            if kernels::first_conflict(row, &Vm { size, start, end, ..rest }).is_some() {
                return false;
            }
            rest.start = end;
        }
        true
    }
}

/// What `victims` take from `node` in `bucket`.
#[inline]
fn freed(victims: &[Victim], node: usize, bucket: u32) -> Size {
    let is_there = |victim: &&Victim| {
        let Resident { vm, node: home, .. } = victim.0;
        (vm.width == 2 || *home as usize == node) && vm.runs_at(bucket)
    };
    victims.iter().filter(is_there).fold(Size::ZERO, |sum, victim| sum + victim.0.vm.size)
}
