//! An answer is each process's machine. Its rules and its cost, straight from the statement.

use crate::solvers::placement::Instance;
use lehr::problem::{Reader, Result, Summary};

pub fn read(case: &Instance, answer: &mut Reader) -> Result<Vec<u32>> {
    let (mut machine_of, count) = (Vec::new(), case.machines.len());
    for process in 0..case.processes.len() {
        let machine = answer.int("a machine", 0..=u32::MAX)?;
        if machine as usize >= count {
            let rule =
                format!("process {process} is on machine {machine}, and the last is {}", count - 1);
            return Err(answer.broken_rule(rule));
        }
        machine_of.push(machine);
    }
    Ok(machine_of)
}

/// What each machine's processes need of each resource.
pub fn usage(case: &Instance, machine_of: &[u32]) -> Vec<Vec<i64>> {
    let mut usage = vec![vec![0; case.resources.len()]; case.machines.len()];
    for (process, &machine) in machine_of.iter().enumerate() {
        for (used, need) in usage[machine as usize].iter_mut().zip(case.needs_of(process)) {
            *used += need;
        }
    }
    usage
}

/// The first rule that the answer breaks.
pub fn broken_rule(case: &Instance, machine_of: &[u32]) -> Option<String> {
    broken_capacity(case, machine_of).or_else(|| broken_service(case, machine_of))
}

fn broken_capacity(case: &Instance, machine_of: &[u32]) -> Option<String> {
    let mut usage = usage(case, machine_of);
    for (number, process) in case.processes.iter().enumerate() {
        for (resource, need) in case.needs_of(number).iter().enumerate() {
            if case.resources[resource].is_transient && machine_of[number] != process.home {
                usage[process.home as usize][resource] += need;
            }
        }
    }
    for (number, machine) in case.machines.iter().enumerate() {
        for (resource, (used, capacity)) in usage[number].iter().zip(&machine.capacity).enumerate()
        {
            if used > capacity {
                let kind = if case.resources[resource].is_transient {
                    "transient resource"
                } else {
                    "resource"
                };
                return Some(format!(
                    "machine {number} is over capacity in {kind} {resource}: {used} of {capacity}"
                ));
            }
        }
    }
    None
}

fn broken_service(case: &Instance, machine_of: &[u32]) -> Option<String> {
    let mut hosts = vec![Vec::new(); case.services.len()];
    for (process, &machine) in case.processes.iter().zip(machine_of) {
        hosts[process.service as usize].push(machine as usize);
    }
    let mut neighbourhoods = Vec::new();
    for (number, (service, hosts)) in case.services.iter().zip(&mut hosts).enumerate() {
        hosts.sort_unstable();
        if let Some(pair) = hosts.windows(2).find(|pair| pair[0] == pair[1]) {
            return Some(format!("service {number} is twice on machine {}", pair[0]));
        }
        let machines = hosts.iter().map(|&host| &case.machines[host]);
        let (found, spread) =
            (distinct(machines.clone().map(|machine| machine.location)).len(), service.spread);
        if found < spread as usize {
            return Some(format!("service {number} is in {found} locations, and needs {spread}"));
        }
        neighbourhoods.push(distinct(machines.map(|machine| machine.neighbourhood)));
    }
    for (number, service) in case.services.iter().enumerate() {
        for &dependency in &service.dependencies {
            let served = &neighbourhoods[dependency as usize];
            if let Some(lacking) =
                neighbourhoods[number].iter().find(|own| served.binary_search(own).is_err())
            {
                return Some(format!(
                    "service {number} is in neighbourhood {lacking} without service {dependency}, which it depends on"
                ));
            }
        }
    }
    None
}

fn distinct(values: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut values: Vec<u32> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// The load and balance costs of one machine, or of all of them taken as one.
pub fn machine_cost(case: &Instance, used: &[i64], capacity: &[i64], safety: &[i64]) -> i128 {
    let mut cost = 0;
    for (resource, (used, safety)) in case.resources.iter().zip(used.iter().zip(safety)) {
        cost += i128::from(resource.weight) * i128::from(used - safety).max(0);
    }
    let free = |resource: usize| i128::from(capacity[resource] - used[resource]);
    for rule in &case.balances {
        let imbalance = i128::from(rule.target) * free(rule.first) - free(rule.second);
        cost += i128::from(rule.weight) * imbalance.max(0);
    }
    cost
}

pub fn cost(case: &Instance, machine_of: &[u32]) -> i128 {
    let mut cost = 0;
    for (machine, used) in case.machines.iter().zip(usage(case, machine_of)) {
        cost += machine_cost(case, &used, &machine.capacity, &machine.safety);
    }
    let mut moved = vec![0; case.services.len()];
    for (process, &machine) in case.processes.iter().zip(machine_of) {
        let distance = case.machines[process.home as usize].move_costs[machine as usize];
        cost += i128::from(case.machine_weight) * i128::from(distance);
        if machine != process.home {
            cost += i128::from(case.process_weight) * i128::from(process.move_cost);
            moved[process.service as usize] += 1;
        }
    }
    cost + i128::from(case.service_weight) * moved.into_iter().max().unwrap_or(0)
}

/// The score is the percentage of the present cost that is saved, so a point more is a point less
/// of the challenge's excess.
pub fn summary(cost: i128, present: i128, bound: i128) -> Summary {
    let saved = 100.0 * (present - cost).max(0) as f64 / present.max(1) as f64;
    Summary::new(cost as f64, saved).with_bound(bound as f64)
}
