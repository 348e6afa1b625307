//! A fleet at one moment of a plan, and the rules that it must keep.

use super::fleet::{self, Fleet, Rows};
use rustc_hash::FxHashMap;

/// The host of a VM that has been lifted.
pub const NOWHERE: u32 = u32::MAX;

/// What is wrong with a host, or with all of them. The first field matters most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    /// Bundles that were on one host at the start and no longer are. No other cure is worth that.
    pub torn: usize,
    /// Hosts over a limit, VMs that repeat a group on their host, VMs on a host that is drained or
    /// does not suit them, and the hosts of each bundle beyond its first.
    pub count: usize,
    /// The overload, in billionths of the limits.
    pub excess: u128,
    /// Pairs of VMs of one group on one host. The more evenly a group is spread, the fewer.
    pub clashes: u64,
}

impl std::iter::Sum for Faults {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            torn: a.torn + b.torn,
            count: a.count + b.count,
            excess: a.excess + b.excess,
            clashes: a.clashes + b.clashes,
        })
    }
}

/// Counts of one host's VMs.
#[derive(Clone, Copy, Default)]
pub struct Census {
    pub movable: u32,
    /// Those that the host does not suit.
    pub strays: u32,
    /// Those that are not the first of a group there, once for each such group.
    pub repeats: u32,
    clashes: u64,
}

#[derive(Clone)]
pub struct State<'a> {
    pub fleet: &'a Fleet,
    pub host_of: Vec<u32>,
    pub loads: Rows<i64>,
    guests: Vec<Vec<u32>>,
    /// Each VM's place among its host's guests.
    positions: Vec<u32>,
    censuses: Vec<Census>,
    /// How many VMs are on a host, by host and group, and by host and bundle.
    group_members: FxHashMap<(u32, u32), u32>,
    bundle_members: FxHashMap<(u32, u32), u32>,
    /// How many hosts each bundle is on, and whether that was one at the start.
    spreads: Vec<u32>,
    was_whole: Vec<bool>,
    bundle_faults: Faults,
}

impl<'a> State<'a> {
    /// The fleet before any step.
    pub fn new(fleet: &'a Fleet) -> Self {
        let (hosts, vms) = (fleet.hosts.len(), fleet.vms.len());
        let mut state = Self {
            fleet,
            host_of: vec![NOWHERE; vms],
            loads: Rows::zeros(hosts, fleet.resources.len()),
            guests: vec![Vec::new(); hosts],
            positions: vec![0; vms],
            censuses: vec![Census::default(); hosts],
            group_members: FxHashMap::default(),
            bundle_members: FxHashMap::default(),
            spreads: vec![0; fleet.bundles.len()],
            was_whole: vec![false; fleet.bundles.len()],
            bundle_faults: Faults::default(),
        };
        fleet.vm_numbers().for_each(|vm| state.put(vm, fleet.vm(vm).home));
        state.was_whole = state.spreads.iter().map(|&spread| spread == 1).collect();
        state
    }

    pub fn guests(&self, host: u32) -> &[u32] {
        &self.guests[host as usize]
    }

    pub fn movable(&self, host: u32) -> impl Iterator<Item = u32> {
        self.guests(host).iter().copied().filter(|&vm| !self.fleet.vm(vm).is_pinned)
    }

    pub fn has_pinned(&self, host: u32) -> bool {
        self.guests(host).len() > self.census(host).movable as usize
    }

    pub fn census(&self, host: u32) -> Census {
        self.censuses[host as usize]
    }

    pub fn members(&self, group: u32, host: u32) -> u32 {
        self.group_members.get(&(host, group)).copied().unwrap_or(0)
    }

    /// Each host, group and number of members there, if that is not 0.
    pub fn group_counts(&self) -> impl Iterator<Item = (u32, u32, u32)> {
        self.group_members
            .iter()
            .map(|(&(host, group), &count)| (host, group, count))
            .filter(|it| it.2 > 0)
    }

    /// The most VMs that a host has of any group of `vm`.
    pub fn group_mates(&self, vm: u32, host: u32) -> u32 {
        self.fleet.vm(vm).groups.iter().map(|&group| self.members(group, host)).max().unwrap_or(0)
    }

    /// Whether `vm` is in a bundle that is on several hosts.
    pub fn is_apart(&self, vm: u32) -> bool {
        self.fleet.vm(vm).bundle.is_some_and(|bundle| self.spreads[bundle as usize] > 1)
    }

    /// All VMs that are [apart](Self::is_apart).
    pub fn apart(&self) -> impl Iterator<Item = u32> {
        let bundled = self.fleet.bundles.iter().flat_map(|bundle| &bundle.members);
        bundled.copied().filter(|&vm| self.is_apart(vm))
    }

    /// How many VMs have left the host that they started on.
    pub fn moved(&self) -> usize {
        let is_away = |&vm: &u32| self.host_of[vm as usize] != self.fleet.vm(vm).home;
        self.fleet.vm_numbers().filter(is_away).count()
    }

    /// Whether a step may bring `vm` to `host`: it makes no fault there, and worsens none.
    pub fn can_take(&self, vm: u32, host: u32) -> bool {
        self.has_room(vm, host, &self.fleet.limits) && self.fleet.host(host).takes_vms()
    }

    /// Whether `vm` fits on `host` within `limits`, and the host [`admits`](Self::admits) it.
    pub fn has_room(&self, vm: u32, host: u32, limits: &Rows<i64>) -> bool {
        fleet::fits(self.loads.of(host), self.fleet.needs.of(vm), limits.of(host))
            && self.admits(vm, host)
    }

    /// Whether `host` suits `vm`, and has no VM of its groups.
    pub fn admits(&self, vm: u32, host: u32) -> bool {
        self.fleet.suits(vm, host) && self.group_mates(vm, host) == 0
    }

    /// Takes a VM off its host, and returns that.
    pub fn lift(&mut self, vm: u32) -> u32 {
        let host = std::mem::replace(&mut self.host_of[vm as usize], NOWHERE);
        let (guests, position) = (&mut self.guests[host as usize], self.positions[vm as usize]);
        self.positions[guests[guests.len() - 1] as usize] = position;
        guests.swap_remove(position as usize);
        self.count(vm, host, -1);
        host
    }

    /// Puts down a VM that was lifted, whatever the rules say.
    pub fn put(&mut self, vm: u32, host: u32) {
        self.host_of[vm as usize] = host;
        self.positions[vm as usize] = self.guests(host).len() as u32;
        self.guests[host as usize].push(vm);
        self.count(vm, host, 1);
    }

    /// Adds `vm` to the sums of `host`, or with a `sign` of -1 takes it out of them.
    #[inline]
    fn count(&mut self, vm: u32, host: u32, sign: i32) {
        let (fleet, census) = (self.fleet, &mut self.censuses[host as usize]);
        let change = |count: &mut u32, applies: bool| {
            *count = count.wrapping_add_signed(sign * i32::from(applies));
        };
        // Changes a count of members, and returns how many others there are.
        let others = |members: &mut u32| {
            change(members, true);
            *members - u32::from(sign > 0)
        };
        self.loads.add(host, fleet.needs.of(vm), sign.into());
        change(&mut census.movable, !fleet.vm(vm).is_pinned);
        change(&mut census.strays, !fleet.suits(vm, host));
        for &group in &fleet.vm(vm).groups {
            let others = others(self.group_members.entry((host, group)).or_default());
            change(&mut census.repeats, others > 0);
            census.clashes =
                census.clashes.wrapping_add_signed(i64::from(sign) * i64::from(others));
        }
        let Some(bundle) = fleet.vm(vm).bundle else { return };
        if others(self.bundle_members.entry((host, bundle)).or_default()) == 0 {
            let other_hosts = others(&mut self.spreads[bundle as usize]);
            let Faults { torn, count, .. } = &mut self.bundle_faults;
            let tears = other_hosts == 1 && self.was_whole[bundle as usize];
            *count = count.wrapping_add_signed(sign as isize * isize::from(other_hosts > 0));
            *torn = torn.wrapping_add_signed(sign as isize * isize::from(tears));
        }
    }

    /// Returns where the VM was.
    pub fn shift(&mut self, vm: u32, to: u32) -> u32 {
        let from = self.lift(vm);
        self.put(vm, to);
        from
    }

    /// Those that are the host's own, which a split bundle is not.
    pub fn faults(&self, host: u32) -> Faults {
        let Census { strays, repeats, clashes, .. } = self.census(host);
        let pairs = self.loads.of(host).iter().zip(self.fleet.limits.of(host));
        let share = |(&load, &limit): (&i64, &i64)| {
            ((load - limit) as u128 * 1_000_000_000).div_ceil(limit.max(1) as u128)
        };
        let excess = pairs.filter(|(load, limit)| load > limit).map(share).sum();
        let count = match self.fleet.host(host).is_drained {
            true => self.guests(host).len(),
            false => usize::from(excess > 0) + (repeats + strays) as usize,
        };
        Faults { torn: 0, count, excess, clashes }
    }

    /// The faults of these hosts, and of all bundles.
    pub fn faults_of(&self, hosts: impl IntoIterator<Item = u32>) -> Faults {
        hosts.into_iter().map(|host| self.faults(host)).chain([self.bundle_faults]).sum()
    }

    pub fn all_faults(&self) -> Faults {
        self.faults_of(self.fleet.host_numbers())
    }

    pub fn is_faulty(&self, host: u32) -> bool {
        self.faults(host).count > 0
    }

    pub fn is_overloaded(&self, host: u32) -> bool {
        !fleet::is_within(self.loads.of(host), self.fleet.limits.of(host))
    }

    pub fn is_in_use(&self, host: u32) -> bool {
        !self.guests(host).is_empty()
    }

    pub fn hosts_in_use(&self) -> impl Iterator<Item = u32> {
        self.fleet.host_numbers().filter(|&host| self.is_in_use(host))
    }

    pub fn share(&self, host: u32) -> f64 {
        self.fleet.share(host, self.loads.of(host))
    }

    pub fn peak(&self) -> f64 {
        self.fleet.host_numbers().map(|host| self.share(host)).fold(0.0, f64::max)
    }

    /// Each host's share, from the highest down.
    pub fn ranked_shares(&self) -> Vec<f64> {
        let mut shares: Vec<f64> = self.fleet.host_numbers().map(|host| self.share(host)).collect();
        shares.sort_unstable_by(|a, b| b.total_cmp(a));
        shares
    }
}
