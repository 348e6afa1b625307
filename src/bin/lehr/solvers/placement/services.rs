//! The rules about services: conflicts, spread and dependencies.

use super::layout::Layout;

/// What one process's move does to its service.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    pub service: u32,
    locations_gained: i32,
    /// The neighbourhood that the service is then no longer in, and the one that it is new to.
    leaves: Option<u32>,
    enters: Option<u32>,
}

/// A neighbourhood that has a service, but lacks one that it depends on.
pub struct BrokenDependency {
    pub dependant: u32,
    pub missing: u32,
    pub neighbourhood: u32,
}

impl Effect {
    pub fn reversed(self) -> Self {
        let Self { service, locations_gained, leaves, enters } = self;
        Self { service, locations_gained: -locations_gained, leaves: enters, enters: leaves }
    }
}

/// Where the members of each service are, slot by slot.
#[derive(Clone, PartialEq)]
pub struct Services {
    machines: Vec<u32>,
    locations: Vec<u32>,
    neighbourhoods: Vec<u32>,
    /// How many locations each service has beyond those that it needs.
    spare_locations: Vec<i32>,
    /// For each service, a bit for each neighbourhood that it is in.
    presence: Vec<u64>,
    words: usize,
}

impl Services {
    pub fn new(layout: &Layout, machine_of: &[u32]) -> Self {
        let instance = layout.instance;
        let (words, slots) = (layout.neighbourhoods.len().div_ceil(64), vec![0; machine_of.len()]);
        let mut services = Self {
            machines: slots.clone(),
            locations: slots.clone(),
            neighbourhoods: slots,
            spare_locations: Vec::with_capacity(instance.services.len()),
            presence: vec![0; words * instance.services.len()],
            words,
        };
        for (process, &machine) in (0..).zip(machine_of) {
            services.slot(layout, process, machine);
            let neighbourhood = instance.machines[machine as usize].neighbourhood;
            let (word, bit) =
                services.bit(layout.processes[process as usize].service, neighbourhood);
            services.presence[word] |= bit;
        }
        let mut last_seen =
            vec![u32::MAX; services.locations.iter().max().map_or(0, |&last| last as usize + 1)];
        for (service, rules) in (0..).zip(&instance.services) {
            let mut spare = -(rules.spread as i32);
            for &location in &services.locations[layout.slots(service)] {
                spare += i32::from(last_seen[location as usize] != service);
                last_seen[location as usize] = service;
            }
            services.spare_locations.push(spare);
        }
        services
    }

    /// What moving `process` would do, unless that puts its service twice on a machine or in too
    /// few locations.
    #[inline]
    pub fn effect(&self, layout: &Layout, process: u32, to: u32) -> Option<Effect> {
        let info = layout.processes[process as usize];
        let (service, slot) = (info.service, info.slot as usize);
        let slots = layout.slots(service);
        let count = |places: &[u32], place: u32| -> u32 {
            places[slots.clone()].iter().map(|&other| u32::from(other == place)).sum()
        };
        if count(&self.machines, to) > 0 {
            return None;
        }
        let target = &layout.instance.machines[to as usize];
        let mut effect = Effect { service, ..Effect::default() };
        let (location, neighbourhood) = (self.locations[slot], self.neighbourhoods[slot]);
        if location != target.location {
            effect.locations_gained = i32::from(count(&self.locations, target.location) == 0)
                - i32::from(count(&self.locations, location) == 1);
            if self.spare_locations[service as usize] + effect.locations_gained < 0 {
                return None;
            }
        }
        if neighbourhood != target.neighbourhood {
            effect.leaves =
                (count(&self.neighbourhoods, neighbourhood) == 1).then_some(neighbourhood);
            effect.enters = Some(target.neighbourhood).filter(|&new| !self.is_in(service, new));
        }
        Some(effect)
    }

    /// Whether the dependencies that `effect` touches hold once both effects have come about.
    #[inline]
    pub fn keeps_dependencies(&self, layout: &Layout, effect: &Effect, other: &Effect) -> bool {
        let will_be_in = |service: u32, neighbourhood: u32| {
            for changed in [effect, other] {
                if changed.service == service && changed.leaves == Some(neighbourhood) {
                    return false;
                }
                if changed.service == service && changed.enters == Some(neighbourhood) {
                    return true;
                }
            }
            self.is_in(service, neighbourhood)
        };
        let service = effect.service as usize;
        let is_served = effect.enters.is_none_or(|new| {
            let dependencies = &layout.instance.services[service].dependencies;
            dependencies.iter().all(|&dependency| will_be_in(dependency, new))
        });
        is_served
            && effect.leaves.is_none_or(|old| {
                !layout.dependants[service].iter().any(|&dependant| will_be_in(dependant, old))
            })
    }

    /// A dependency that `effect` has broken, now that it has come about.
    pub fn broken_dependency(&self, layout: &Layout, effect: &Effect) -> Option<BrokenDependency> {
        let broken = |dependant: u32, missing: u32, neighbourhood: u32| {
            (self.is_in(dependant, neighbourhood) && !self.is_in(missing, neighbourhood))
                .then_some(BrokenDependency { dependant, missing, neighbourhood })
        };
        let service = effect.service;
        let by_entering = effect.enters.and_then(|new| {
            let dependencies = &layout.instance.services[service as usize].dependencies;
            dependencies.iter().find_map(|&dependency| broken(service, dependency, new))
        });
        by_entering.or_else(|| {
            let (old, dependants) = (effect.leaves?, &layout.dependants[service as usize]);
            dependants.iter().find_map(|&dependant| broken(dependant, service, old))
        })
    }

    #[inline]
    pub fn apply(&mut self, layout: &Layout, process: u32, to: u32, effect: &Effect) {
        self.slot(layout, process, to);
        self.spare_locations[effect.service as usize] += effect.locations_gained;
        for neighbourhood in effect.leaves.into_iter().chain(effect.enters) {
            let (word, bit) = self.bit(effect.service, neighbourhood);
            self.presence[word] ^= bit;
        }
    }

    fn slot(&mut self, layout: &Layout, process: u32, machine: u32) {
        let slot = layout.processes[process as usize].slot as usize;
        let site = &layout.instance.machines[machine as usize];
        self.machines[slot] = machine;
        self.locations[slot] = site.location;
        self.neighbourhoods[slot] = site.neighbourhood;
    }

    fn is_in(&self, service: u32, neighbourhood: u32) -> bool {
        let (word, bit) = self.bit(service, neighbourhood);
        self.presence[word] & bit != 0
    }

    fn bit(&self, service: u32, neighbourhood: u32) -> (usize, u64) {
        (service as usize * self.words + neighbourhood as usize / 64, 1 << (neighbourhood % 64))
    }
}
