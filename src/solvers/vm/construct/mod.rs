//! Greedy packings. No one of them wins on every kind of trace.

mod exact_fill;
mod exact_time;
mod first;
mod largest_first;
mod order;
mod peak_first;
mod window;

use super::case::{Size, Vm};
use super::fleet::{Fleet, Packing};
use super::timeline::Timeline;
pub use exact_time::fit_exactly;
pub use first::{best_fit_decreasing, first_answer};
use lehr::Search;
pub use peak_first::Sweep;
use std::ops::Range;
use window::Window;

/// The first VMs of an order live longest and are the first to touch the tables, so they may take
/// this many times as long as the rest.
const EARLY_SLOWNESS: u32 = 4;

/// The settings of the greedy methods, which `configs/vm.toml` explains.
#[derive(Clone, Copy)]
pub struct Style {
    pub focus: f32,
    pub tightness: f32,
    pub lead: f32,
    pub reserve: f32,
}

/// What the greedy methods share. Each gives up when time or the servers run out.
pub struct Constructor<'a> {
    timeline: &'a Timeline,
    style: Style,
    most_servers: usize,
    /// Each bucket's load as a share of the peak.
    loads: Vec<f32>,
    /// The summed weight of the buckets before each. Buckets near the peak weigh most.
    weight_before: Vec<f64>,
}

impl<'a> Constructor<'a> {
    pub fn new(timeline: &'a Timeline, style: Style, most_servers: usize) -> Self {
        let peak = timeline.least_servers as f32;
        let loads: Vec<f32> =
            timeline.loads.iter().map(|l| l[0].max(l[1]).max(l[2]) / peak).collect();
        let mut weight_before = vec![0.0];
        for (bucket, load) in loads.iter().enumerate() {
            weight_before.push(weight_before[bucket] + f64::from(load.powf(style.focus)));
        }
        Self { timeline, style, most_servers, loads, weight_before }
    }

    /// A VM's lifetime, counting mostly the time near the peak.
    fn weighted_life(&self, vm: &Vm) -> f32 {
        (self.weight_before[vm.end as usize] - self.weight_before[vm.start as usize]) as f32
    }

    /// The share of a server that a VM takes, as the mean over both resources.
    fn share(&self, vm: &Vm) -> f32 {
        let Size { memory, cores } = self.timeline.capacity;
        let area = 4.0 * f32::from(memory) * f32::from(cores);
        self.timeline.capacity.share_of(vm.size) as f32 * vm.width as f32 / area
    }

    fn empty_packing(&self) -> Packing {
        Packing::empty(self.timeline, self.timeline.least_servers, self.most_servers)
    }

    /// Puts each VM of `order` where `choose` says among the given nodes, or else on a new server.
    fn place_all(
        &self,
        mut packing: Packing,
        order: &[u32],
        search: &mut Search,
        choose: impl Fn(&Fleet, &Vm, Range<usize>) -> Option<(usize, i32)>,
    ) -> Option<Packing> {
        let mut window = Window::new(order.len(), EARLY_SLOWNESS, search);
        for &index in order {
            let (vm, fleet) = (&self.timeline.vms[index as usize], &packing.fleet);
            let node = window.place(packing.servers, search, |nodes| choose(fleet, vm, nodes))?;
            packing.servers = packing.servers.max(node / 2 + 1);
            if packing.servers > self.most_servers {
                return None;
            }
            packing.place(index, vm, node);
        }
        Some(packing)
    }
}

/// The node with the lowest score, and that score. No score is below `perfect`.
///
/// `next` finds the first node of a range that scores below a limit, and `suits` may refuse it.
fn best_node(
    vm: &Vm,
    mut nodes: Range<usize>,
    perfect: i32,
    next: impl Fn(Range<usize>, i32) -> Option<(usize, i32)>,
    suits: impl Fn(usize) -> bool,
) -> Option<(usize, i32)> {
    let (mut best, mut limit) = (None, i32::MAX);
    while limit > perfect {
        let Some((node, score)) = next(nodes.clone(), limit) else { break };
        if suits(node) {
            (best, limit) = (Some((node, score)), score);
        }
        nodes.start = node + vm.width as usize;
    }
    best
}

/// Adds `amount` to what is free on the nodes of `vm`, from `first` on.
fn add_room(column: &mut [Size], vm: &Vm, first: u32, amount: Size) {
    for room in &mut column[first as usize..][..vm.width as usize] {
        *room = *room + amount;
    }
}
