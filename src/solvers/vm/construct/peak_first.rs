//! Fills servers to the brim with what runs at the peak, then sweeps outward in time.
//!
//! VMs of similar lifetime share a server, so servers empty out whole on either side of the peak.

use super::exact_fill::Filler;
use super::{Constructor, Packing, best_node};
use crate::solvers::vm::case::Vm;
use crate::solvers::vm::kernels;
use crate::solvers::vm::timeline::order_by;
use lehr::Search;

/// The points of a VM's life at which the sweep scores a node.
const LOOKAHEAD: [f32; 3] = [0.0, 0.15, 0.5];

impl Constructor<'_> {
    /// Best for many flavours, and for a steady load.
    pub fn peak_first(&self, search: &mut Search) -> Option<Packing> {
        let peak =
            (0..self.loads.len()).max_by(|&a, &b| self.loads[a].total_cmp(&self.loads[b]))?;
        let (at_peak, others): (Vec<u32>, Vec<u32>) = (0..self.timeline.vms.len() as u32)
            .partition(|&index| {
                let vm = &self.timeline.vms[index as usize];
                (vm.start..vm.end).contains(&(peak as u32))
            });
        let packing = self.fill_peak(peak, at_peak, search)?;
        self.sweep(peak as u32, others, packing, search)
    }

    fn fill_peak(&self, peak: usize, queue: Vec<u32>, search: &mut Search) -> Option<Packing> {
        let vms = &self.timeline.vms;
        // Ties go by creation, since the timeline's order would bunch equal sizes together.
        let queue = sorted(queue, |index| self.timeline.origins[index], search)?;
        let queue = sorted(queue, |index| !self.weighted_life(&vms[index]).to_bits(), search)?;
        let mut filler =
            Filler::new(self.timeline, peak, &queue, self.style.reserve, search.budget());
        let (mut packing, mut server) = (self.empty_packing(), 0);
        while let Some(guests) = filler.next_server() {
            if server == self.most_servers || (server % 16 == 0 && search.budget().out_of_time()) {
                return None;
            }
            for (index, side) in guests {
                packing.place(index, &vms[index as usize], 2 * server + side);
            }
            server += 1;
        }
        packing.servers = packing.servers.max(server);
        Some(packing)
    }

    /// Places the VMs after the peak by their start, then those before it by their end, backward.
    fn sweep(
        &self,
        peak: u32,
        order: Vec<u32>,
        packing: Packing,
        search: &mut Search,
    ) -> Option<Packing> {
        let vms = &self.timeline.vms;
        let total = |of: &dyn Fn(&Vm) -> f64| {
            order.iter().map(|&index| of(&vms[index as usize])).sum::<f64>()
        };
        let life_per_share =
            total(&|vm| f64::from(vm.end - vm.start)) / total(&|vm| self.share(vm).into());
        let (lead, span) = (self.style.lead * life_per_share as f32, self.loads.len() as f32);
        let turn = |index: usize| {
            let vm = &vms[index];
            let distance = if vm.end <= peak {
                2.0 * span + (peak - vm.end) as f32
            } else {
                (vm.start - peak) as f32
            };
            // A large VM gets a head start.
            (distance + span - (lead * self.share(vm)).min(span)).to_bits()
        };
        self.place_all(packing, &sorted(order, turn, search)?, search, |fleet, vm, nodes| {
            let columns = LOOKAHEAD.map(|share| {
                let ahead = (share * (vm.end - vm.start) as f32) as u32;
                fleet.column(
                    if vm.end <= peak { vm.end - 1 - ahead } else { vm.start + ahead } as usize
                )
            });
            best_node(fleet, vm, nodes, i32::MIN, |nodes, limit, _| {
                kernels::next_thrifty(columns, nodes, vm, limit)
            })
        })
    }
}

fn sorted(items: Vec<u32>, key: impl Fn(usize) -> u32, search: &mut Search) -> Option<Vec<u32>> {
    let order = order_by(items.iter().map(|&item| key(item as usize)), search.budget())?;
    Some(order.iter().map(|&position| items[position as usize]).collect())
}
