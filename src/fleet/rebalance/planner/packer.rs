//! Working a draft's overload and its needless moves away, with the model of `reassign`.

use super::draft::Target;
use crate::fleet::rebalance::cluster::Cluster;
use crate::fleet::rebalance::fleet::Fleet;
use crate::solvers::placement::{
    Instance, Layout, Machine, Params, Placement, Process, Resource, Scope, Service,
};
use lehr::{Schedule, Search};

/// How to search. A step costs 1, and the weights are in the order of the model's moves.
pub struct Strategy {
    params: Params,
    temperatures: [f64; 2],
    weights: [f64; 5],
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
    },
    temperatures: [0.05, 0.05],
    weights: [0.06, 0.05, 1.0, 0.7, 0.013],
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
    },
    temperatures: [0.12, 0.04],
    weights: [0.05, 0.55, 1.0, 0.6, 0.035],
};

/// Groups are services, each moved VM costs 1, and nothing else has a cost.
pub fn instance(fleet: &Fleet) -> Instance {
    let machine = |host| Machine {
        capacity: fleet.limits.of(host).to_vec(),
        safety: fleet.limits.of(host).to_vec(),
        ..Machine::default()
    };
    let mut services = fleet.groups.len() as u32;
    let mut processes = Vec::with_capacity(fleet.vms.len());
    for vm in &fleet.vms {
        let service = vm.group.unwrap_or(services);
        services += u32::from(vm.group.is_none());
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
    draft: &Cluster,
    target: &Target,
    enough: usize,
    strategy: &Strategy,
    search: &mut Search,
) -> Option<Vec<u32>> {
    let scope = Scope::new(layout, &target.limits.all, &target.is_open, &draft.host_of);
    let mut schedule = Schedule::between(strategy.temperatures[0], strategy.temperatures[1]);
    schedule.weights = strategy.weights.into();
    let model = Placement::new(&scope, &strategy.params, enough as f64);
    let outcome = search.anneal(model, &schedule);
    outcome.cost.is_finite().then(|| outcome.best.answer())
}
