//! What any set of hosts must offer to hold the VMs, and the fewest hosts that do.

use super::draft::Target;
use crate::fleet::rebalance::cluster::Cluster;
use lehr::Budget;
use rustc_hash::FxHashMap;

/// Beside 1, the grains are the sizes of the VMs at these ranks, in eighths of the number of hosts.
const GRAIN_RANKS: [usize; 4] = [0, 1, 8, 24];
/// The search for the weights of the rows that prove the most.
const WEIGHING_ROUNDS: usize = 400;
const WEIGHING_WORK: usize = 3_000_000;
const WEIGHING_RATE: f64 = 4.0;
const ROUNDING: f64 = 1e-9;

/// A resource, counted in whole grains. The VMs on a host have no more of them than the host has,
/// so grains of 1 test the volume, and larger ones how many large VMs fit.
pub struct Row {
    resource: usize,
    pub grain: i64,
    needed: i64,
}

impl Row {
    /// The share of what is needed that a host with these limits offers.
    pub fn offer(&self, limits: &[i64]) -> f64 {
        (limits[self.resource] / self.grain) as f64 / self.needed as f64
    }
}

/// Of the VMs on the open hosts.
pub struct Demand {
    pub rows: Vec<Row>,
    largest_group: usize,
}

impl Demand {
    pub fn new(cluster: &Cluster, rules: &Target) -> Self {
        let fleet = cluster.fleet;
        let vms: Vec<u32> = fleet
            .vm_numbers()
            .filter(|&vm| rules.is_open[cluster.host_of[vm as usize] as usize])
            .collect();
        let mut rows = Vec::new();
        for resource in 0..fleet.resources.len() {
            let mut needs: Vec<i64> = vms.iter().map(|&vm| fleet.needs.of(vm)[resource]).collect();
            let mut grains = vec![1];
            for rank in GRAIN_RANKS.map(|eighths| eighths * fleet.hosts.len() / 8) {
                if let Some(index) = needs.len().checked_sub(rank + 1) {
                    grains.push(*needs.select_nth_unstable(index).1);
                }
            }
            grains.sort_unstable();
            grains.dedup();
            for grain in grains.into_iter().filter(|&grain| grain > 0) {
                let needed =
                    needs.iter().filter(|&&need| need >= grain).map(|need| need / grain).sum();
                rows.extend((needed > 0).then_some(Row { resource, grain, needed }));
            }
        }
        let mut members = vec![0; fleet.groups.len()];
        vms.iter()
            .filter_map(|&vm| fleet.vm(vm).group)
            .for_each(|group| members[group as usize] += 1);
        let largest_group = members.into_iter().max().unwrap_or(0).max(vms.len().min(1));
        Self { rows, largest_group }
    }

    /// Whether the open hosts offer enough in every row.
    pub fn is_met(&self, target: &Target) -> bool {
        self.rows.iter().all(|row| {
            let offered: i64 = target
                .open_hosts()
                .map(|host| target.limits.of(host)[row.resource] / row.grain)
                .sum();
            offered >= row.needed
        })
    }

    /// No fewer of the open hosts are enough, if `kept` must be among them.
    ///
    /// Any weighted sum of the rows is a row too, and for one row the largest hosts are the best.
    pub fn fewest_hosts(&self, rules: &Target, is_kept: &[bool], budget: &mut Budget) -> usize {
        let (mut kept, mut lacking) = (0, vec![1.0; self.rows.len()]);
        let mut counts: FxHashMap<&[i64], f64> = FxHashMap::default();
        for host in rules.open_hosts() {
            if is_kept[host as usize] {
                kept += 1;
                self.rows
                    .iter()
                    .zip(&mut lacking)
                    .for_each(|(row, lacking)| *lacking -= row.offer(rules.limits.of(host)));
            } else {
                *counts.entry(rules.limits.of(host)).or_default() += 1.0;
            }
        }
        let offers = |limits| self.rows.iter().map(|row| row.offer(limits)).collect();
        let kinds: Vec<Kind> = counts
            .into_iter()
            .map(|(limits, count)| Kind { offers: offers(limits), count })
            .collect();
        let rows = self.rows.len();
        let (mut most, mut weights) = (0.0f64, vec![1.0; rows]);
        let rounds = (WEIGHING_WORK / (kinds.len() * rows).max(1)).min(WEIGHING_ROUNDS);
        for round in 0..rows + rounds {
            let alone: Vec<f64> = (0..rows).map(|row| f64::from(row == round)).collect();
            let (hosts, surpluses) =
                fill(&kinds, if round < rows { &alone } else { &weights }, &lacking);
            most = most.max(hosts);
            if let Some(round) = round.checked_sub(rows) {
                let rate = WEIGHING_RATE / (1.0 + round as f64).sqrt();
                weights
                    .iter_mut()
                    .zip(surpluses)
                    .for_each(|(weight, surplus)| *weight *= (-rate * surplus.min(1.0)).exp());
            }
            if budget.out_of_time() {
                break;
            }
        }
        (kept + (most * (1.0 - ROUNDING) - ROUNDING).ceil() as usize).max(self.largest_group)
    }
}

/// Hosts with the same limits.
struct Kind {
    offers: Vec<f64>,
    count: f64,
}

/// The hosts, fractions allowed, that make up what is `lacking` by these weights, and what they
/// then offer beyond that in each row.
fn fill(kinds: &[Kind], weights: &[f64], lacking: &[f64]) -> (f64, Vec<f64>) {
    let weigh = |values: &[f64]| -> f64 {
        values.iter().zip(weights).map(|(value, weight)| value * weight).sum()
    };
    let mut ranked: Vec<(f64, &Kind)> =
        kinds.iter().map(|kind| (weigh(&kind.offers), kind)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut missing = weigh(lacking) - ROUNDING * weights.iter().sum::<f64>();
    let (mut hosts, mut surpluses) =
        (0.0, lacking.iter().map(|lacking| -lacking).collect::<Vec<f64>>());
    for (worth, kind) in ranked.into_iter().take_while(|entry| entry.0 > 0.0) {
        let taken = (missing / worth).clamp(0.0, kind.count);
        (hosts, missing) = (hosts + taken, missing - taken * worth);
        surpluses
            .iter_mut()
            .zip(&kind.offers)
            .for_each(|(surplus, offer)| *surplus += taken * offer);
    }
    (hosts, surpluses)
}
