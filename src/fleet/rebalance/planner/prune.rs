//! Dropping every step that the plan can do without.

use crate::fleet::rebalance::cluster::{Cluster, Faults};
use crate::fleet::rebalance::fleet;
use crate::fleet::rebalance::plan::{Goal, PEAK_PRECISION, Step};
use lehr::Budget;

const STEPS_PER_READING: usize = 64;

/// Leaves `end` as the remaining steps do, which is no worse for the rules or the goal.
/// `None` if the time runs out.
pub fn prune(
    mut steps: Vec<Step>,
    end: &mut Cluster,
    goal: Goal,
    budget: &mut Budget,
) -> Option<Vec<Step>> {
    loop {
        let count = steps.len();
        steps = Pruner::new(steps, end, goal).pass(budget)?;
        if steps.len() == count {
            return Some(steps);
        }
    }
}

struct Pruner<'a, 'b> {
    /// A step that goes nowhere has been dropped.
    steps: Vec<Step>,
    end: &'b mut Cluster<'a>,
    goal: Goal,
    peak: f64,
    /// The steps to and from each host, in order, and each step's successor for the same VM.
    traffic: Vec<Vec<u32>>,
    successors: Vec<Option<u32>>,
}

impl<'a, 'b> Pruner<'a, 'b> {
    fn new(steps: Vec<Step>, end: &'b mut Cluster<'a>, goal: Goal) -> Self {
        let mut traffic = vec![Vec::new(); end.fleet.hosts.len()];
        let (mut successors, mut latest) = (vec![None; steps.len()], vec![None; end.host_of.len()]);
        for (index, step) in (0..).zip(&steps) {
            traffic[step.from as usize].push(index);
            traffic[step.to as usize].push(index);
            if let Some(earlier) = latest[step.vm as usize].replace(index) {
                successors[earlier as usize] = Some(index);
            }
        }
        Self { peak: end.peak(), steps, end, goal, traffic, successors }
    }

    fn pass(mut self, budget: &mut Budget) -> Option<Vec<Step>> {
        for index in 0..self.steps.len() {
            if index % STEPS_PER_READING == 0 && budget.out_of_time() {
                return None;
            }
            self.try_dropping(index);
        }
        self.steps.retain(|step| step.from != step.to);
        Some(self.steps)
    }

    /// Without the step, its VM stays where it is until its next step, or for good.
    fn try_dropping(&mut self, index: usize) {
        let Step { vm, from, to } = self.steps[index];
        let next = self.successors[index];
        if from == to || next.is_none() && !self.may_end_on(vm, from) || !self.may_stay(index, next)
        {
            return;
        }
        self.steps[index].to = from;
        match next {
            Some(next) => {
                self.steps[next as usize].from = from;
                let traffic = &mut self.traffic[from as usize];
                if let Err(position) = traffic.binary_search(&next) {
                    traffic.insert(position, next);
                }
            }
            None => drop(self.end.shift(vm, from)),
        }
    }

    /// Whether the end is no worse with `vm` on `host`.
    fn may_end_on(&mut self, vm: u32, host: u32) -> bool {
        let hosts = [host, self.end.host_of[vm as usize]];
        let judge = |end: &Cluster| {
            let faults: Faults = hosts.iter().map(|&host| end.faults(host)).sum();
            let level = match self.goal {
                Goal::Consolidate => hosts.iter().filter(|&&host| end.is_in_use(host)).count(),
                Goal::Balance => usize::from(end.share(host) > self.peak + PEAK_PRECISION),
            };
            (faults, level)
        };
        let before = judge(self.end);
        self.end.shift(vm, host);
        let after = judge(self.end);
        self.end.shift(vm, hosts[1]);
        after <= before
    }

    /// Whether every step to the VM's host is still safe if it stays there up to step `until`.
    fn may_stay(&self, index: usize, until: Option<u32>) -> bool {
        let (Step { vm, from: host, .. }, fleet) = (self.steps[index], self.end.fleet);
        let (group, needs) = (fleet.vm(vm).group, fleet.needs.of(vm));
        let (mut load, mut group_mates) =
            (self.end.loads.of(host).to_vec(), i64::from(self.end.group_mates(vm, host)));
        // Backwards from the end, `load` and `group_mates` are those just after each step.
        for &later in
            self.traffic[host as usize].iter().rev().take_while(|&&later| later as usize > index)
        {
            let step = self.steps[later as usize];
            let sign = i64::from(step.to == host) - i64::from(step.from == host);
            let is_meanwhile = sign > 0 && until.is_none_or(|until| later < until);
            if is_meanwhile
                && (group_mates > 0 || !fleet::fits(&load, needs, fleet.limits.of(host)))
            {
                return false;
            }
            fleet::add(&mut load, fleet.needs.of(step.vm), -sign);
            group_mates -= sign * i64::from(group.is_some() && fleet.vm(step.vm).group == group);
        }
        true
    }
}
