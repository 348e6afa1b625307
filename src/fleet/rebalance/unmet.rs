//! The rules that a plan leaves broken, each with the reason.

use super::cluster::Cluster;
use super::fleet::{self, Rows};
use super::plan::Plan;
use crate::fleet::format::counted;
use crate::fleet::units::{self, Amount};
use serde::Serialize;
use std::collections::BTreeMap;

/// A message names at most so many VMs.
const NAMED_VMS: usize = 5;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Capacity,
    Group,
    Drain,
}

#[derive(Serialize)]
pub struct Unmet<'a> {
    pub host: &'a str,
    pub rule: Rule,
    pub vms: Vec<&'a str>,
    pub message: String,
}

pub fn list<'a>(plan: &Plan<'a>, most_steps: usize) -> Vec<Unmet<'a>> {
    let (end, fleet) = (&plan.end, plan.end.fleet);
    if plan.faults.count == 0 {
        return Vec::new();
    }
    let mut group_sizes = vec![0; fleet.groups.len()];
    fleet.vms.iter().filter_map(|vm| vm.group).for_each(|group| group_sizes[group as usize] += 1);
    let usable_hosts = fleet.hosts.iter().filter(|host| !host.is_drained).count();
    let judge = Judge {
        end,
        pinned_loads: end.pinned_loads(),
        group_sizes,
        usable_hosts,
        otherwise: general_reason(plan, most_steps),
    };
    fleet
        .host_numbers()
        .filter(|&host| end.is_faulty(host))
        .flat_map(|host| judge.host(host))
        .collect()
}

fn general_reason(plan: &Plan, most_steps: usize) -> String {
    let fleet = plan.end.fleet;
    for (index, resource) in fleet.resources.iter().enumerate() {
        let needed: i64 = fleet.vm_numbers().map(|vm| fleet.needs.of(vm)[index]).sum();
        let usable = fleet.host_numbers().filter(|&host| !fleet.host(host).is_drained);
        let offered: Amount = usable.map(|host| resource.rooms[host as usize]).sum();
        if Amount::from(needed) * resource.unit > offered {
            let (needed, offered) = (resource.text(needed), units::text(offered));
            return format!(
                "the VMs need {needed} {}, and the usable hosts have room for {offered}",
                resource.name
            );
        }
    }
    if plan.steps.len() >= most_steps {
        format!("--max-moves {most_steps} allows no further step")
    } else if most_steps < usize::MAX {
        format!("no safe steps to a host with room were found within --max-moves {most_steps}")
    } else {
        "no safe steps to a host with room were found".to_owned()
    }
}

struct Judge<'a, 'b> {
    end: &'b Cluster<'a>,
    pinned_loads: Rows<i64>,
    group_sizes: Vec<usize>,
    usable_hosts: usize,
    /// The reason, unless there is one of the host's own.
    otherwise: String,
}

impl<'a> Judge<'a, '_> {
    fn host(&self, host: u32) -> Vec<Unmet<'a>> {
        let fleet = self.end.fleet;
        let mut guests = self.end.guests(host).to_vec();
        guests.sort_unstable();
        let mut found = Vec::new();
        if fleet.host(host).is_drained {
            let (pinned, movable): (Vec<u32>, Vec<u32>) =
                guests.iter().partition(|&&vm| fleet.vm(vm).is_pinned);
            for (vms, reason) in
                [(pinned, Some("a pinned VM never moves".to_owned())), (movable, None)]
            {
                let fault = format!("is not drained of {}", self.names(&vms));
                found.extend(
                    (!vms.is_empty()).then(|| self.unmet(host, Rule::Drain, &vms, fault, reason)),
                );
            }
            return found;
        }
        found.extend(self.overload(host, &guests));
        let mut groups: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (vm, group) in guests.iter().filter_map(|&vm| Some((vm, fleet.vm(vm).group?))) {
            groups.entry(group as usize).or_default().push(vm);
        }
        found.extend(
            groups
                .iter()
                .filter(|entry| entry.1.len() > 1)
                .map(|(&group, vms)| self.repeat(host, group, vms)),
        );
        found
    }

    fn overload(&self, host: u32, guests: &[u32]) -> Option<Unmet<'a>> {
        let fleet = self.end.fleet;
        let amounts =
            fleet.resources.iter().zip(self.end.loads.of(host)).zip(fleet.limits.of(host));
        let over: Vec<String> = amounts
            .filter(|((_, load), limit)| load > limit)
            .map(|((resource, &load), _)| {
                format!(
                    "{} {} with room for {}",
                    resource.name,
                    resource.text(load),
                    units::text(resource.rooms[host as usize])
                )
            })
            .collect();
        let is_pinned = !fleet::is_within(self.pinned_loads.of(host), fleet.limits.of(host));
        let reason = is_pinned.then(|| "its pinned VMs alone are too much".to_owned());
        (!over.is_empty()).then(|| {
            self.unmet(
                host,
                Rule::Capacity,
                guests,
                format!("is overloaded, at {}", over.join(" and ")),
                reason,
            )
        })
    }

    fn repeat(&self, host: u32, group: usize, vms: &[u32]) -> Unmet<'a> {
        let (fleet, size) = (self.end.fleet, self.group_sizes[group]);
        let reason = if vms.iter().all(|&vm| fleet.vm(vm).is_pinned) {
            Some("they are pinned".to_owned())
        } else {
            (size > self.usable_hosts).then(|| {
                format!(
                    "the group has {size} VMs for {}",
                    counted(self.usable_hosts, "usable host")
                )
            })
        };
        let fault =
            format!("has more than one VM of group {:?}, {}", fleet.groups[group], self.names(vms));
        self.unmet(host, Rule::Group, vms, fault, reason)
    }

    fn unmet(
        &self,
        host: u32,
        rule: Rule,
        vms: &[u32],
        fault: String,
        reason: Option<String>,
    ) -> Unmet<'a> {
        let fleet = self.end.fleet;
        let (host, reason) = (&fleet.host(host).name, reason.as_ref().unwrap_or(&self.otherwise));
        let vms = vms.iter().map(|&vm| fleet.vm(vm).name.as_str()).collect();
        Unmet { host, rule, vms, message: format!("{host:?} {fault}: {reason}") }
    }

    fn names(&self, vms: &[u32]) -> String {
        let mut names: Vec<String> = vms
            .iter()
            .take(NAMED_VMS)
            .map(|&vm| format!("{:?}", self.end.fleet.vm(vm).name))
            .collect();
        names.extend((vms.len() > NAMED_VMS).then(|| format!("{} more", vms.len() - NAMED_VMS)));
        names.join(", ")
    }
}
