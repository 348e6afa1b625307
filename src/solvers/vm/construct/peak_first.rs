//! Fills servers to the brim with what runs at the peak, then sweeps outward in time.
//!
//! VMs of similar lifetime share a server, so servers empty out whole on either side of the peak.

use super::exact_fill::Filler;
use super::order::sorted;
use super::{Constructor, Packing, best_node};
use crate::solvers::vm::case::{Guest, Vm};
use crate::solvers::vm::fleet::{Fleet, NOWHERE};
use crate::solvers::vm::kernels;
use lehr::{Budget, Search};
use std::ops::Range;

/// The points of a VM's life at which the sweep scores a node.
const LOOKAHEAD: [f32; 3] = [0.0, 0.15, 0.5];
/// The share of a sweep's work that is the same for each VM.
const PLAIN_WORK: f64 = 0.35;
/// The rest grows as the load to this power.
const HARDNESS_POWER: i32 = 80;
/// A class of sizes has one width, and one binary order of magnitude of memory and of cores.
const MAGNITUDES: usize = 16;
const CLASSES: usize = 2 * MAGNITUDES * MAGNITUDES;
/// The servers that are filled, or VMs that are placed, between two readings of the clock.
const CLOCK_INTERVAL: usize = 16;

/// The order in which VMs are placed. Neighbours in it have similar lifetimes.
pub struct Sweep {
    peak: u32,
    /// What runs at the peak, then what follows it by start, then what precedes it by end, backward.
    pub order: Vec<Guest>,
    /// Each VM's position in that order.
    pub turns: Vec<u32>,
    /// How many VMs run at the peak.
    pub at_peak: usize,
    /// Those VMs with their nodes, server by server, as far as the constructor's servers hold them.
    peak_homes: Vec<(u32, usize)>,
}

impl Sweep {
    /// The one of `nodes` on which `vm` fits and spoils the least room, and how much.
    pub fn choose(&self, fleet: &Fleet, vm: &Vm, nodes: Range<usize>) -> Option<(usize, i32)> {
        let entry = self.entry_bucket(vm);
        let columns = LOOKAHEAD.map(|share| {
            let ahead = |start: u32| (share * (vm.end - start) as f32) as u32;
            let bucket =
                if vm.end <= self.peak { entry - ahead(vm.start) } else { entry + ahead(entry) };
            fleet.column(bucket as usize)
        });
        let next = |nodes, limit| kernels::next_least_spoiling(columns, nodes, vm, limit);
        let fits = |node| fleet.conflict(vm, node).is_none();
        best_node(vm, nodes, i32::MIN, next, fits)
    }

    /// The bucket of `vm`'s life that is nearest to the peak, where the sweep meets it.
    pub fn entry_bucket(&self, vm: &Vm) -> u32 {
        self.peak.clamp(vm.start, vm.end - 1)
    }
}

impl Constructor<'_> {
    /// Best for many flavours, and for a steady load.
    pub fn peak_first(&self, sweep: &Sweep, search: &mut Search) -> Option<Packing> {
        let packing = self.fill_peak(sweep, self.most_servers, search.budget())?;
        let indexes = sweep.order.iter().map(|guest| guest.index);
        let waiting: Vec<u32> =
            indexes.filter(|&index| packing.homes[index as usize] == NOWHERE).collect();
        self.place_all(packing, &waiting, search, |fleet, vm, nodes| sweep.choose(fleet, vm, nodes))
    }

    pub fn sweep(&self, budget: &mut Budget) -> Option<Sweep> {
        let vms = &self.timeline.vms;
        let peak =
            (0..self.loads.len()).max_by(|&a, &b| self.loads[a].total_cmp(&self.loads[b]))? as u32;
        let (at_peak, others): (Vec<u32>, Vec<u32>) =
            (0..vms.len() as u32).partition(|&index| vms[index as usize].runs_at(peak));
        let mut order = self.peak_queue(at_peak, budget)?;
        let at_peak = order.len();
        order.extend(self.outward(peak, others, budget)?);
        let mut turns = vec![0; vms.len()];
        for (turn, &index) in (0..).zip(&order) {
            turns[index as usize] = turn;
        }
        let guest = |&index: &u32| Guest { index, vm: vms[index as usize] };
        let order: Vec<Guest> = order.iter().map(guest).collect();
        let peak_homes = self.peak_homes(peak as usize, &order[..at_peak], budget)?;
        Some(Sweep { peak, order, turns, at_peak, peak_homes })
    }

    fn peak_homes(
        &self,
        peak: usize,
        queue: &[Guest],
        budget: &mut Budget,
    ) -> Option<Vec<(u32, usize)>> {
        let mut filler = Filler::new(self.timeline, peak, queue, self.style.reserve, budget);
        let mut homes = Vec::new();
        for server in 0..self.most_servers {
            if server % CLOCK_INTERVAL == 0 && budget.out_of_time() {
                return None;
            }
            let Some(guests) = filler.next_server() else { break };
            homes.extend(guests.into_iter().map(|(index, side)| (index, 2 * server + side)));
        }
        Some(homes)
    }

    /// For each turn of a sweep and for its end, the share of the work that is expected before it.
    /// Ejections are needed only where the load is near the peak.
    pub fn work_before(&self, sweep: &Sweep) -> Vec<f32> {
        let hardness: Vec<f64> =
            self.loads.iter().map(|&load| f64::from(load).powi(HARDNESS_POWER)).collect();
        let swept = &sweep.order[sweep.at_peak..];
        let of = |guest: &Guest| hardness[sweep.entry_bucket(&guest.vm) as usize];
        let total = swept.iter().map(of).sum::<f64>() + f64::MIN_POSITIVE;
        let (mut shares, mut share) = (vec![0.0; sweep.at_peak + 1], 0.0);
        for guest in swept {
            share += PLAIN_WORK / swept.len() as f64 + (1.0 - PLAIN_WORK) * of(guest) / total;
            shares.push(share as f32);
        }
        shares
    }

    /// Fills at most `servers` servers with what runs at the peak. Some of that may be left over.
    pub fn fill_peak(&self, sweep: &Sweep, servers: usize, budget: &mut Budget) -> Option<Packing> {
        let mut packing = self.empty_packing();
        let homes = sweep.peak_homes.iter().take_while(|home| home.1 < 2 * servers);
        for (done, &(index, node)) in homes.enumerate() {
            if done % CLOCK_INTERVAL == 0 && budget.out_of_time() {
                return None;
            }
            packing.place(index, &self.timeline.vms[index as usize], node);
            packing.servers = packing.servers.max(node / 2 + 1);
        }
        Some(packing)
    }

    /// The longest lives come first, but within each class of sizes. Every stretch of the queue
    /// then has the mix of the whole, so that no awkward class is left for the last servers.
    fn peak_queue(&self, at_peak: Vec<u32>, budget: &mut Budget) -> Option<Vec<u32>> {
        let vms = &self.timeline.vms;
        let class = |index: usize| {
            let Vm { size, width, .. } = vms[index];
            let [memory, cores] =
                [size.memory, size.cores].map(|amount| (amount + 1).ilog2() as usize);
            2 * (memory * MAGNITUDES + cores) + width as usize - 1
        };
        let (mut counts, mut ranks) = ([0.0f32; CLASSES], [-0.5f32; CLASSES]);
        for &index in &at_peak {
            counts[class(index as usize)] += 1.0;
        }
        // Floats that are not negative sort as their bits do.
        let queue = sorted(at_peak, |index| !self.weighted_life(&vms[index]).to_bits(), budget)?;
        let quantile = |index: usize| {
            ranks[class(index)] += 1.0;
            (ranks[class(index)] / counts[class(index)]).to_bits()
        };
        sorted(queue, quantile, budget)
    }

    /// By distance from the peak, one side after the other, with a head start for large VMs.
    fn outward(&self, peak: u32, others: Vec<u32>, budget: &mut Budget) -> Option<Vec<u32>> {
        let vms = &self.timeline.vms;
        let (mut lives, mut shares) = (0.0, 0.0);
        for vm in others.iter().map(|&index| &vms[index as usize]) {
            lives += f64::from(vm.end - vm.start);
            shares += f64::from(self.share(vm));
        }
        let (lead, span) = (self.style.lead * (lives / shares) as f32, self.loads.len() as f32);
        let turn = |index: usize| {
            let vm = &vms[index];
            let distance = if vm.end <= peak {
                2.0 * span + (peak - vm.end) as f32
            } else {
                (vm.start - peak) as f32
            };
            (distance + span - (lead * self.share(vm)).min(span)).to_bits()
        };
        sorted(others, turn, budget)
    }
}
