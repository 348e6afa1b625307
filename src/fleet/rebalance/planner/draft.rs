//! A quick guess at where the VMs should end up, which may still overload some hosts.

use super::evict;
use crate::fleet::rebalance::cluster::Cluster;
use crate::fleet::rebalance::fleet::{self, Rows};
use lehr::{Budget, Rng};

/// A VM goes to the best of so many hosts, if one of them has room.
const SAMPLE: usize = 16;
/// The hosts that may be looked at beyond those, for each VM on average, and in any case.
const FURTHER_LOOKS: usize = 50;
const LEAST_LOOKS: usize = 1_000_000;
const VMS_PER_READING: usize = 256;

/// What the hosts should be like in the end.
#[derive(Clone)]
pub struct Target {
    pub limits: Rows<i64>,
    /// A closed host takes no VM, and may keep those that the draft leaves on it.
    pub is_open: Vec<bool>,
}

impl Target {
    pub fn open_hosts(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.is_open).filter(|entry| *entry.1).map(|entry| entry.0)
    }
}

pub struct Draft<'a> {
    pub cluster: Cluster<'a>,
    /// The VMs that have no host yet, and the host that each was on.
    lifted: Vec<u32>,
    origins: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub fn new(base: &Cluster<'a>) -> Self {
        Self { cluster: base.clone(), lifted: Vec::new(), origins: base.host_of.clone() }
    }

    pub fn relieve(&mut self, host: u32, limits: &[i64], rng: &mut Rng) {
        evict::relieve(&mut self.cluster, host, limits, rng, &mut self.lifted);
    }

    pub fn empty(&mut self, host: u32) {
        evict::empty(&mut self.cluster, host, &mut self.lifted);
    }

    pub fn lifted(&self) -> &[u32] {
        &self.lifted
    }

    /// Puts the lifted VMs back that `is_kept` refuses.
    pub fn retain(&mut self, mut is_kept: impl FnMut(u32) -> bool) {
        for vm in self.lifted.extract_if(.., |vm| !is_kept(*vm)) {
            self.cluster.put(vm, self.origins[vm as usize]);
        }
    }

    /// Gives each lifted VM a host, the largest first. `None` if the time runs out.
    pub fn settle(
        mut self,
        target: &Target,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<Cluster<'a>> {
        let (fleet, open) = (self.cluster.fleet, target.open_hosts().collect::<Vec<u32>>());
        let weights = self.weights(target);
        let size = |vm: u32| {
            fleet
                .needs
                .of(vm)
                .iter()
                .zip(&weights)
                .map(|(&need, weight)| need as f64 * weight)
                .sum()
        };
        let mut order: Vec<(f64, u32)> = self.lifted.iter().map(|&vm| (size(vm), vm)).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let least = |resource| {
            self.lifted.iter().map(|&vm| fleet.needs.of(vm)[resource]).min().unwrap_or(0)
        };
        let smallest = (0..weights.len()).map(least).collect();
        let looks = LEAST_LOOKS + FURTHER_LOOKS * order.len();
        let mut finder = Finder { target, weights, smallest, roomy: open.clone(), looks };

        let mut homeless = Vec::new();
        for (count, &(_, vm)) in order.iter().enumerate() {
            if count % VMS_PER_READING == 0 && budget.out_of_time() {
                return None;
            }
            match finder.host_with_room(&self.cluster, vm, rng) {
                Some(host) => self.cluster.put(vm, host),
                None => homeless.push(vm),
            }
        }
        for (count, vm) in homeless.into_iter().enumerate() {
            if count % VMS_PER_READING == 0 && budget.out_of_time() {
                return None;
            }
            let host = finder.host_to_overload(&self.cluster, vm, &open, rng);
            self.cluster.put(vm, host.unwrap_or(self.origins[vm as usize]));
        }
        Some(self.cluster)
    }

    /// A unit of each resource as a share of what is free, and more so the scarcer that is.
    fn weights(&self, target: &Target) -> Vec<f64> {
        let Self { cluster, lifted, .. } = self;
        let weight = |resource: usize| {
            let needed: f64 =
                lifted.iter().map(|&vm| cluster.fleet.needs.of(vm)[resource] as f64).sum();
            let free =
                |host| (target.limits.of(host)[resource] - cluster.loads.of(host)[resource]) as f64;
            let free = target.open_hosts().map(free).sum::<f64>().max(needed).max(1.0);
            needed / free / free
        };
        (0..cluster.fleet.resources.len()).map(weight).collect()
    }
}

struct Finder<'a> {
    target: &'a Target,
    weights: Vec<f64>,
    /// The least of each resource that any lifted VM needs, and the hosts that may still have that.
    smallest: Vec<i64>,
    roomy: Vec<u32>,
    looks: usize,
}

impl Finder<'_> {
    /// Its home, or else the host whose free room points most the way that the VM does.
    fn host_with_room(&mut self, cluster: &Cluster, vm: u32, rng: &mut Rng) -> Option<u32> {
        let (limits, needs, home) =
            (&self.target.limits, cluster.fleet.needs.of(vm), cluster.fleet.vm(vm).home);
        if self.target.is_open[home as usize] && cluster.has_room(vm, home, limits) {
            return Some(home);
        }
        let (mut best, mut index) = (None, rng.below(self.roomy.len()));
        for looked in 0..self.roomy.len() {
            if looked >= SAMPLE && (best.is_some() || self.looks == 0) {
                break;
            }
            self.looks -= usize::from(looked >= SAMPLE);
            index = if index + 1 < self.roomy.len() { index + 1 } else { 0 };
            let host = self.roomy[index];
            let (load, limits) = (cluster.loads.of(host), limits.of(host));
            if !fleet::fits(load, &self.smallest, limits) {
                self.roomy.swap_remove(index);
                // The host that has taken its place is next.
                index = index.checked_sub(1).unwrap_or(self.roomy.len());
            } else if fleet::fits(load, needs, limits) {
                let term = |r: usize| {
                    (limits[r] - load[r]) as f64 * needs[r] as f64 * self.weights[r].powi(2)
                };
                let merit: f64 = (0..needs.len()).map(term).sum();
                if best.is_none_or(|(most, _)| merit > most) && cluster.group_mates(vm, host) == 0 {
                    best = Some((merit, host));
                }
            }
        }
        best.map(|best| best.1)
    }

    /// A host that could hold the VM if others left, and which it overloads little.
    fn host_to_overload(
        &mut self,
        cluster: &Cluster,
        vm: u32,
        open: &[u32],
        rng: &mut Rng,
    ) -> Option<u32> {
        let (limits, needs) = (&self.target.limits, cluster.fleet.needs.of(vm));
        let (before, after) = open.split_at(rng.below(open.len()));
        let mut looked = 0;
        let hosts =
            after.iter().chain(before).copied().take(SAMPLE + self.looks).inspect(|_| looked += 1);
        let able = hosts.filter(|&host| {
            fleet::is_within(needs, limits.of(host)) && cluster.group_mates(vm, host) == 0
        });
        let overload = |host: u32| -> f64 {
            let over =
                |r: usize| (cluster.loads.of(host)[r] + needs[r] - limits.of(host)[r]).max(0);
            (0..needs.len()).map(|r| over(r) as f64 * self.weights[r]).sum()
        };
        // On a small fleet, always taking the best host would repeat one failure.
        let count = rng.between(1, SAMPLE);
        let best =
            able.take(count).map(|host| (overload(host), host)).min_by(|a, b| a.0.total_cmp(&b.0));
        self.looks = self.looks.saturating_sub(looked);
        best.map(|best| best.1)
    }
}
