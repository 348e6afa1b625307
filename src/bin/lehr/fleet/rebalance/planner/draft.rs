//! A quick guess at where the VMs should end up, which may still overload some hosts.

use super::evict;
use super::finder::{Finder, Party};
use super::target::Target;
use crate::fleet::rebalance::state::{NOWHERE, State};
use lehr::{Budget, Rng};

const VMS_PER_READING: usize = 256;

pub struct Draft<'a> {
    pub state: State<'a>,
    /// The VMs that have no host yet, and the host that each was on.
    lifted: Vec<u32>,
    origins: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub fn new(base: &State<'a>) -> Self {
        Self { state: base.clone(), lifted: Vec::new(), origins: base.host_of.clone() }
    }

    pub fn relieve(&mut self, host: u32, limits: &[i64], rng: &mut Rng) {
        evict::relieve(&mut self.state, host, limits, rng, &mut self.lifted);
    }

    pub fn empty(&mut self, host: u32) {
        evict::empty(&mut self.state, host, &mut self.lifted);
    }

    /// Lifts VMs until no rule is broken, as far as pins and the number of hosts allow.
    pub fn lift_faults(&mut self, rng: &mut Rng) {
        let fleet = self.state.fleet;
        self.lift_companions(self.state.apart().collect());
        let crowding = evict::unavoidable_crowding(&self.state);
        for host in fleet.host_numbers() {
            if fleet.host(host).is_drained {
                self.empty(host);
            } else {
                evict::remove_misplaced(&mut self.state, host, &crowding, &mut self.lifted);
                self.relieve(host, fleet.limits.of(host), rng);
            }
        }
    }

    /// Lifts what can move of the bundles of these VMs.
    fn lift_companions(&mut self, vms: Vec<u32>) {
        let fleet = self.state.fleet;
        let mut bundles: Vec<u32> = vms.into_iter().filter_map(|vm| fleet.vm(vm).bundle).collect();
        bundles.sort_unstable();
        bundles.dedup();
        for &vm in bundles.into_iter().flat_map(|bundle| &fleet.bundles[bundle as usize].members) {
            if self.state.host_of[vm as usize] != NOWHERE && !fleet.vm(vm).is_pinned {
                self.state.lift(vm);
                self.lifted.push(vm);
            }
        }
    }

    pub fn lifted(&self) -> &[u32] {
        &self.lifted
    }

    /// Puts the lifted VMs back that `is_kept` refuses.
    pub fn retain(&mut self, mut is_kept: impl FnMut(u32) -> bool) {
        for vm in self.lifted.extract_if(.., |vm| !is_kept(*vm)) {
            self.state.put(vm, self.origins[vm as usize]);
        }
    }

    /// Gives each lifted VM a host, the largest first. `None` if the time runs out.
    pub fn settle(
        mut self,
        target: &Target,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<State<'a>> {
        self.lift_companions(self.lifted.clone());
        let (fleet, open) = (self.state.fleet, target.open_hosts().collect::<Vec<u32>>());
        let weights = self.weights(target);
        let size = |vm: u32| -> f64 {
            let needs = fleet
                .companions(&vm)
                .iter()
                .flat_map(|&vm| fleet.needs.of(vm).iter().zip(&weights));
            needs.map(|(&need, weight)| need as f64 * weight).sum()
        };
        // Its first movable VM stands for a bundle.
        let leads = |&&vm: &&u32| {
            fleet.companions(&vm).iter().find(|&&vm| !fleet.vm(vm).is_pinned) == Some(&vm)
        };
        let mut order: Vec<(f64, u32)> =
            self.lifted.iter().filter(leads).map(|&vm| (size(vm), vm)).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let least = |resource| {
            self.lifted.iter().map(|&vm| fleet.needs.of(vm)[resource]).min().unwrap_or(0)
        };
        let smallest = (0..weights.len()).map(least).collect();
        let mut finder = Finder::new(target, weights, smallest, order.len());

        let (mut homeless, mut party) = (Vec::new(), Party::default());
        for (count, &(_, vm)) in order.iter().enumerate() {
            if count % VMS_PER_READING == 0 && budget.out_of_time() {
                return None;
            }
            party.gather(fleet, vm);
            match finder.host_with_room(&self.state, &party, rng) {
                Some(host) => party.vms.iter().for_each(|&vm| self.state.put(vm, host)),
                None => homeless.push(vm),
            }
        }
        for (count, vm) in homeless.into_iter().enumerate() {
            if count % VMS_PER_READING == 0 && budget.out_of_time() {
                return None;
            }
            party.gather(fleet, vm);
            let host = finder.host_to_overload(&self.state, &party, &open, rng);
            for &vm in &party.vms {
                self.state.put(vm, host.unwrap_or(self.origins[vm as usize]));
            }
        }
        Some(self.state)
    }

    /// A unit of each resource as a share of what is free, and more so the scarcer that is.
    fn weights(&self, target: &Target) -> Vec<f64> {
        let Self { state, lifted, .. } = self;
        let weight = |resource: usize| {
            let needed: f64 =
                lifted.iter().map(|&vm| state.fleet.needs.of(vm)[resource] as f64).sum();
            let free =
                |host| (target.limits.of(host)[resource] - state.loads.of(host)[resource]) as f64;
            let free = target.open_hosts().map(free).sum::<f64>().max(needed).max(1.0);
            needed / free / free
        };
        (0..state.fleet.resources.len()).map(weight).collect()
    }
}
