//! Dropping every step that the plan can do without.

use crate::fleet::rebalance::fleet;
use crate::fleet::rebalance::plan::{self, Goal, Objective, PRECISION, Step};
use crate::fleet::rebalance::state::State;
use lehr::Budget;

const STEPS_PER_READING: usize = 64;

/// Leaves `end` as the remaining steps do, which is no worse for the rules or the goal.
/// `None` if the time runs out.
pub fn prune(
    mut steps: Vec<Step>,
    end: &mut State,
    objective: &Objective,
    budget: &mut Budget,
) -> Option<Vec<Step>> {
    loop {
        let count = steps.len();
        steps = Pruner::new(steps, end, objective).pass(budget)?;
        if steps.len() == count {
            return Some(steps);
        }
    }
}

struct Pruner<'a, 'b> {
    /// A step that goes nowhere has been dropped.
    steps: Vec<Step>,
    end: &'b mut State<'a>,
    objective: &'b Objective<'b>,
    /// The end's last level, and its exposure once that has been needed.
    level: f64,
    exposure: Option<[usize; 2]>,
    /// The steps to and from each host, in order, and each step's successor for the same VM.
    traffic: Vec<Vec<u32>>,
    successors: Vec<Option<u32>>,
}

impl<'a, 'b> Pruner<'a, 'b> {
    fn new(steps: Vec<Step>, end: &'b mut State<'a>, objective: &'b Objective<'b>) -> Self {
        let mut traffic = vec![Vec::new(); end.fleet.hosts.len()];
        let (mut successors, mut latest) = (vec![None; steps.len()], vec![None; end.host_of.len()]);
        for (index, step) in (0..).zip(&steps) {
            traffic[step.from as usize].push(index);
            traffic[step.to as usize].push(index);
            if let Some(earlier) = latest[step.vm as usize].replace(index) {
                successors[earlier as usize] = Some(index);
            }
        }
        let level = objective.quick_score(end).open_level();
        Self { steps, end, objective, level, exposure: None, traffic, successors }
    }

    fn pass(mut self, budget: &mut Budget) -> Option<Vec<Step>> {
        for index in 0..self.steps.len() {
            let is_slow = self.end.fleet.must_survive;
            if (is_slow || index % STEPS_PER_READING == 0) && budget.out_of_time() {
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
        let highest_share = self.level.max(self.end.share(host)) + PRECISION;
        let judge = |end: &State| {
            let levels = match self.objective.goal {
                Goal::Consolidate => self.objective.costs(end, hosts),
                Goal::Balance => vec![f64::from(end.share(host) > highest_share)],
                Goal::Repair => Vec::new(),
            };
            (end.faults_of(hosts), levels)
        };
        let before = judge(self.end);
        let exposure = *self.exposure.get_or_insert_with(|| plan::exposure(self.end));
        self.end.shift(vm, host);
        let is_no_worse = judge(self.end) <= before && plan::exposure(self.end) <= exposure;
        self.end.shift(vm, hosts[1]);
        is_no_worse
    }

    /// Whether every step to the VM's host is still safe if it stays there up to step `until`.
    fn may_stay(&self, index: usize, until: Option<u32>) -> bool {
        let (Step { vm, from: host, .. }, fleet) = (self.steps[index], self.end.fleet);
        let mut load = self.end.loads.of(host).to_vec();
        fleet::add(&mut load, fleet.needs.of(vm), 1);
        // Backwards from the end, `load` becomes that just before each step, with the VM in it.
        for &later in
            self.traffic[host as usize].iter().rev().take_while(|&&later| later as usize > index)
        {
            let step = self.steps[later as usize];
            let (sign, needs) = (
                i64::from(step.to == host) - i64::from(step.from == host),
                fleet.needs.of(step.vm),
            );
            fleet::add(&mut load, needs, -sign);
            let is_meanwhile = sign > 0 && until.is_none_or(|until| later < until);
            let is_blocked = || {
                !fleet::fits(&load, needs, fleet.limits.of(host))
                    || fleet.vm(vm).shares_group_with(fleet.vm(step.vm))
            };
            if is_meanwhile && is_blocked() {
                return false;
            }
        }
        true
    }
}
