//! Greedy packings. No one of them wins on every kind of trace, so the solver runs them all.

mod exact_fill;
mod first;
mod largest_first;
mod peak_first;

use super::Params;
use super::case::{Size, Vm};
use super::fleet::{Fleet, Packing};
use super::timeline::Timeline;
pub use first::{best_fit, best_fit_decreasing};
use lehr::{Rng, Search};
use std::ops::Range;

/// The nodes that one packing may scan in all. On a huge case, each VM sees only a window.
const SCAN_WORK: usize = 1_200_000_000;
const LEAST_WINDOW: usize = 64;

/// The share of the time left that a method gets once another has found a packing.
const RIVAL_SHARE: f64 = 0.15;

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
    fn varied(self, rng: &mut Rng) -> Self {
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
    params: &'a Params,
    style: Style,
    most_servers: usize,
    /// Each bucket's load as a share of the peak.
    loads: Vec<f32>,
    /// The summed weight of the buckets before each. Buckets near the peak weigh most.
    weight_before: Vec<f64>,
}

impl<'a> Constructor<'a> {
    pub fn new(timeline: &'a Timeline, params: &'a Params, most_servers: usize) -> Self {
        let peak = timeline.least_servers as f32;
        let loads: Vec<f32> =
            timeline.loads.iter().map(|l| l[0].max(l[1]).max(l[2]) / peak).collect();
        let weight_before = vec![0.0; loads.len() + 1];
        let mut constructor =
            Self { timeline, params, style: params.style, most_servers, loads, weight_before };
        constructor.weigh_buckets();
        constructor
    }

    /// The best packing that the methods find, if one needs at most the servers given at the start.
    ///
    /// Each method runs once. Then the winner runs again with random settings, for a share of the
    /// time that is left.
    pub fn best(mut self, few_flavours: bool, search: &mut Search) -> Option<Packing> {
        let mut methods = [Self::peak_first, Self::balanced, Self::first_fit];
        if few_flavours {
            methods.rotate_left(1);
        }
        let (mut best, mut winner) = (None, methods[0]);
        for method in methods {
            let share = if best.is_some() { RIVAL_SHARE } else { 1.0 };
            if search.with_share(share, |search| self.attempt(method, &mut best, search)) {
                winner = method;
            }
        }
        search.with_share(self.params.retry_share, |search| {
            for _ in 0..self.params.retries {
                self.style = self.params.style.varied(search.rng());
                self.weigh_buckets();
                self.attempt(winner, &mut best, search);
            }
        });
        best
    }

    /// Runs a method, and keeps its packing if that has fewer servers than any so far.
    fn attempt(
        &mut self,
        method: fn(&Self, &mut Search) -> Option<Packing>,
        best: &mut Option<Packing>,
        search: &mut Search,
    ) -> bool {
        let is_hopeless =
            self.most_servers < self.timeline.least_servers || search.budget().out_of_time();
        let Some(packing) = (!is_hopeless).then(|| method(self, search)).flatten() else {
            return false;
        };
        self.most_servers = packing.servers - 1;
        *best = Some(packing);
        true
    }

    fn weigh_buckets(&mut self) {
        for (bucket, load) in self.loads.iter().enumerate() {
            self.weight_before[bucket + 1] =
                self.weight_before[bucket] + f64::from(load.powf(self.style.focus));
        }
    }

    /// A VM's lifetime, counting mostly the time near the peak.
    fn weighted_life(&self, vm: &Vm) -> f32 {
        (self.weight_before[vm.end as usize] - self.weight_before[vm.start as usize]) as f32
    }

    /// The share of a server that a VM takes, as the mean over both resources.
    fn share(&self, vm: &Vm) -> f32 {
        let Size { memory, cores } = self.timeline.capacity;
        let area = 4.0 * f32::from(memory) * f32::from(cores);
        vm.size.dot(Size { memory: cores, cores: memory }) as f32 * vm.width as f32 / area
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
        choose: impl Fn(&Fleet, &Vm, Range<usize>) -> Option<usize>,
    ) -> Option<Packing> {
        let mut window = (SCAN_WORK / order.len().max(1) / 2).max(LEAST_WINDOW);
        let (stretch, mut time_before) = (order.len().div_ceil(32), search.budget().time_left());
        for (done, &index) in order.iter().enumerate() {
            if done % 128 == 0 && search.budget().out_of_time() {
                return None;
            }
            if done % stretch == stretch - 1 {
                // At a pace that would miss the deadline, look at fewer servers.
                let time = search.budget().time_left();
                let stretches_left = ((order.len() - done) / stretch + 1) as u32;
                if time_before
                    .zip(time)
                    .is_some_and(|(before, now)| (before - now) * stretches_left > now)
                {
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
