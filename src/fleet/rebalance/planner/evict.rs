//! Choosing the VMs that must leave a host.

use crate::fleet::rebalance::cluster::Cluster;
use crate::fleet::rebalance::fleet;
use lehr::Rng;

/// A choice is the best of so many VMs that would help.
const SAMPLE: usize = 48;
/// A VM that has moved already costs no further step, so its help counts so many times.
const MOVED_BONUS: f64 = 4.0;
/// Of two VMs that help as much, the smaller is easier to place.
const SIZE_COST: f64 = 0.01;

/// Lifts VMs until `host` has no group twice and is within `limits`, or as far as pins allow.
pub fn relieve(
    cluster: &mut Cluster,
    host: u32,
    limits: &[i64],
    rng: &mut Rng,
    lifted: &mut Vec<u32>,
) {
    let fleet = cluster.fleet;
    if cluster.has_repeats(host) {
        let mut movable = movable(cluster, host);
        // On an overloaded host, a large one repairs two faults at once.
        let sign = if fleet::is_within(cluster.loads.of(host), limits) { 1.0 } else { -1.0 };
        let size = |vm: u32| sign * fleet.share(host, fleet.needs.of(vm));
        movable.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
        for vm in movable {
            if cluster.group_mates(vm, host) > 1 {
                cluster.lift(vm);
                lifted.push(vm);
            }
        }
    }
    let worth = |vm: u32| if fleet.vm(vm).home == host { 1.0 } else { MOVED_BONUS };
    while let Some(vm) = most_relieving(cluster, host, limits, worth, rng) {
        cluster.lift(vm);
        lifted.push(vm);
    }
}

/// Lifts all VMs that are not pinned.
pub fn empty(cluster: &mut Cluster, host: u32, lifted: &mut Vec<u32>) {
    for vm in movable(cluster, host) {
        cluster.lift(vm);
        lifted.push(vm);
    }
}

fn movable(cluster: &Cluster, host: u32) -> Vec<u32> {
    cluster.guests(host).iter().copied().filter(|&vm| !cluster.fleet.vm(vm).is_pinned).collect()
}

/// The VM that takes the most of a host's load above `limits` with it, times its `worth`.
pub fn most_relieving(
    cluster: &Cluster,
    host: u32,
    limits: &[i64],
    worth: impl Fn(u32) -> f64,
    rng: &mut Rng,
) -> Option<u32> {
    let (fleet, load) = (cluster.fleet, cluster.loads.of(host));
    if fleet::is_within(load, limits) {
        return None;
    }
    let merit = |vm: u32| {
        let (mut relief, mut size) = (0.0, 0.0);
        for ((&need, &load), &limit) in fleet.needs.of(vm).iter().zip(load).zip(limits) {
            relief += need.min(load - limit).max(0) as f64 / load.max(1) as f64;
            size += need as f64 / load.max(1) as f64;
        }
        let merit = worth(vm) * relief;
        (merit > 0.0 && !fleet.vm(vm).is_pinned).then_some((merit / (1.0 + SIZE_COST * size), vm))
    };
    let (before, after) = cluster.guests(host).split_at(rng.below(cluster.guests(host).len()));
    let helpful = after.iter().chain(before).filter_map(|&vm| merit(vm));
    helpful.take(SAMPLE).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
