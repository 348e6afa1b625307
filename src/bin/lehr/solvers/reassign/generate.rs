//! Random cases. The capacities and the rules are drawn around a random assignment, which is then valid.

use super::case::{MOST_BALANCES, MOST_MACHINES, MOST_PROCESSES, MOST_RESOURCES};
use lehr::Rng;
use lehr::problem::{Result, Settings, Writer};
use std::collections::BTreeSet;

pub const OPTIONS: &str = r#"
# The number of processes.
size = 5000
# uneven:   each resource of a machine is from half to all in use
# draining: the same, and a tenth of the machines have no safety capacity
shape = "uneven"
machines = 100
resources = 6
# How many of those are transient.
transient = 2
balances = 1
neighbourhoods = 5
locations = 10
# The mean number of processes in a service, and the tries at finding it a dependency.
service_size = 4
dependencies = 4
"#;

/// A process's size is up to this, and small ones are far more common.
const LARGEST_SIZE: f64 = 10_000.0;
const LOAD_WEIGHT: usize = 10;
const MOVE_WEIGHTS: [usize; 3] = [1, 10, 100];

struct Site {
    neighbourhood: usize,
    location: usize,
}

struct Process {
    service: usize,
    machine: usize,
    needs: Vec<u64>,
}

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    let count = options.number("size", 1..=MOST_PROCESSES)?;
    let is_draining = options.choice("shape", &[("uneven", false), ("draining", true)])?;
    let machines = options.number("machines", 1..=MOST_MACHINES)?;
    let resources = options.number("resources", 1..=MOST_RESOURCES)?;
    let transient = options.number("transient", 0..=MOST_RESOURCES)?;
    let balances = options.number("balances", 0..=MOST_BALANCES)?;
    let neighbourhoods = options.number("neighbourhoods", 1..=MOST_MACHINES)?;
    let locations = options.number("locations", 1..=MOST_MACHINES)?;
    let service_size = options.number("service_size", 1..=MOST_MACHINES)?;
    let dependencies = options.number("dependencies", 0..=100)?;

    let site =
        |_| Site { neighbourhood: rng.below(neighbourhoods), location: rng.below(locations) };
    let sites: Vec<Site> = (0..machines).map(site).collect();
    let processes = processes(count, machines, resources, service_size, rng);
    output.line([resources])?;
    for resource in 0..resources {
        output.line([usize::from(resource < transient), LOAD_WEIGHT])?;
    }
    write_machines(&sites, &processes, is_draining, rng, output)?;
    write_services(&sites, &processes, dependencies, rng, output)?;
    output.line([count])?;
    for process in &processes {
        output.int(process.service).line(process.needs.iter().copied().chain([1]))?;
    }
    output.line([balances])?;
    for _ in 0..balances {
        output.line([
            rng.below(resources),
            rng.below(resources),
            rng.between(1, 2),
            LOAD_WEIGHT,
        ])?;
    }
    output.line(MOVE_WEIGHTS)?;
    output.line(processes.iter().map(|process| process.machine))
}

/// Service by service, each on different machines.
fn processes(
    count: usize,
    machines: usize,
    resources: usize,
    service_size: usize,
    rng: &mut Rng,
) -> Vec<Process> {
    let (mut processes, mut order) = (Vec::new(), Vec::from_iter(0..machines));
    let mut service = 0;
    while processes.len() < count {
        for member in
            0..rng.between(1, 2 * service_size - 1).min(machines).min(count - processes.len())
        {
            order.swap(member, rng.between(member, machines - 1));
            let size = LARGEST_SIZE * rng.unit().powi(4);
            let needs = (0..resources).map(|_| (size * rng.range(0.2..1.8)) as u64 + 1).collect();
            processes.push(Process { service, machine: order[member], needs });
        }
        service += 1;
    }
    processes
}

fn write_machines(
    sites: &[Site],
    processes: &[Process],
    is_draining: bool,
    rng: &mut Rng,
    output: &mut Writer,
) -> Result<()> {
    let mut usage = vec![vec![LARGEST_SIZE as u64 / 10; processes[0].needs.len()]; sites.len()];
    for process in processes {
        usage[process.machine]
            .iter_mut()
            .zip(&process.needs)
            .for_each(|(used, need)| *used += need);
    }
    output.line([sites.len()])?;
    for (number, (site, used)) in sites.iter().zip(usage).enumerate() {
        let capacity: Vec<u64> =
            used.iter().map(|&used| used + (used as f64 * rng.unit().powi(2)) as u64).collect();
        let is_drained = is_draining && number % 10 == 0;
        let safety = capacity.iter().map(|&capacity| {
            if is_drained { 0 } else { (capacity as f64 * rng.range(0.7..0.9)) as u64 }
        });
        let distance = |(other, there): (usize, &Site)| {
            u64::from(other != number) + u64::from(there.location != site.location)
        };
        let amounts =
            capacity.iter().copied().chain(safety).chain(sites.iter().enumerate().map(distance));
        output.int(site.neighbourhood).int(site.location).line(amounts)?;
    }
    Ok(())
}

fn write_services(
    sites: &[Site],
    processes: &[Process],
    tries: usize,
    rng: &mut Rng,
    output: &mut Writer,
) -> Result<()> {
    let services: Vec<&[Process]> = processes.chunk_by(|a, b| a.service == b.service).collect();
    let places = |members: &[Process], place: fn(&Site) -> usize| -> BTreeSet<usize> {
        members.iter().map(|process| place(&sites[process.machine])).collect()
    };
    let areas: Vec<_> =
        services.iter().map(|members| places(members, |site| site.neighbourhood)).collect();
    output.line([services.len()])?;
    for (service, members) in services.iter().enumerate() {
        let spread = rng.between(0, places(members, |site| site.location).len());
        let others = (0..tries).map(|_| rng.below(services.len()));
        let dependencies: BTreeSet<usize> = others
            .filter(|&other| other != service && areas[service].is_subset(&areas[other]))
            .collect();
        output.int(spread).int(dependencies.len()).line(dependencies)?;
    }
    Ok(())
}
