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
/// A class of sizes has one width, and one binary order of magnitude of memory and of cores.
const MAGNITUDES: usize = 16;
const CLASSES: usize = 2 * MAGNITUDES * MAGNITUDES;
/// The servers that are filled between two readings of the clock.
const CLOCK_INTERVAL: usize = 16;

/// The order in which VMs are placed. Neighbours in it have similar lifetimes.
pub struct Sweep {
    peak: u32,
    /// What runs at the peak, then what follows it by start, then what precedes it by end, backward.
    pub order: Vec<Guest>,
    /// Each VM's position in that order.
    pub turns: Vec<u32>,
    at_peak: usize,
}

impl Sweep {
    /// The one of `nodes` on which `vm` fits and spoils the least room.
    pub fn choose(&self, fleet: &Fleet, vm: &Vm, nodes: Range<usize>) -> Option<usize> {
        let columns = LOOKAHEAD.map(|share| {
            let ahead = |start: u32| (share * (vm.end - start) as f32) as u32;
            let bucket = if vm.end <= self.peak {
                vm.end - 1 - ahead(vm.start)
            } else {
                let start = vm.start.max(self.peak);
                start + ahead(start)
            };
            fleet.column(bucket as usize)
        });
        best_node(fleet, vm, nodes, i32::MIN, |nodes, limit, _| {
            kernels::next_least_spoiling(columns, nodes, vm, limit)
        })
    }

    /// The VMs that `packing` lacks, in order.
    pub fn waiting(&self, packing: &Packing) -> Vec<u32> {
        let indexes = self.order.iter().map(|guest| guest.index);
        indexes.filter(|&index| packing.homes[index as usize] == NOWHERE).collect()
    }
}

impl Constructor<'_> {
    /// Best for many flavours, and for a steady load.
    pub fn peak_first(&self, sweep: &Sweep, search: &mut Search) -> Option<Packing> {
        let packing = self.fill_peak(sweep, self.most_servers, search.budget())?;
        let waiting = sweep.waiting(&packing);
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
        let order = order.iter().map(|&index| Guest { index, vm: vms[index as usize] }).collect();
        Some(Sweep { peak, order, turns, at_peak })
    }

    /// Fills at most `servers` servers with what runs at the peak. Some of that may be left over.
    pub fn fill_peak(&self, sweep: &Sweep, servers: usize, budget: &mut Budget) -> Option<Packing> {
        let queue = &sweep.order[..sweep.at_peak];
        let mut filler =
            Filler::new(self.timeline, sweep.peak as usize, queue, self.style.reserve, budget);
        let mut packing = self.empty_packing();
        for server in 0..servers {
            if server % CLOCK_INTERVAL == 0 && budget.out_of_time() {
                return None;
            }
            let Some(guests) = filler.next_server() else { break };
            for (index, side) in guests {
                packing.place(index, &self.timeline.vms[index as usize], 2 * server + side);
            }
            packing.servers = packing.servers.max(server + 1);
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
