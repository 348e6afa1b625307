//! `--survive 1`: whether the VMs of a host that fails could restart on the others of its cluster.
//!
//! That is bin packing. It is tried by first fit decreasing, with a limited amount of backtracking.

use super::fleet::{self, Rows};
use super::state::State;

/// The tests of a host that may be made after the first dead end.
const BACKTRACKING_TESTS: usize = 20_000;

/// The VMs that first fit left without a host, when backtracking found no way either.
pub type Stranded = Vec<u32>;

pub struct Restarts<'a> {
    state: &'a State<'a>,
    /// For each cluster, the hosts that take VMs, from the emptiest up.
    targets: Vec<Vec<u32>>,
    loads: Rows<i64>,
}

impl<'a> Restarts<'a> {
    pub fn new(state: &'a State<'a>) -> Self {
        let targets = |hosts: &Vec<u32>| {
            let open = hosts.iter().filter(|&&host| state.fleet.host(host).takes_vms());
            let mut ranked: Vec<(f64, u32)> = open.map(|&host| (state.share(host), host)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            ranked.into_iter().map(|entry| entry.1).collect()
        };
        Self {
            state,
            targets: state.fleet.clusters.iter().map(targets).collect(),
            loads: state.loads.clone(),
        }
    }

    /// The hosts whose failure would strand VMs. There are none unless the fleet must survive one.
    pub fn failures(state: &'a State<'a>) -> impl Iterator<Item = (u32, Stranded)> {
        let mut restarts = state.fleet.must_survive.then(|| Self::new(state));
        let hosts = restarts.is_some().then(|| state.hosts_in_use()).into_iter().flatten();
        hosts.filter_map(move |host| Some((host, restarts.as_mut()?.after_failure_of(host).err()?)))
    }

    /// Each of the host's VMs, with a host to restart on.
    pub fn after_failure_of(&mut self, failed: u32) -> Result<Vec<(u32, u32)>, Stranded> {
        let (state, fleet) = (self.state, self.state.fleet);
        let size = |vm: u32| fleet.share(failed, fleet.needs.of(vm));
        let mut vms = state.guests(failed).to_vec();
        vms.sort_unstable_by(|&a, &b| size(b).total_cmp(&size(a)).then(a.cmp(&b)));
        let mut packing = Packing {
            state,
            failed,
            targets: &self.targets[fleet.host(failed).cluster as usize],
            loads: &mut self.loads,
            seats: Vec::with_capacity(vms.len()),
            tests: 0,
        };
        let stranded: Stranded = vms.iter().copied().filter(|&vm| !packing.seat(vm, 0)).collect();
        let is_packed = stranded.is_empty() || packing.backtrack(&vms);
        let seats = packing.seats.iter().map(|&(vm, index)| (vm, packing.targets[index])).collect();
        while packing.unseat().is_some() {}
        if is_packed { Ok(seats) } else { Err(stranded) }
    }
}

struct Packing<'a> {
    state: &'a State<'a>,
    failed: u32,
    targets: &'a [u32],
    loads: &'a mut Rows<i64>,
    /// VMs, each with the index of its target.
    seats: Vec<(u32, usize)>,
    tests: usize,
}

impl Packing<'_> {
    /// Puts `vm` on the first target from `first` on that can take it.
    fn seat(&mut self, vm: u32, first: usize) -> bool {
        let fleet = self.state.fleet;
        for (index, &host) in self.targets.iter().enumerate().skip(first) {
            self.tests += 1;
            let clashes = |&(other, at): &(u32, usize)| {
                at == index && fleet.vm(vm).shares_group_with(fleet.vm(other))
            };
            if host != self.failed
                && fleet::fits(self.loads.of(host), fleet.needs.of(vm), fleet.limits.of(host))
                && self.state.admits(vm, host)
                && (fleet.vm(vm).groups.is_empty() || !self.seats.iter().any(clashes))
            {
                self.loads.add(host, fleet.needs.of(vm), 1);
                self.seats.push((vm, index));
                return true;
            }
        }
        false
    }

    /// Takes back the latest seat, and returns the index of its target.
    fn unseat(&mut self) -> Option<usize> {
        let (vm, index) = self.seats.pop()?;
        self.loads.add(self.targets[index], self.state.fleet.needs.of(vm), -1);
        Some(index)
    }

    fn backtrack(&mut self, vms: &[u32]) -> bool {
        while self.unseat().is_some() {}
        let (mut first, most_tests) = (0, self.tests + BACKTRACKING_TESTS);
        while let Some(&vm) = vms.get(self.seats.len()) {
            if self.seat(vm, first) {
                // Twins need be tried in one order only.
                let is_twin =
                    vms.get(self.seats.len()).is_some_and(|&next| self.are_twins(vm, next));
                first = if is_twin { self.seats[self.seats.len() - 1].1 } else { 0 };
            } else {
                let Some(index) = self.unseat().filter(|_| self.tests < most_tests) else {
                    return false;
                };
                first = index + 1;
            }
        }
        true
    }

    fn are_twins(&self, one: u32, other: u32) -> bool {
        let fleet = self.state.fleet;
        let traits = |vm: u32| (fleet.needs.of(vm), &fleet.vm(vm).groups, fleet.vm(vm).allowed);
        traits(one) == traits(other)
    }
}
