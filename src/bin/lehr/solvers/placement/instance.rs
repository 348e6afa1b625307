//! What is to be placed, where, and at what cost.

#[derive(Clone, Copy)]
pub struct Resource {
    /// Whether a process that has moved still holds it on its home machine.
    pub is_transient: bool,
    /// The cost of a unit above a machine's safety capacity.
    pub weight: i64,
}

#[derive(Clone, Default)]
pub struct Machine {
    pub neighbourhood: u32,
    pub location: u32,
    pub capacity: Vec<i64>,
    pub safety: Vec<i64>,
    /// The cost of moving a process from here to each machine. Empty if that is free.
    pub move_costs: Vec<u32>,
}

/// Processes that must not share a machine.
#[derive(Clone, Default)]
pub struct Service {
    /// The fewest locations that it may be in.
    pub spread: u32,
    /// The services that must be in each of its neighbourhoods.
    pub dependencies: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Process {
    pub service: u32,
    /// Where it is before anything moves.
    pub home: u32,
    pub move_cost: i64,
    pub is_pinned: bool,
}

/// A machine pays `weight` for each unit by which `target` times its free `first` resource
/// exceeds its free `second` one.
#[derive(Clone, Copy)]
pub struct Balance {
    pub first: usize,
    pub second: usize,
    pub target: i64,
    pub weight: i64,
}

#[derive(Default)]
pub struct Instance {
    pub resources: Vec<Resource>,
    pub machines: Vec<Machine>,
    pub services: Vec<Service>,
    pub processes: Vec<Process>,
    /// Each process's need of each resource, process by process.
    pub needs: Vec<i64>,
    pub balances: Vec<Balance>,
    pub process_weight: i64,
    /// For each process that has moved in the service with the most of them.
    pub service_weight: i64,
    pub machine_weight: i64,
}

impl Instance {
    pub fn needs_of(&self, process: usize) -> &[i64] {
        &self.needs[process * self.resources.len()..][..self.resources.len()]
    }

    /// What all processes need of each resource.
    pub fn total_needs(&self) -> Vec<i64> {
        let mut totals = vec![0; self.resources.len()];
        for needs in self.needs.chunks(self.resources.len()) {
            totals.iter_mut().zip(needs).for_each(|(total, need)| *total += need);
        }
        totals
    }

    /// `amounts` of the resources, and then the amount that each balance rule sees. With those, a
    /// rule costs as a resource does: its weight for each unit of use above that of the capacities.
    pub fn with_balances<'a>(&'a self, amounts: &'a [i64]) -> impl Iterator<Item = f64> + 'a {
        let seen = |rule: &Balance| {
            amounts[rule.second] as f64 - rule.target as f64 * amounts[rule.first] as f64
        };
        amounts.iter().map(|&amount| amount as f64).chain(self.balances.iter().map(seen))
    }

    pub fn homes(&self) -> Vec<u32> {
        self.processes.iter().map(|process| process.home).collect()
    }
}
