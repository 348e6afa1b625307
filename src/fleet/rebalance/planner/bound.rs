//! What no plan can beat: the goal's level, and the steps that a level takes.

use super::demand::Demand;
use super::draft::Target;
use crate::fleet::rebalance::cluster::Cluster;
use crate::fleet::rebalance::fleet::{self, Fleet, Rows};
use crate::fleet::rebalance::plan::{Goal, PEAK_PRECISION};
use lehr::Budget;

/// All of it takes the hosts that still break a rule as they are.
pub struct Bounds<'a> {
    fleet: &'a Fleet,
    goal: Goal,
    /// The fleet's own limits, with the drained and the faulty hosts closed.
    pub rules: Target,
    pub demand: Demand,
    /// The hosts with a pinned VM.
    pub is_kept: Vec<bool>,
    pinned_loads: Rows<i64>,
    /// The closed hosts that are in use, the highest share on one, and the VMs that left them.
    pub closed_hosts: usize,
    closed_peak: f64,
    departed: usize,
    /// For each host at the start: its load, its VMs, those that repeat a group, and for each
    /// resource the running sums of the largest needs that can leave.
    loads: Rows<i64>,
    pub guests: Vec<usize>,
    repeats: Vec<usize>,
    reliefs: Vec<Vec<i64>>,
}

impl<'a> Bounds<'a> {
    pub fn new(start: &Cluster<'a>, repaired: &Cluster, goal: Goal) -> Self {
        let fleet = start.fleet;
        let is_open = fleet
            .host_numbers()
            .map(|host| !fleet.host(host).is_drained && !repaired.is_faulty(host));
        let rules = Target { limits: fleet.limits.clone(), is_open: is_open.collect() };
        let closed = || fleet.host_numbers().filter(|&host| !rules.is_open[host as usize]);
        let mut is_kept = vec![false; fleet.hosts.len()];
        fleet.vms.iter().filter(|vm| vm.is_pinned).for_each(|vm| is_kept[vm.home as usize] = true);
        let is_overloaded = |host| !fleet::is_within(start.loads.of(host), fleet.limits.of(host));
        let repeats =
            |host| start.faults(host).count.saturating_sub(usize::from(is_overloaded(host)));
        Self {
            fleet,
            goal,
            demand: Demand::new(repaired, &rules),
            is_kept,
            pinned_loads: start.pinned_loads(),
            closed_hosts: closed().filter(|&host| repaired.is_in_use(host)).count(),
            closed_peak: closed().map(|host| repaired.share(host)).fold(0.0, f64::max),
            departed: closed()
                .map(|host| start.guests(host).len().saturating_sub(repaired.guests(host).len()))
                .sum(),
            loads: start.loads.clone(),
            guests: fleet.host_numbers().map(|host| start.guests(host).len()).collect(),
            repeats: fleet.host_numbers().map(repeats).collect(),
            reliefs: fleet.host_numbers().flat_map(|host| reliefs(start, host)).collect(),
            rules,
        }
    }

    /// The rules, with no limit above `peak` of its capacity.
    pub fn within_peak(&self, peak: f64) -> Target {
        let mut target = self.rules.clone();
        for (limit, &capacity) in target.limits.all.iter_mut().zip(&self.fleet.capacities.all) {
            *limit = fleet::most_within(peak.min(1.0), capacity).min(*limit);
        }
        target
    }

    /// No plan of at most `most_steps` has a lower level. `reached` is the level of one.
    pub fn level(&self, reached: f64, most_steps: usize, budget: &mut Budget) -> f64 {
        if self.goal == Goal::Consolidate {
            let by_size =
                self.closed_hosts + self.demand.fewest_hosts(&self.rules, &self.is_kept, budget);
            let steps = self.steps_by_hosts();
            return by_size.max(steps.partition_point(|&steps| steps > most_steps)) as f64;
        }
        let is_possible = |peak: f64| {
            let target = self.within_peak(peak);
            let holds_pinned =
                |host| fleet::is_within(self.pinned_loads.of(host), target.limits.of(host));
            target.open_hosts().all(holds_pinned)
                && self.demand.is_met(&target)
                && self.steps_within(&target) <= most_steps
        };
        let (mut low, mut high) = (self.closed_peak, reached);
        while high - low > PEAK_PRECISION / 4.0 && !budget.out_of_time() {
            let middle = low.midpoint(high);
            *if is_possible(middle) { &mut high } else { &mut low } = middle;
        }
        low
    }

    /// No plan with that level has fewer steps.
    pub fn steps(&self, level: f64) -> usize {
        match self.goal {
            Goal::Consolidate => self
                .steps_by_hosts()
                .get(level as usize)
                .copied()
                .unwrap_or_else(|| self.steps_within(&self.rules)),
            Goal::Balance => self.steps_within(&self.within_peak(level + PEAK_PRECISION)),
        }
    }

    fn steps_within(&self, target: &Target) -> usize {
        self.departed + target.open_hosts().map(|host| self.leavers(host, target)).sum::<usize>()
    }

    /// The fewest VMs that must leave a host.
    fn leavers(&self, host: u32, target: &Target) -> usize {
        let (load, limits) = (self.loads.of(host), target.limits.of(host));
        let reliefs = &self.reliefs[host as usize * load.len()..];
        let by = |r: usize| reliefs[r].partition_point(|&relief| load[r] - relief > limits[r]);
        (0..load.len()).map(by).fold(self.repeats[host as usize], usize::max)
    }

    /// The fewest steps for each number of hosts in use, from none up to as many as at the start.
    fn steps_by_hosts(&self) -> Vec<usize> {
        let used = || self.rules.open_hosts().filter(|&host| self.guests[host as usize] > 0);
        let closable = used().filter(|&host| !self.is_kept[host as usize]);
        let mut further: Vec<usize> = closable
            .map(|host| self.guests[host as usize] - self.leavers(host, &self.rules))
            .collect();
        further.sort_unstable();
        let mut steps = vec![self.steps_within(&self.rules)];
        further.iter().for_each(|more| steps.push(steps[steps.len() - 1] + more));
        steps.resize(self.closed_hosts + used().count() + 1, usize::MAX);
        steps.reverse();
        steps
    }
}

fn reliefs(start: &Cluster, host: u32) -> impl Iterator<Item = Vec<i64>> {
    let fleet = start.fleet;
    (0..fleet.resources.len()).map(move |resource| {
        let movable = start.guests(host).iter().filter(|&&vm| !fleet.vm(vm).is_pinned);
        let mut sums: Vec<i64> =
            [0].into_iter().chain(movable.map(|&vm| fleet.needs.of(vm)[resource])).collect();
        sums[1..].sort_unstable_by(|a, b| b.cmp(a));
        for index in 1..sums.len() {
            sums[index] += sums[index - 1];
        }
        sums
    })
}
