//! What any set of hosts must offer to hold the VMs, and the least that such a set costs.

use super::target::Target;
use crate::fleet::rebalance::fleet::{Fleet, Rows};
use crate::fleet::rebalance::state::State;
use lehr::Budget;
use rustc_hash::{FxHashMap, FxHashSet};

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

/// Of the movable VMs on the open hosts.
pub struct Demand<'a> {
    fleet: &'a Fleet,
    pinned_loads: &'a Rows<i64>,
    pub rows: Vec<Row>,
    /// The most hosts that the VMs of one group are on.
    widest_group: usize,
}

impl<'a> Demand<'a> {
    pub fn new<'b: 'a>(state: &State<'b>, rules: &Target, pinned_loads: &'a Rows<i64>) -> Self {
        let fleet = state.fleet;
        let vms: Vec<u32> = rules.open_hosts().flat_map(|host| state.movable(host)).collect();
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
        let (mut spreads, mut seen) = (vec![0; fleet.groups.len()], FxHashSet::default());
        for host in rules.open_hosts() {
            seen.clear();
            for &group in state.movable(host).flat_map(|vm| &fleet.vm(vm).groups) {
                spreads[group as usize] += usize::from(seen.insert(group));
            }
        }
        let widest_group = spreads.into_iter().fold(vms.len().min(1), usize::max);
        Self { fleet, pinned_loads, rows, widest_group }
    }

    fn grains(&self, row: &Row, host: u32, target: &Target) -> i64 {
        (target.limits.of(host)[row.resource] - self.pinned_loads.of(host)[row.resource]).max(0)
            / row.grain
    }

    /// For each row, the share of what is needed that a host offers.
    pub fn offers(&self, host: u32, target: &Target) -> Vec<f64> {
        self.rows
            .iter()
            .map(|row| self.grains(row, host, target) as f64 / row.needed as f64)
            .collect()
    }

    /// Whether the open hosts offer enough in every row.
    pub fn is_met(&self, target: &Target) -> bool {
        let offered =
            |row| target.open_hosts().map(|host| self.grains(row, host, target)).sum::<i64>();
        self.rows.iter().all(|row| offered(row) >= row.needed)
    }

    /// The least that must be spent on open hosts beside the kept ones.
    ///
    /// Any weighted sum of the rows is a row too, and one row is a fractional knapsack problem.
    pub fn least_cost(&self, rules: &Target, is_kept: &[bool], budget: &mut Budget) -> f64 {
        let (mut kept, mut lacking, mut costs) = (0, vec![1.0; self.rows.len()], Vec::new());
        let mut kinds: FxHashMap<_, Kind> = FxHashMap::default();
        for host in rules.open_hosts() {
            let cost = self.fleet.host(host).cost;
            if is_kept[host as usize] {
                kept += 1;
                lacking
                    .iter_mut()
                    .zip(self.offers(host, rules))
                    .for_each(|(lacking, offer)| *lacking -= offer);
            } else {
                let kind = kinds.entry((
                    rules.limits.of(host),
                    self.pinned_loads.of(host),
                    cost.to_bits(),
                ));
                kind.or_insert_with(|| Kind {
                    offers: self.offers(host, rules),
                    cost,
                    count: 0.0,
                })
                .count += 1.0;
                costs.push(cost);
            }
        }
        costs.sort_unstable_by(f64::total_cmp);
        let by_groups: f64 = costs.iter().take(self.widest_group.saturating_sub(kept)).sum();
        let kinds: Vec<Kind> = kinds.into_values().collect();
        let rows = self.rows.len();
        let (mut most, mut weights) = (0.0f64, vec![1.0; rows]);
        let rounds = (WEIGHING_WORK / (kinds.len() * rows).max(1)).min(WEIGHING_ROUNDS);
        for round in 0..rows + rounds {
            let alone: Vec<f64> = (0..rows).map(|row| f64::from(row == round)).collect();
            let (cost, surpluses) =
                fill(&kinds, if round < rows { &alone } else { &weights }, &lacking);
            most = most.max(cost);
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
        (most * (1.0 - ROUNDING) - ROUNDING).ceil().max(by_groups)
    }
}

/// Hosts with the same room and cost.
struct Kind {
    offers: Vec<f64>,
    cost: f64,
    count: f64,
}

/// The cost of the hosts, fractions allowed, that make up what is `lacking` by these weights, and
/// what they then offer beyond that in each row.
fn fill(kinds: &[Kind], weights: &[f64], lacking: &[f64]) -> (f64, Vec<f64>) {
    let weigh = |values: &[f64]| -> f64 {
        values.iter().zip(weights).map(|(value, weight)| value * weight).sum()
    };
    let mut ranked: Vec<(f64, &Kind)> =
        kinds.iter().map(|kind| (weigh(&kind.offers), kind)).collect();
    ranked.retain(|entry| entry.0 > 0.0);
    ranked.sort_by(|a, b| (a.1.cost / a.0).total_cmp(&(b.1.cost / b.0)));
    let mut missing = weigh(lacking) - ROUNDING * weights.iter().sum::<f64>();
    let (mut cost, mut surpluses) =
        (0.0, lacking.iter().map(|lacking| -lacking).collect::<Vec<f64>>());
    for (worth, kind) in ranked {
        let taken = (missing / worth).clamp(0.0, kind.count);
        (cost, missing) = (cost + taken * kind.cost, missing - taken * worth);
        surpluses
            .iter_mut()
            .zip(&kind.offers)
            .for_each(|(surplus, offer)| *surplus += taken * offer);
    }
    (cost, surpluses)
}
