//! Greedy packings. No one of them wins on every kind of trace.

mod exact_fill;
mod exact_time;
mod first;
mod largest_first;
mod order;
mod peak_first;

use super::case::{Size, Vm};
use super::fleet::{Fleet, Packing};
use super::timeline::Timeline;
pub use exact_time::fit_exactly;
pub use first::{best_fit, best_fit_decreasing};
use lehr::{Rng, Search};
pub use peak_first::Sweep;
use std::ops::Range;
use std::time::Duration;

/// The nodes that one packing may scan in all. On a huge case, each VM sees only a window.
const SCAN_WORK: usize = 1_200_000_000;
const LEAST_WINDOW: usize = 64;
/// How often in one packing the pace is checked against the deadline.
const PACE_CHECKS: usize = 32;
/// The first VMs, one in so many, may take this many times as long as the rest without alarm:
/// they live longest, and are the first to touch the tables.
const EARLY_PART: usize = 3;
const EARLY_SLOWNESS: u32 = 4;
/// The VMs that are placed between two readings of the clock.
const CLOCK_INTERVAL: usize = 128;

/// The settings of the greedy methods, which `configs/vm.toml` explains.
#[derive(Clone, Copy)]
pub struct Style {
    pub focus: f32,
    pub tightness: f32,
    pub lead: f32,
    pub reserve: f32,
}

impl Style {
    /// Up to twice or half of the settings that change a packing most.
    pub fn varied(self, rng: &mut Rng) -> Self {
        let mut vary = |value: f32| value * 4f32.powf(rng.unit() as f32 - 0.5);
        Self {
            focus: vary(self.focus),
            tightness: vary(self.tightness).min(1.0),
            lead: vary(self.lead),
            ..self
        }
    }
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

    /// With one server to spare, on which a search keeps the VMs that fit nowhere yet.
    fn empty_packing(&self) -> Packing {
        Packing::empty(self.timeline, self.timeline.least_servers, self.most_servers + 1)
    }

    /// Puts each VM of `order` where `choose` says among the given nodes, or else on a new server.
    fn place_all(
        &self,
        mut packing: Packing,
        order: &[u32],
        search: &mut Search,
        choose: impl Fn(&Fleet, &Vm, Range<usize>) -> Option<usize>,
    ) -> Option<Packing> {
        let mut window = (SCAN_WORK / order.len().max(1) / 2).max(LEAST_WINDOW);
        let (stretch, mut time_before) =
            (order.len().div_ceil(PACE_CHECKS), search.budget().time_left());
        for (done, &index) in order.iter().enumerate() {
            if done % CLOCK_INTERVAL == 0 && search.budget().out_of_time() {
                return None;
            }
            if done % stretch == stretch - 1 {
                // At a pace that would miss the deadline, look at fewer servers.
                let time = search.budget().time_left();
                let stretches_left = ((order.len() - done) / stretch + 1) as u32;
                let slowness = if done < order.len() / EARLY_PART { EARLY_SLOWNESS } else { 1 };
                let is_late = |(before, now): (Duration, Duration)| {
                    (before - now) * stretches_left > now * slowness
                };
                if time_before.zip(time).is_some_and(is_late) {
                    window = (window.min(packing.servers) / 2).max(LEAST_WINDOW);
                }
                time_before = time;
            }
            let (vm, servers) = (&self.timeline.vms[index as usize], packing.servers);
            let among = |servers: Range<usize>| {
                choose(&packing.fleet, vm, 2 * servers.start..2 * servers.end)
            };
            let found = if servers <= window {
                among(0..servers)
            } else {
                let middle = search.rng().below(servers);
                among(middle.saturating_sub(window / 2)..servers.min(middle + window / 2))
                    .or_else(|| among(servers - window..servers))
            };
            packing.servers += usize::from(found.is_none());
            if packing.servers > self.most_servers {
                return None;
            }
            packing.place(index, vm, found.unwrap_or(2 * servers));
        }
        Some(packing)
    }
}

/// The node with the lowest score on which `vm` fits for all its life.
///
/// `next` finds the first node of a range that scores below a limit. It is also given the bucket
/// that stopped the last candidate, since that is likely to stop the next.
fn best_node(
    fleet: &Fleet,
    vm: &Vm,
    mut nodes: Range<usize>,
    perfect: i32,
    next: impl Fn(Range<usize>, i32, Option<usize>) -> Option<(usize, i32)>,
) -> Option<usize> {
    let (mut best, mut limit, mut blocked) = (None, i32::MAX, None);
    while let Some((node, score)) = next(nodes.clone(), limit, blocked) {
        match fleet.conflict(vm, node) {
            None if score <= perfect => return Some(node),
            None => (best, limit) = (Some(node), score),
            conflict => blocked = conflict,
        }
        nodes.start = node + vm.width as usize;
    }
    best
}
