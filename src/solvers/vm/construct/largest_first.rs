//! The VMs with the most size × lifetime first, each judged at its busiest bucket.
//!
//! Balancing a node's resources follows the heuristics of Panigrahy, Talwar, Uyeda and Wieder (2011).

use super::order::sorted;
use super::{Constructor, Packing, best_node};
use crate::solvers::vm::case::{Size, Vm};
use crate::solvers::vm::kernels::{self, Wanted};
use lehr::Search;
use std::cell::Cell;

/// The low bits of a sort key, which hold the start time in place of the weight's last digits.
const TIME_BITS: u32 = 18;
/// A weight of 1 as an integer, such that a score stays within 32 bits.
const FULL_WEIGHT: f32 = 8192.0;

impl Constructor<'_> {
    /// Keeps each node's memory and cores in the ratio of the whole load. Best for small VMs.
    pub fn balanced(&self, search: &mut Search) -> Option<Packing> {
        self.largest_first(1.0, self.style.tightness, search)
    }

    /// Takes the first node that fits. Best for large VMs.
    pub fn first_fit(&self, search: &mut Search) -> Option<Packing> {
        self.largest_first(0.0, 0.0, search)
    }

    fn largest_first(&self, balance: f32, tightness: f32, search: &mut Search) -> Option<Packing> {
        let vms = &self.timeline.vms;
        let key = |index: usize| {
            let vm = &vms[index];
            // Floats that are not negative sort as their bits do.
            let weight = !(self.share(vm) * self.weighted_life(vm)).to_bits();
            // Nearly equal VMs go in order of time, which keeps the fleet's tables in the cache.
            let when = (u64::from(vm.start) << TIME_BITS) / self.loads.len() as u64;
            weight >> TIME_BITS << TIME_BITS | when as u32
        };
        let order = sorted(0..vms.len() as u32, key, search.budget())?;
        let next_higher = next_higher(&self.loads);
        self.place_all(self.empty_packing(), &order, search, |fleet, vm, nodes| {
            let mut busiest = vm.start as usize;
            while next_higher[busiest] < vm.end as usize {
                busiest = next_higher[busiest];
            }
            let [memory, cores, _] = self.timeline.loads[busiest];
            let wanted = wanted(self.timeline.capacity, vm, [memory, cores], balance, tightness);
            let perfect = vm.size.dot(wanted.tightness) * vm.width as i32;
            // The bucket that stopped the last node is likely to stop the next.
            let blocked = Cell::new(busiest);
            let next = |nodes, limit| {
                let columns = [fleet.column(busiest), fleet.column(blocked.get())];
                kernels::next_candidate(columns, nodes, &wanted, limit)
            };
            let fits = |node| fleet.conflict(vm, node).map(|bucket| blocked.set(bucket)).is_none();
            best_node(vm, nodes, perfect, next, fits)
        })
    }
}

/// Scores a node by how far `vm` leaves its memory and cores from the ratio of `load`, with the
/// weight `balance`, and by how much room it leaves, with the weight `tightness`.
pub fn wanted(capacity: Size, vm: &Vm, load: [f32; 2], balance: f32, tightness: f32) -> Wanted {
    let (memory, cores) = (f32::from(capacity.memory), f32::from(capacity.cores));
    let unit = FULL_WEIGHT * memory.min(cores);
    let weights = |of_memory: f32, of_cores: f32| Size {
        memory: (of_memory * unit / memory) as i16,
        cores: (of_cores * unit / cores) as i16,
    };
    let balance = balance / load[0].max(load[1]).max(f32::MIN_POSITIVE);
    let skew = weights(balance * load[1], -balance * load[0]);
    Wanted {
        size: vm.size,
        both_nodes: vm.width == 2,
        skew,
        offset: (capacity + vm.size).dot(skew),
        tightness: weights(tightness, tightness),
    }
}

/// For each bucket, the next one with a higher load. These links lead to a lifetime's busiest.
fn next_higher(loads: &[f32]) -> Vec<usize> {
    let mut links = vec![loads.len(); loads.len()];
    for bucket in (0..loads.len()).rev() {
        let mut next = bucket + 1;
        while next < loads.len() && loads[next] <= loads[bucket] {
            next = links[next];
        }
        links[bucket] = next;
    }
    links
}
