//! For the tests and the fuzzer: brief plans for whatever can be read. Each plan checks itself.

use super::clusters::Request;
use super::fleet::Fleet;
use super::outcome;
use super::plan::Goal;
use super::planner::Task;
use super::read::{self, RuleArgs};
use crate::fleet::table::{Table, TableArgs};
use anyhow::Result;
use lehr::{Budget, Search};

pub fn fleet(hosts: &[u8], vms: &[u8], rules: &RuleArgs) -> Result<Fleet> {
    let hosts = Table::parse("hosts.csv", hosts, &read::HOSTS, &TableArgs::default())?;
    let vms = Table::parse("vms.csv", vms, &read::VMS, &TableArgs::default())?;
    Ok(read::read([hosts, vms], rules, true)?.fleet)
}

pub fn request(goal: Goal, most_steps: usize) -> Request {
    Request { task: Task { goal, most_steps, is_hurried: false }, min_gain: None }
}

pub fn tables(hosts: &[u8], vms: &[u8]) {
    if let Ok(fleet) = fleet(hosts, vms, &RuleArgs::default()) {
        plan_briefly(fleet);
    }
}

pub fn export(bytes: &[u8]) {
    let tables = read::export("export", bytes, &TableArgs::default());
    if let Ok(reading) = tables.and_then(|tables| read::read(tables, &RuleArgs::default(), true)) {
        plan_briefly(reading.fleet);
    }
}

fn plan_briefly(mut fleet: Fleet) {
    for goal in [Goal::Consolidate, Goal::Balance, Goal::Repair] {
        fleet.must_survive = goal == Goal::Repair;
        let search = &mut Search::new(Budget::iterations(100), 0);
        outcome::find(&fleet, request(goal, usize::MAX), search)
            .expect("a plan that passes its check");
    }
}
