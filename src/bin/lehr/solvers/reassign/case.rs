//! Reading the challenge's model file, and then its assignment file.

use super::answer;
use crate::solvers::placement::{Balance, Instance, Machine, Process, Resource, Service};
use lehr::problem::{Reader, Result};

pub const MOST_RESOURCES: usize = 20;
pub const MOST_MACHINES: usize = 5000;
pub const MOST_PROCESSES: usize = 50_000;
pub const MOST_BALANCES: usize = 10;
const MOST_SERVICES: usize = 50_000;
const LARGEST: i64 = u32::MAX as i64;

pub fn read(input: &mut Reader) -> Result<Instance> {
    let mut case = Instance::default();
    for _ in 0..input.int("the number of resources", 1..=MOST_RESOURCES)? {
        let is_transient = input.int("whether a resource is transient", 0..=1)? == 1;
        let weight = input.int("a resource's weight", 0..=LARGEST)?;
        case.resources.push(Resource { is_transient, weight });
    }
    let resources = case.resources.len();
    case.machines = read_machines(input, resources)?;
    case.services = read_services(input)?;
    for _ in 0..input.int("the number of processes", 1..=MOST_PROCESSES)? {
        let service = input.int("a process's service", 0..=case.services.len() as u32 - 1)?;
        case.needs.extend(read_amounts(input, "a need", resources)?);
        let move_cost = input.int("a process's move cost", 0..=LARGEST)?;
        case.processes.push(Process { service, home: 0, move_cost, is_pinned: false });
    }
    for _ in 0..input.int("the number of balance rules", 0..=MOST_BALANCES)? {
        case.balances.push(Balance {
            first: input.int("a balance rule's resource", 0..=resources - 1)?,
            second: input.int("a balance rule's resource", 0..=resources - 1)?,
            target: input.int("a balance rule's target", 0..=LARGEST)?,
            weight: input.int("a balance rule's weight", 0..=LARGEST)?,
        });
    }
    case.process_weight = input.int("the weight of process moves", 0..=LARGEST)?;
    case.service_weight = input.int("the weight of service moves", 0..=LARGEST)?;
    case.machine_weight = input.int("the weight of machine moves", 0..=LARGEST)?;
    let last_machine = case.machines.len() as u32 - 1;
    for process in &mut case.processes {
        let what = "a process's present machine, from the assignment file after the model";
        process.home = input.int(what, 0..=last_machine)?;
    }
    match answer::broken_rule(&case, &case.homes()) {
        Some(rule) => {
            Err(input.malformed(format!("expected a valid present assignment, but {rule}")))
        }
        None => Ok(case),
    }
}

fn read_amounts(input: &mut Reader, what: &str, count: usize) -> Result<Vec<i64>> {
    (0..count).map(|_| input.int(what, 0..=LARGEST)).collect()
}

fn read_machines(input: &mut Reader, resources: usize) -> Result<Vec<Machine>> {
    let count = input.int("the number of machines", 1..=MOST_MACHINES)?;
    let mut machines = Vec::new();
    for _ in 0..count {
        let mut machine = Machine {
            neighbourhood: input.int("a neighbourhood", 0..=MOST_MACHINES as u32 - 1)?,
            location: input.int("a location", 0..=MOST_MACHINES as u32 - 1)?,
            capacity: read_amounts(input, "a capacity", resources)?,
            safety: read_amounts(input, "a safety capacity", resources)?,
            move_costs: vec![0; count],
        };
        for cost in &mut machine.move_costs {
            *cost = input.int("the cost of a move between machines", 0..=u32::MAX)?;
        }
        machines.push(machine);
    }
    Ok(machines)
}

fn read_services(input: &mut Reader) -> Result<Vec<Service>> {
    let count = input.int("the number of services", 1..=MOST_SERVICES)?;
    let mut services = Vec::new();
    for _ in 0..count {
        let spread = input.int("a service's spread", 0..=MOST_MACHINES as u32)?;
        let listed = input.int("the number of a service's dependencies", 0..=MOST_SERVICES)?;
        let dependencies = (0..listed).map(|_| input.int("a service", 0..=count as u32 - 1));
        services.push(Service { spread, dependencies: dependencies.collect::<Result<_>>()? });
    }
    Ok(services)
}
