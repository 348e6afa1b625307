//! For the tests and the fuzzer: a referee that shares only the fleet's numbers with the planner.

use super::fleet::Fleet;
use super::plan::{Goal, Step};
use super::planner::{self, Outcome};
use super::read::{self, RuleArgs};
use crate::fleet::table::{Table, TableArgs};
use anyhow::Result;
use lehr::{Budget, Search};

pub fn fleet(hosts: &[u8], vms: &[u8], rules: &RuleArgs) -> Result<Fleet> {
    let hosts = Table::parse("hosts.csv", hosts, &read::HOSTS, &TableArgs::default())?;
    let vms = Table::parse("vms.csv", vms, &read::VMS, &TableArgs::default())?;
    Ok(read::read(&hosts, &vms, rules)?.fleet)
}

/// Plans briefly for both goals, if the tables can be read.
pub fn tables(hosts: &[u8], vms: &[u8]) {
    let Ok(fleet) = fleet(hosts, vms, &RuleArgs::default()) else { return };
    for goal in [Goal::Consolidate, Goal::Balance] {
        checked_plan(&fleet, goal, usize::MAX, &mut Search::new(Budget::iterations(100), 0));
    }
}

/// Panics unless the plan is safe, and says truly where it ends and whether that is sound.
pub fn checked_plan<'a>(
    fleet: &'a Fleet,
    goal: Goal,
    most_steps: usize,
    search: &mut Search,
) -> Outcome<'a> {
    let outcome = planner::plan(fleet, goal, most_steps, search);
    let end = carry_out(fleet, &outcome.plan.steps).expect("safe steps");
    assert!(outcome.plan.steps.len() <= most_steps && end == outcome.plan.end.host_of);
    assert_eq!(is_sound(fleet, &end), super::unmet::list(&outcome.plan, most_steps).is_empty());
    outcome
}

/// Each VM's host after the steps, if all are safe.
pub fn carry_out(fleet: &Fleet, steps: &[Step]) -> Option<Vec<u32>> {
    let mut host_of: Vec<u32> = fleet.vms.iter().map(|vm| vm.home).collect();
    for &Step { vm, from, to } in steps {
        let was = std::mem::replace(&mut host_of[vm as usize], to);
        if was != from || from == to || fleet.vm(vm).is_pinned || !keeps_rules(fleet, &host_of, to)
        {
            return None;
        }
    }
    Some(host_of)
}

pub fn is_sound(fleet: &Fleet, host_of: &[u32]) -> bool {
    fleet.host_numbers().all(|host| keeps_rules(fleet, host_of, host))
}

pub fn keeps_rules(fleet: &Fleet, host_of: &[u32], host: u32) -> bool {
    let guests = || fleet.vm_numbers().filter(|&vm| host_of[vm as usize] == host);
    let mut groups = std::collections::BTreeSet::new();
    let holds = |(resource, &limit): (usize, &i64)| {
        guests().map(|vm| fleet.needs.of(vm)[resource]).sum::<i64>() <= limit
    };
    fleet.limits.of(host).iter().enumerate().all(holds)
        && guests().filter_map(|vm| fleet.vm(vm).group).all(|group| groups.insert(group))
        && !(fleet.host(host).is_drained && guests().count() > 0)
}
