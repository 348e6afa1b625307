//! Working a draft's overload and its needless moves away, with the model of `reassign`.

use super::target::Target;
use crate::fleet::rebalance::fleet::{Fleet, Vm};
use crate::fleet::rebalance::state::State;
use crate::solvers::placement::{
    Instance, Layout, Machine, Move, Params, Placement, Process, Resource, Scope, Service,
};
use lehr::{Model, Schedule, Search, Step};

/// How to search. A step costs 1, and the weights are in the order of the model's moves.
pub struct Strategy {
    params: Params,
    temperatures: [f64; 2],
    weights: [f64; 6],
}

/// For a draft that only has to fit: penalties start low, and only rise.
pub const FITTING: Strategy = Strategy {
    params: Params {
        least_penalty: 3.0,
        rise: 0.085,
        fall: 0.0,
        patience: 0.0,
        pool: 0.0,
        partners: 12,
        toll: 0.0,
    },
    temperatures: [0.05, 0.05],
    weights: [0.06, 0.05, 1.0, 0.7, 0.013, 0.0],
};

/// For one that should move fewer VMs: penalties fall again, so that VMs can push their way home.
pub const SHORTENING: Strategy = Strategy {
    params: Params {
        least_penalty: 7.0,
        rise: 0.2,
        fall: 0.2,
        patience: 0.93,
        pool: 0.0,
        partners: 12,
        toll: 0.0,
    },
    temperatures: [0.12, 0.04],
    weights: [0.05, 0.55, 1.0, 0.6, 0.035, 0.0],
};

/// Each VM's first group is its service, each moved VM costs 1, and nothing else has a cost.
pub fn instance(fleet: &Fleet) -> Instance {
    let machine = |host| Machine {
        capacity: fleet.limits.of(host).to_vec(),
        safety: fleet.limits.of(host).to_vec(),
        ..Machine::default()
    };
    let mut services = fleet.groups.len() as u32;
    let mut processes = Vec::with_capacity(fleet.vms.len());
    for vm in &fleet.vms {
        let service = vm.groups.first().copied().unwrap_or(services);
        services += u32::from(vm.groups.is_empty());
        processes.push(Process { service, home: vm.home, move_cost: 1, is_pinned: vm.is_pinned });
    }
    Instance {
        resources: vec![Resource { is_transient: false, weight: 0 }; fleet.resources.len()],
        machines: fleet.host_numbers().map(machine).collect(),
        services: vec![Service::default(); services as usize],
        processes,
        needs: fleet.needs.all.clone(),
        process_weight: 1,
        ..Instance::default()
    }
}

/// Each VM's host within the target, if the search finds any. It stops at `enough` moved VMs.
pub fn pack(
    layout: &Layout,
    draft: &State,
    target: &Target,
    enough: usize,
    strategy: &Strategy,
    search: &mut Search,
) -> Option<Vec<u32>> {
    let scope = Scope::new(layout, &target.limits.all, &target.is_open, &draft.host_of);
    let mut schedule = Schedule::between(strategy.temperatures[0], strategy.temperatures[1]);
    schedule.weights = strategy.weights.into();
    let model = Placement::new(&scope, &strategy.params, enough as f64);
    let (fleet, is_plain) = (draft.fleet, |vm: &Vm| vm.groups.len() <= 1 && vm.bundle.is_none());
    if fleet.vms.iter().all(|vm| is_plain(vm) && vm.allowed.is_none()) && !has_wide_vms(fleet) {
        let outcome = search.anneal(model, &schedule);
        return outcome.cost.is_finite().then(|| outcome.best.answer());
    }
    let outcome = search.anneal(Restricted { model, state: draft.clone() }, &schedule);
    outcome.cost.is_finite().then(|| outcome.best.model.answer())
}

fn has_wide_vms(fleet: &Fleet) -> bool {
    let fewest_cores = fleet.hosts.iter().map(|host| host.cores).fold(f64::INFINITY, f64::min);
    fleet.vms.iter().any(|vm| vm.cores > fewest_cores)
}

/// The model, without the moves that break rules which it cannot state. Bundles stay where the
/// draft has them.
#[derive(Clone)]
struct Restricted<'a> {
    model: Placement<'a>,
    state: State<'a>,
}

impl Model for Restricted<'_> {
    type Cost = f64;
    type Move = Move;

    const MOVES: &'static [&'static str] = Placement::MOVES;

    fn cost(&self) -> f64 {
        self.model.cost()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Move, f64)> {
        let (change, delta) = self.model.propose(step)?;
        let fleet = self.state.fleet;
        let is_allowed = |(vm, to): (u32, u32)| {
            let is_leaving = |group: &u32| {
                self.model
                    .transfers(&change)
                    .any(|(other, _)| other != vm && fleet.vm(other).groups.contains(group))
            };
            let is_free =
                |group: &u32| self.state.members(*group, to) == u32::from(is_leaving(group));
            fleet.vm(vm).bundle.is_none()
                && fleet.suits(vm, to)
                && fleet.vm(vm).groups.iter().all(is_free)
        };
        let is_kept = self.model.transfers(&change).all(is_allowed);
        is_kept.then_some((change, delta))
    }

    fn apply(&mut self, change: Move) {
        for (vm, to) in self.model.transfers(&change) {
            self.state.shift(vm, to);
        }
        self.model.apply(change);
    }

    fn true_cost(&self, cost: f64) -> Option<f64> {
        self.model.true_cost(cost)
    }

    fn is_optimal(&self, cost: f64) -> bool {
        self.model.is_optimal(cost)
    }

    fn save_into(&self, best: &mut Self) {
        self.model.save_into(&mut best.model);
    }
}
