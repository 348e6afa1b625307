//! An instance, laid out for the search. Here, processes are numbered from the largest down.

use super::instance::Instance;
use super::sketch::{self, Lanes, Terms};
use std::ops::Range;

/// Any overload counts as this share of a mean process more, so that a small one is not nearly free.
const FIXED_CHARGE: f64 = 0.3;
/// The tests of whether a process fits a machine at all. Smaller processes then go untested.
const FIT_TESTS: usize = 2_000_000;

/// What the moves ask about a process.
#[derive(Clone, Copy)]
pub struct ProcessInfo {
    pub home: u32,
    pub service: u32,
    /// Its place among the members of all services.
    pub slot: u32,
    /// Its number in the instance.
    pub origin: u32,
    /// Which of [`Layout::fitting`] is its own.
    pub class: u32,
    pub is_pinned: bool,
    pub move_cost: f64,
    /// The part of its worth that is transient, and so takes room twice once it has moved.
    pub transient_worth: f64,
}

/// A resource or a balance rule.
#[derive(Clone, Copy, Default)]
pub struct Lane {
    pub weight: f64,
    /// 1 if capacity follows a process's coming and going, and else 0: on any other machine, and
    /// on its home.
    pub claim: [f64; 2],
    pub fixed_charge: f64,
    /// The penalty at which overload by a mean process costs as much as that is worth.
    pub unit_penalty: f64,
}

pub struct Layout<'a> {
    pub instance: &'a Instance,
    pub lanes: Vec<Lane>,
    pub processes: Vec<ProcessInfo>,
    /// Lane by lane for each process, and then for nobody.
    needs: Vec<f64>,
    /// The lanes and the needs once more, for the sketch.
    pub terms: Vec<Terms>,
    pub sketched_needs: Vec<Lanes>,
    /// About the most that moving each process can save.
    pub worths: Vec<f64>,
    /// For each class of processes, the machines that could ever take one. The first has all.
    pub fitting: Vec<Vec<u32>>,
    /// Each service's first slot, and then the number of slots.
    pub first_slots: Vec<u32>,
    /// The services that depend on each.
    pub dependants: Vec<Vec<u32>>,
    /// The process in each slot.
    members: Vec<u32>,
    /// The machines of each neighbourhood.
    pub neighbourhoods: Vec<Vec<u32>>,
}

impl<'a> Layout<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let lanes = lanes(instance);
        let worth = |origin: usize| {
            let with_cost = instance.needs_of(origin).iter().zip(&lanes);
            with_cost.map(|(&need, lane)| need as f64 * lane.unit_penalty).sum::<f64>()
                / instance.resources.len() as f64
        };
        let mut order: Vec<(f64, u32)> =
            (0..instance.processes.len()).map(|origin| (worth(origin), origin as u32)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut layout = Self {
            instance,
            processes: Vec::with_capacity(order.len()),
            needs: Vec::with_capacity((order.len() + 1) * lanes.len()),
            terms: lanes.chunks(sketch::LANES).map(terms).collect(),
            sketched_needs: Vec::new(),
            lanes,
            worths: order.iter().map(|entry| entry.0).collect(),
            fitting: vec![(0..instance.machines.len() as u32).collect()],
            first_slots: last_slots(instance),
            dependants: dependants(instance),
            members: vec![0; order.len()],
            neighbourhoods: neighbourhoods(instance),
        };
        order.into_iter().for_each(|(_, origin)| layout.add(origin));
        layout.needs.resize(layout.needs.len() + layout.lanes.len(), 0.0);
        let rows = layout.needs.chunks(layout.lanes.len());
        layout.sketched_needs = rows
            .flat_map(|needs| needs.chunks(sketch::LANES).map(|part| Lanes::of(part, |&need| need)))
            .collect();
        layout.classify();
        layout
    }

    fn add(&mut self, origin: u32) {
        let (instance, process) = (self.instance, self.instance.processes[origin as usize]);
        self.needs.extend(instance.with_balances(instance.needs_of(origin as usize)));
        // Slots are given out downwards from each service's end, which leaves its start.
        let slot = &mut self.first_slots[process.service as usize];
        *slot -= 1;
        self.members[*slot as usize] = self.processes.len() as u32;
        self.processes.push(ProcessInfo {
            home: process.home,
            service: process.service,
            slot: *slot,
            origin,
            class: 0,
            is_pinned: process.is_pinned,
            move_cost: instance.process_weight as f64 * process.move_cost as f64,
            transient_worth: transient_worth(instance, &self.lanes, origin),
        });
    }

    /// With transient resources, most large processes fit on only a few machines, or on none.
    fn classify(&mut self) {
        let instance = self.instance;
        let mut rooms: Vec<Vec<i64>> =
            instance.machines.iter().map(|machine| machine.capacity.clone()).collect();
        for (origin, process) in instance.processes.iter().enumerate() {
            let amounts = rooms[process.home as usize].iter_mut().zip(instance.needs_of(origin));
            for ((room, need), resource) in amounts.zip(&instance.resources) {
                *room -= need * i64::from(resource.is_transient || process.is_pinned);
            }
        }
        let (mut last_needs, mut class, mut tests) = (&[][..], 0, 0);
        for info in &mut self.processes {
            let needs = instance.needs_of(info.origin as usize);
            if needs != last_needs {
                tests += rooms.len();
                if tests > FIT_TESTS {
                    return;
                }
                let fits = |&machine: &u32| {
                    rooms[machine as usize].iter().zip(needs).all(|(room, need)| room >= need)
                };
                let machines: Vec<u32> = (0..rooms.len() as u32).filter(fits).collect();
                (last_needs, class) = (needs, 0);
                if machines.len() < rooms.len() {
                    class = self.fitting.len() as u32;
                    self.fitting.push(machines);
                }
            }
            info.class = class;
        }
    }

    /// The processes of a service.
    pub fn members(&self, service: u32) -> &[u32] {
        &self.members[self.slots(service)]
    }

    #[inline]
    pub fn slots(&self, service: u32) -> Range<usize> {
        let service = service as usize;
        self.first_slots[service] as usize..self.first_slots[service + 1] as usize
    }

    /// A number that stands for no process, and needs nothing.
    #[inline]
    pub fn nobody(&self) -> u32 {
        self.processes.len() as u32
    }

    #[inline]
    pub fn needs(&self, process: u32) -> &[f64] {
        &self.needs[process as usize * self.lanes.len()..][..self.lanes.len()]
    }

    #[inline]
    pub fn is_home(&self, process: u32, machine: u32) -> bool {
        self.processes.get(process as usize).is_some_and(|info| info.home == machine)
    }

    /// What it costs that `process` is on `machine`, whatever else has moved. Away from home, it
    /// also pays `toll` times its transient worth.
    #[inline]
    pub fn move_cost(&self, process: u32, machine: u32, toll: f64) -> f64 {
        let info = &self.processes[process as usize];
        let (home, move_cost) = (info.home, info.move_cost + toll * info.transient_worth);
        let costs = &self.instance.machines[home as usize].move_costs;
        let distance = costs.get(machine as usize).map_or(0.0, |&cost| f64::from(cost));
        move_cost * f64::from(machine != home) + self.instance.machine_weight as f64 * distance
    }
}

fn lanes(instance: &Instance) -> Vec<Lane> {
    let totals: Vec<f64> = instance.total_needs().into_iter().map(|total| total as f64).collect();
    let worth = total_worth(instance, &totals);
    let resources = instance.resources.iter().zip(&totals).map(|(resource, &total)| Lane {
        weight: resource.weight as f64,
        claim: [1.0, f64::from(!resource.is_transient)],
        fixed_charge: FIXED_CHARGE * total / instance.processes.len().max(1) as f64,
        unit_penalty: worth / total.max(1.0),
    });
    resources
        .chain(
            instance
                .balances
                .iter()
                .map(|rule| Lane { weight: rule.weight as f64, ..Lane::default() }),
        )
        .collect()
}

fn transient_worth(instance: &Instance, lanes: &[Lane], origin: u32) -> f64 {
    let needs = instance.needs_of(origin as usize).iter().zip(lanes).zip(&instance.resources);
    let transient = needs.filter(|(_, resource)| resource.is_transient);
    transient.map(|((&need, lane), _)| need as f64 * lane.unit_penalty).sum()
}

fn terms(lanes: &[Lane]) -> Terms {
    Terms {
        weight: Lanes::of(lanes, |lane| lane.weight),
        fixed_charge: Lanes::of(lanes, |lane| lane.fixed_charge),
        claim: [0, 1].map(|place| Lanes::of(lanes, |lane| lane.claim[place])),
    }
}

/// What all processes cost in a mean resource, or to move if that is more.
fn total_worth(instance: &Instance, totals: &[f64]) -> f64 {
    let loads = instance
        .resources
        .iter()
        .zip(totals)
        .map(|(resource, total)| resource.weight as f64 * total);
    let rules = instance.balances.iter().map(|rule| rule.weight as f64 * totals[rule.second]);
    let load = loads.chain(rules).sum::<f64>() / totals.len() as f64;
    let moves: f64 = instance.processes.iter().map(|process| process.move_cost as f64).sum();
    load.max(instance.process_weight as f64 * moves).max(1.0)
}

/// The slot after each service's last, and then the number of slots.
fn last_slots(instance: &Instance) -> Vec<u32> {
    let mut slots = vec![0; instance.services.len() + 1];
    instance.processes.iter().for_each(|process| slots[process.service as usize] += 1);
    for service in 1..slots.len() {
        slots[service] += slots[service - 1];
    }
    slots
}

fn neighbourhoods(instance: &Instance) -> Vec<Vec<u32>> {
    let last = instance.machines.iter().map(|machine| machine.neighbourhood).max();
    let mut machines = vec![Vec::new(); last.unwrap_or(0) as usize + 1];
    for (number, machine) in (0..).zip(&instance.machines) {
        machines[machine.neighbourhood as usize].push(number);
    }
    machines
}

fn dependants(instance: &Instance) -> Vec<Vec<u32>> {
    let mut dependants = vec![Vec::new(); instance.services.len()];
    for (service, rules) in (0..).zip(&instance.services) {
        for &dependency in &rules.dependencies {
            dependants[dependency as usize].push(service);
        }
    }
    dependants
}
