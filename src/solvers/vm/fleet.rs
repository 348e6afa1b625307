//! What is free on every node in every bucket.

use super::answer::Answer;
use super::case::{Size, Vm};
use super::kernels::{self, PADDING};
use super::timeline::Timeline;
use lehr::Budget;

/// The home of a VM that is not placed yet.
pub const NOWHERE: u32 = u32::MAX;

/// The VMs that are placed between two readings of the clock.
const CLOCK_INTERVAL: u32 = 4096;
/// The cells in a cache line.
const LINE: usize = 16;

/// The same table twice: by node, to follow a lifetime, and by bucket, to scan the nodes.
#[derive(Clone)]
pub struct Fleet {
    capacity: Size,
    buckets: usize,
    by_node: Vec<Size>,
    by_bucket: Vec<Size>,
    /// The distance between columns: an odd number of cache lines, so that they do not collide.
    stride: usize,
}

impl Fleet {
    pub fn new(timeline: &Timeline, servers: usize) -> Self {
        let (buckets, nodes) = (timeline.loads.len(), 2 * servers);
        let stride = if nodes < 4 * LINE { nodes } else { nodes.next_multiple_of(LINE) | LINE };
        let table = |cells: usize| vec![timeline.capacity; cells + PADDING];
        Self {
            capacity: timeline.capacity,
            buckets,
            by_node: table(nodes * buckets),
            by_bucket: table(stride * buckets),
            stride,
        }
    }

    /// A node's free amounts by bucket. The slice runs on past them.
    #[inline]
    pub fn row(&self, node: usize) -> &[Size] {
        &self.by_node[node * self.buckets..]
    }

    /// A bucket's free amounts by node. The slice runs on past them.
    #[inline]
    pub fn column(&self, bucket: usize) -> &[Size] {
        &self.by_bucket[bucket * self.stride..]
    }

    /// A bucket in which `vm` does not fit at `node`.
    #[inline]
    pub fn conflict(&self, vm: &Vm, node: usize) -> Option<usize> {
        (node..node + vm.width as usize)
            .find_map(|node| kernels::first_conflict(self.row(node), vm))
    }

    /// Whether `vm` would leave `node` short of at most twice its capacity, which keeps every
    /// amount within 16 bits.
    pub fn can_bear(&self, vm: &Vm, node: usize) -> bool {
        self.conflict(&Vm { size: vm.size - self.capacity - self.capacity, ..*vm }, node).is_none()
    }

    pub fn place(&mut self, vm: &Vm, node: usize) {
        self.add(vm, node, -vm.size);
    }

    pub fn remove(&mut self, vm: &Vm, node: usize) {
        self.add(vm, node, vm.size);
    }

    /// Whether the tables hold these VMs, each at its node or nowhere, and nothing else.
    pub fn is_taken_by<'a>(&self, vms: impl Iterator<Item = (&'a Vm, u32)>) -> bool {
        let mut emptied = self.clone();
        for (vm, node) in vms.filter(|&(_, node)| node != NOWHERE) {
            emptied.remove(vm, node as usize);
        }
        emptied.by_node.iter().chain(&emptied.by_bucket).all(|&free| free == self.capacity)
    }

    fn add(&mut self, vm: &Vm, first: usize, amount: Size) {
        let life = vm.start as usize..vm.end as usize;
        for node in first..first + vm.width as usize {
            let row = &mut self.by_node[node * self.buckets..][life.clone()];
            for (free, bucket) in row.iter_mut().zip(life.clone()) {
                *free = *free + amount;
                self.by_bucket[bucket * self.stride + node] = *free;
            }
        }
    }
}

/// A fleet with the VMs of a timeline in it.
#[derive(Clone)]
pub struct Packing {
    pub fleet: Fleet,
    pub servers: usize,
    /// Each VM's node, or the first of its two.
    pub homes: Vec<u32>,
}

impl Packing {
    /// No VMs yet on `servers` servers, with room to open up to `most_servers`.
    pub fn empty(timeline: &Timeline, servers: usize, most_servers: usize) -> Self {
        Self {
            fleet: Fleet::new(timeline, most_servers),
            servers,
            homes: vec![NOWHERE; timeline.vms.len()],
        }
    }

    /// An answer on a timeline. Rounding may overload it, and `None` means that it does so badly.
    pub fn of(answer: &Answer, timeline: &Timeline, budget: &mut Budget) -> Option<Self> {
        let mut packing = Self::empty(timeline, answer.servers, answer.servers);
        for (vm, index) in timeline.vms.iter().zip(0..) {
            let node = answer.nodes[index as usize] as usize;
            if !packing.fleet.can_bear(vm, node)
                || (index % CLOCK_INTERVAL == 0 && budget.out_of_time())
            {
                return None;
            }
            packing.place(index, vm, node);
        }
        Some(packing)
    }

    pub fn place(&mut self, index: u32, vm: &Vm, node: usize) {
        self.fleet.place(vm, node);
        self.homes[index as usize] = node as u32;
    }
}
