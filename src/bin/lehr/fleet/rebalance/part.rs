//! One cluster as a fleet of its own.

use super::fleet::{Bundle, Fleet, Host, Vm};
use super::plan::Step;
use super::state::State;
use rustc_hash::FxHashMap;

pub struct Part<'a> {
    pub fleet: Fleet,
    /// The number that each host and each VM has in the whole fleet.
    hosts: &'a [u32],
    vms: Vec<u32>,
}

impl<'a> Part<'a> {
    /// `hosts` are in ascending order.
    pub fn new(start: &State, hosts: &'a [u32]) -> Self {
        let whole = start.fleet;
        let mut vms: Vec<u32> =
            hosts.iter().flat_map(|&host| start.guests(host)).copied().collect();
        vms.sort_unstable();
        let mut fleet = Fleet {
            resources: whole.resources.clone(),
            must_survive: whole.must_survive,
            cost_unit: whole.cost_unit,
            capacities: whole.capacities.select(hosts),
            limits: whole.limits.select(hosts),
            rooms: whole.rooms.select(hosts),
            needs: whole.needs.select(&vms),
            ..Fleet::default()
        };
        hosts
            .iter()
            .for_each(|&host| fleet.add_host(Host { cluster: 0, ..whole.host(host).clone() }));
        let local = |host: &u32| hosts.binary_search(host).ok().map(|index| index as u32);
        let (mut groups, mut bundles, mut lists) = Default::default();
        for (number, vm) in (0..).zip(vms.iter().map(|&vm| whole.vm(vm))) {
            let group = |&group: &u32| {
                renumber(&mut groups, &mut fleet.groups, group, |old| whole.groups[old].clone())
            };
            let groups = vm.groups.iter().map(group).collect();
            let bundle = vm.bundle.map(|bundle| {
                let empty = |old: usize| Bundle {
                    name: whole.bundles[old].name.clone(),
                    members: Vec::new(),
                };
                let bundle = renumber(&mut bundles, &mut fleet.bundles, bundle, empty);
                fleet.bundles[bundle as usize].members.push(number);
                bundle
            });
            let own_hosts = |old: usize| whole.host_lists[old].iter().filter_map(local).collect();
            let allowed =
                vm.allowed.map(|list| renumber(&mut lists, &mut fleet.host_lists, list, own_hosts));
            let home = local(&vm.home).expect("a VM of the cluster");
            // The planner names nothing.
            fleet.vms.push(Vm { name: String::new(), home, groups, bundle, allowed, ..*vm });
        }
        Self { fleet, hosts, vms }
    }

    pub fn step_in_whole(&self, Step { vm, from, to }: Step) -> Step {
        Step {
            vm: self.vms[vm as usize],
            from: self.hosts[from as usize],
            to: self.hosts[to as usize],
        }
    }
}

/// The place among `items` of what was number `old`, which `make` adds if it is new.
fn renumber<T>(
    numbers: &mut FxHashMap<u32, u32>,
    items: &mut Vec<T>,
    old: u32,
    make: impl FnOnce(usize) -> T,
) -> u32 {
    *numbers.entry(old).or_insert_with(|| {
        items.push(make(old as usize));
        items.len() as u32 - 1
    })
}
