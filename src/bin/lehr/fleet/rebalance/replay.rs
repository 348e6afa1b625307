//! The check that a plan must pass before it is printed.
//!
//! It shares only the fleet's data with the planner, and keeps its own account of every host.

use super::fleet::Fleet;
use super::plan::Step;
use anyhow::{Result, bail, ensure};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Replay<'a> {
    fleet: &'a Fleet,
    pub host_of: Vec<u32>,
    /// Resource by resource, for each host.
    loads: Vec<i64>,
    /// By host and group.
    members: FxHashMap<(u32, u32), i64>,
}

impl<'a> Replay<'a> {
    /// Fails at the first step that breaks a rule, or if the steps part VMs that were together.
    pub fn of(fleet: &'a Fleet, steps: &[Step]) -> Result<Self> {
        let host_of = fleet.vms.iter().map(|vm| vm.home).collect();
        let loads = vec![0; fleet.hosts.len() * fleet.resources.len()];
        let mut replay = Self { fleet, host_of, loads, members: FxHashMap::default() };
        (0..).zip(&fleet.vms).for_each(|(number, vm)| replay.account(number, vm.home, 1));
        let whole: Vec<_> =
            fleet.bundles.iter().filter(|it| replay.are_together(&it.members)).collect();
        for (number, &step) in (1..).zip(steps) {
            if let Err(cause) = replay.take(step) {
                let (vm, host) = (&fleet.vm(step.vm).name, &fleet.host(step.to).name);
                bail!("step {number}, of {vm:?} to {host:?}: {cause}");
            }
        }
        for bundle in whole {
            ensure!(replay.are_together(&bundle.members), "it parts the VMs of {:?}", bundle.name);
        }
        Ok(replay)
    }

    pub fn take(&mut self, Step { vm, from, to }: Step) -> Result<(), &'static str> {
        let source = self.fleet.host(from);
        first_cause([
            (self.host_of[vm as usize] != from, "the VM is elsewhere"),
            (self.fleet.vm(vm).is_pinned, "the VM is pinned"),
            (source.is_excluded && !source.is_drained, "its host keeps what it has"),
        ])?;
        self.confirm_arrival(vm, to)?;
        self.account(vm, from, -1);
        self.account(vm, to, 1);
        self.host_of[vm as usize] = to;
        Ok(())
    }

    fn confirm_arrival(&self, vm: u32, to: u32) -> Result<(), &'static str> {
        let (fleet, from) = (self.fleet, self.host_of[vm as usize]);
        let (target, needs) = (fleet.host(to), fleet.needs.of(vm));
        let overloads = |(resource, &need): (usize, &i64)| {
            need > 0
                && self.loads[to as usize * needs.len() + resource] + need
                    > fleet.limits.of(to)[resource]
        };
        let is_there =
            |&group: &u32| self.members.get(&(to, group)).is_some_and(|&count| count > 0);
        first_cause([
            (from == to, "the VM is there already"),
            (target.is_drained || target.is_excluded, "the host takes nothing"),
            (target.cluster != fleet.host(from).cluster, "the host is in another cluster"),
            (self.is_misplaced(vm, to), "the VM may not run there"),
            (needs.iter().enumerate().any(overloads), "the host has no room"),
            (fleet.vm(vm).groups.iter().any(is_there), "the host has a VM of the same group"),
        ])
    }

    fn is_misplaced(&self, vm: u32, host: u32) -> bool {
        let (fleet, vm) = (self.fleet, self.fleet.vm(vm));
        let is_unlisted = |list: u32| fleet.host_lists[list as usize].binary_search(&host).is_err();
        vm.cores > fleet.host(host).cores || vm.allowed.is_some_and(is_unlisted)
    }

    fn account(&mut self, vm: u32, host: u32, sign: i64) {
        let needs = self.fleet.needs.of(vm);
        for (load, need) in self.loads[host as usize * needs.len()..].iter_mut().zip(needs) {
            *load += sign * need;
        }
        for &group in &self.fleet.vm(vm).groups {
            *self.members.entry((host, group)).or_default() += sign;
        }
    }

    fn are_together(&self, vms: &[u32]) -> bool {
        vms.windows(2).all(|pair| self.host_of[pair[0] as usize] == self.host_of[pair[1] as usize])
    }

    /// Whether every rule holds, apart from `--survive`.
    pub fn is_sound(&self) -> bool {
        let is_settled = |(vm, &host): (u32, &u32)| {
            !self.fleet.host(host).is_drained && !self.is_misplaced(vm, host)
        };
        self.loads.iter().zip(&self.fleet.limits.all).all(|(load, limit)| load <= limit)
            && self.members.values().all(|&count| count <= 1)
            && (0..).zip(&self.host_of).all(is_settled)
            && self.fleet.bundles.iter().all(|bundle| self.are_together(&bundle.members))
    }

    /// Whether these VMs of a host that has failed could start on these hosts, all at once.
    pub fn can_restart(&mut self, seats: &[(u32, u32)]) -> bool {
        let mut started = 0;
        while let Some(&(vm, to)) =
            seats.get(started).filter(|seat| self.confirm_arrival(seat.0, seat.1).is_ok())
        {
            self.account(vm, to, 1);
            started += 1;
        }
        seats[..started].iter().for_each(|&(vm, to)| self.account(vm, to, -1));
        started == seats.len()
    }

    /// Whether `seats` for each host in use show that the fleet survives the failure of any one.
    pub fn survives(&mut self, mut seats: impl FnMut(u32) -> Option<Vec<(u32, u32)>>) -> bool {
        let mut is_seated = vec![false; self.host_of.len()];
        for host in self.fleet.host_numbers() {
            let Some(seats) = seats(host).filter(|seats| self.can_restart(seats)) else {
                return false;
            };
            for (vm, _) in seats {
                is_seated[vm as usize] |= self.host_of[vm as usize] == host;
            }
        }
        is_seated.into_iter().all(|is_seated| is_seated)
    }
}

fn first_cause<const N: usize>(causes: [(bool, &'static str); N]) -> Result<(), &'static str> {
    causes.into_iter().find(|cause| cause.0).map_or(Ok(()), |cause| Err(cause.1))
}
