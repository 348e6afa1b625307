//! What no plan can beat: the goal's level, and the steps that a level takes.

use super::demand::Demand;
use super::target::Target;
use crate::fleet::rebalance::fleet::{self, Fleet};
use crate::fleet::rebalance::plan::{Goal, Objective, PRECISION};
use crate::fleet::rebalance::state::State;
use lehr::Budget;

/// All of it takes the closed hosts as they are.
pub struct Bounds<'a, 'b> {
    pub fleet: &'a Fleet,
    start: &'b State<'a>,
    objective: &'b Objective<'a>,
    /// The fleet's own limits. A host is closed if it takes no VMs, stays overloaded, or has a
    /// share that is fixed at or above the level.
    pub rules: Target,
    pub demand: Demand<'b>,
    /// The hosts that pinned VMs keep in use.
    pub is_kept: Vec<bool>,
    /// What the closed and the kept hosts cost, and how many VMs have left the closed ones.
    pub fixed_cost: f64,
    departed: usize,
    /// For each host at the start: the VMs that must leave for other rules than capacity, and for
    /// each resource the running sums of the largest needs that can leave.
    misplaced: Vec<usize>,
    reliefs: Vec<Vec<i64>>,
}

impl<'a, 'b> Bounds<'a, 'b> {
    /// `base` is the end of a plan whose last level is `level`.
    pub fn new(
        start: &'b State<'a>,
        base: &State<'a>,
        objective: &'b Objective<'a>,
        level: f64,
    ) -> Self {
        let fleet = start.fleet;
        let is_settled = |host| match objective.goal {
            Goal::Balance => {
                base.share(host) >= level - PRECISION && objective.is_fixed(base, host)
            }
            // Gathering on an empty host would raise the first level.
            _ => objective.gathers && !base.is_in_use(host),
        };
        let is_open =
            |host| fleet.host(host).takes_vms() && !base.is_overloaded(host) && !is_settled(host);
        let rules = Target {
            limits: fleet.limits.clone(),
            is_open: fleet.host_numbers().map(is_open).collect(),
        };
        let is_closed = |host: &u32| !rules.is_open[*host as usize];
        let is_kept: Vec<bool> =
            fleet.host_numbers().map(|host| start.has_pinned(host) && !objective.gathers).collect();
        let is_paid = |&host: &u32| {
            is_kept[host as usize] || is_closed(&host) && objective.is_charged(base, host)
        };
        let most_groups = fleet.vms.iter().map(|vm| vm.groups.len()).fold(1, usize::max);
        let misplaced = |host| {
            let (before, after) = (start.census(host), base.census(host));
            let repeats =
                (before.repeats.saturating_sub(after.repeats) as usize).div_ceil(most_groups);
            repeats.max(before.strays.saturating_sub(after.strays) as usize)
        };
        let departed = |host| start.guests(host).len().saturating_sub(base.guests(host).len());
        Self {
            fleet,
            start,
            objective,
            demand: Demand::new(base, &rules, &objective.pinned_loads),
            fixed_cost: fleet
                .host_numbers()
                .filter(is_paid)
                .map(|host| fleet.host(host).cost)
                .sum(),
            departed: fleet.host_numbers().filter(is_closed).map(departed).sum(),
            misplaced: fleet.host_numbers().map(misplaced).collect(),
            reliefs: fleet.host_numbers().flat_map(|host| reliefs(start, host)).collect(),
            is_kept,
            rules,
        }
    }

    /// How many VMs would have to move if the host were given up.
    pub fn movable(&self, host: u32) -> usize {
        self.start.census(host).movable as usize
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
        match self.objective.goal {
            Goal::Repair => 0.0,
            Goal::Balance => self.lowest_peak(reached, most_steps, budget),
            Goal::Consolidate => {
                let by_size =
                    self.fixed_cost + self.demand.least_cost(&self.rules, &self.is_kept, budget);
                let closings = self.closings();
                let last = closings.partition_point(|closing| closing.1 <= most_steps).max(1) - 1;
                by_size.max(closings[last].0)
            }
        }
    }

    fn lowest_peak(&self, reached: f64, most_steps: usize, budget: &mut Budget) -> f64 {
        let is_possible = |peak: f64| {
            let target = self.within_peak(peak);
            let holds_pinned = |host| {
                fleet::is_within(self.objective.pinned_loads.of(host), target.limits.of(host))
            };
            target.open_hosts().all(holds_pinned)
                && self.demand.is_met(&target)
                && self.steps_within(&target) <= most_steps
        };
        let (mut low, mut high) = (0.0, reached);
        while high - low > PRECISION / 4.0 && !budget.out_of_time() {
            let middle = low.midpoint(high);
            *if is_possible(middle) { &mut high } else { &mut low } = middle;
        }
        low
    }

    /// No plan with that level has fewer steps.
    pub fn steps(&self, level: f64) -> usize {
        match self.objective.goal {
            Goal::Repair => self.steps_within(&self.rules),
            Goal::Balance => self.steps_within(&self.within_peak(level + PRECISION)),
            Goal::Consolidate => {
                let enough =
                    self.closings().into_iter().find(|closing| closing.0 <= level + PRECISION);
                enough.map_or(0, |closing| closing.1)
            }
        }
    }

    fn steps_within(&self, target: &Target) -> usize {
        self.departed + target.open_hosts().map(|host| self.leavers(host, target)).sum::<usize>()
    }

    /// The fewest VMs that must leave a host.
    fn leavers(&self, host: u32, target: &Target) -> usize {
        let (load, limits) = (self.start.loads.of(host), target.limits.of(host));
        let reliefs = &self.reliefs[host as usize * load.len()..];
        let by = |r: usize| reliefs[r].partition_point(|&relief| load[r] - relief > limits[r]);
        (0..load.len()).map(by).fold(self.misplaced[host as usize], usize::max)
    }

    /// For giving up no host, one host, and so on: the lowest cost, and the fewest steps.
    fn closings(&self) -> Vec<(f64, usize)> {
        let is_closable = |&host: &u32| self.movable(host) > 0 && !self.is_kept[host as usize];
        let closable = || self.rules.open_hosts().filter(is_closable);
        let further = |host| self.movable(host).saturating_sub(self.leavers(host, &self.rules));
        let mut steps: Vec<usize> = closable().map(further).collect();
        let mut costs: Vec<f64> = closable().map(|host| self.fleet.host(host).cost).collect();
        steps.sort_unstable();
        costs.sort_unstable_by(|a, b| b.total_cmp(a));
        let mut closings =
            vec![(self.fixed_cost + costs.iter().sum::<f64>(), self.steps_within(&self.rules))];
        for (saved, more) in costs.into_iter().zip(steps) {
            let (cost, steps) = closings[closings.len() - 1];
            closings.push((cost - saved, steps + more));
        }
        closings
    }
}

fn reliefs(start: &State, host: u32) -> impl Iterator<Item = Vec<i64>> {
    let fleet = start.fleet;
    (0..fleet.resources.len()).map(move |resource| {
        let needs = start.movable(host).map(|vm| fleet.needs.of(vm)[resource]);
        let mut sums: Vec<i64> = [0].into_iter().chain(needs).collect();
        sums[1..].sort_unstable_by(|a, b| b.cmp(a));
        for index in 1..sums.len() {
            sums[index] += sums[index - 1];
        }
        sums
    })
}
