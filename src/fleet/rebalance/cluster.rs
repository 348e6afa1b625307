//! A fleet at one moment of a plan, and the rules that it must keep.

use super::fleet::{self, Fleet, Rows};
use rustc_hash::FxHashMap;

/// The host of a VM that has been lifted.
const NOWHERE: u32 = u32::MAX;

/// What is wrong with a host, or with all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    /// Hosts over a limit, VMs that repeat a group on their host, and VMs on drained hosts.
    pub count: usize,
    /// The overload, in billionths of the limits.
    pub excess: u128,
}

impl std::iter::Sum for Faults {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            count: a.count + b.count,
            excess: a.excess + b.excess,
        })
    }
}

#[derive(Clone)]
pub struct Cluster<'a> {
    pub fleet: &'a Fleet,
    pub host_of: Vec<u32>,
    pub loads: Rows<i64>,
    guests: Vec<Vec<u32>>,
    /// Each VM's place among its host's guests.
    positions: Vec<u32>,
    /// How many VMs of a group are on a host, by host and group.
    members: FxHashMap<(u32, u32), u32>,
    /// How many of each host's VMs are not the first of their group there.
    repeats: Vec<u32>,
}

impl<'a> Cluster<'a> {
    /// The fleet before any step.
    pub fn new(fleet: &'a Fleet) -> Self {
        let (hosts, vms) = (fleet.hosts.len(), fleet.vms.len());
        let mut cluster = Self {
            fleet,
            host_of: vec![NOWHERE; vms],
            loads: Rows::zeros(hosts, fleet.resources.len()),
            guests: vec![Vec::new(); hosts],
            positions: vec![0; vms],
            members: FxHashMap::default(),
            repeats: vec![0; hosts],
        };
        fleet.vm_numbers().for_each(|vm| cluster.put(vm, fleet.vm(vm).home));
        cluster
    }

    pub fn guests(&self, host: u32) -> &[u32] {
        &self.guests[host as usize]
    }

    /// How many of a host's VMs are in the group of `vm`.
    pub fn group_mates(&self, vm: u32, host: u32) -> u32 {
        let members = self.fleet.vm(vm).group.and_then(|group| self.members.get(&(host, group)));
        members.copied().unwrap_or(0)
    }

    pub fn has_repeats(&self, host: u32) -> bool {
        self.repeats[host as usize] > 0
    }

    /// Whether a step may bring `vm` to `host`, which must then keep every rule.
    pub fn can_take(&self, vm: u32, host: u32) -> bool {
        self.has_room(vm, host, &self.fleet.limits)
            && !self.has_repeats(host)
            && !self.fleet.host(host).is_drained
    }

    /// Whether `host` has no VM of the same group, and stays within `limits` with `vm`.
    pub fn has_room(&self, vm: u32, host: u32, limits: &Rows<i64>) -> bool {
        fleet::fits(self.loads.of(host), self.fleet.needs.of(vm), limits.of(host))
            && self.group_mates(vm, host) == 0
    }

    /// Takes a VM off its host, and returns that.
    pub fn lift(&mut self, vm: u32) -> u32 {
        let host = std::mem::replace(&mut self.host_of[vm as usize], NOWHERE);
        self.loads.add(host, self.fleet.needs.of(vm), -1);
        let (guests, position) = (&mut self.guests[host as usize], self.positions[vm as usize]);
        self.positions[guests[guests.len() - 1] as usize] = position;
        guests.swap_remove(position as usize);
        if let Some(members) =
            self.fleet.vm(vm).group.and_then(|group| self.members.get_mut(&(host, group)))
        {
            *members -= 1;
            self.repeats[host as usize] -= u32::from(*members > 0);
        }
        host
    }

    /// Puts down a VM that was lifted, whatever the rules say.
    pub fn put(&mut self, vm: u32, host: u32) {
        self.host_of[vm as usize] = host;
        self.loads.add(host, self.fleet.needs.of(vm), 1);
        self.positions[vm as usize] = self.guests(host).len() as u32;
        self.guests[host as usize].push(vm);
        if let Some(group) = self.fleet.vm(vm).group {
            let members = self.members.entry((host, group)).or_default();
            self.repeats[host as usize] += u32::from(*members > 0);
            *members += 1;
        }
    }

    /// Returns where the VM was.
    pub fn shift(&mut self, vm: u32, to: u32) -> u32 {
        let from = self.lift(vm);
        self.put(vm, to);
        from
    }

    pub fn faults(&self, host: u32) -> Faults {
        if self.fleet.host(host).is_drained {
            return Faults { count: self.guests(host).len(), excess: 0 };
        }
        let pairs = self.loads.of(host).iter().zip(self.fleet.limits.of(host));
        let overloads = pairs.filter(|(load, limit)| load > limit);
        let excess = overloads
            .map(|(&load, &limit)| {
                ((load - limit) as u128 * 1_000_000_000).div_ceil(limit.max(1) as u128)
            })
            .sum();
        Faults { count: usize::from(excess > 0) + self.repeats[host as usize] as usize, excess }
    }

    pub fn is_faulty(&self, host: u32) -> bool {
        self.faults(host).count > 0
    }

    pub fn all_faults(&self) -> Faults {
        self.fleet.host_numbers().map(|host| self.faults(host)).sum()
    }

    pub fn is_in_use(&self, host: u32) -> bool {
        !self.guests(host).is_empty()
    }

    pub fn hosts_in_use(&self) -> usize {
        self.fleet.host_numbers().filter(|&host| self.is_in_use(host)).count()
    }

    pub fn share(&self, host: u32) -> f64 {
        self.fleet.share(host, self.loads.of(host))
    }

    pub fn peak(&self) -> f64 {
        self.fleet.host_numbers().map(|host| self.share(host)).fold(0.0, f64::max)
    }

    /// What each host's pinned VMs need.
    pub fn pinned_loads(&self) -> Rows<i64> {
        let mut loads = Rows::zeros(self.fleet.hosts.len(), self.fleet.resources.len());
        for vm in self.fleet.vm_numbers().filter(|&vm| self.fleet.vm(vm).is_pinned) {
            loads.add(self.fleet.vm(vm).home, self.fleet.needs.of(vm), 1);
        }
        loads
    }
}
