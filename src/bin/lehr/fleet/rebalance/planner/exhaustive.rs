//! The best plan for a tiny fleet, by a breadth-first search over all placements.
//!
//! With so few hosts, the best plan often needs a detour that no draft suggests.

use crate::fleet::rebalance::plan::{Objective, Plan, Step};
use crate::fleet::rebalance::state::State;
use lehr::Budget;

/// The most placements times the steps from each. That many take some tens of milliseconds.
const MOST_WORK: usize = 5_000_000;
const PLACEMENTS_PER_READING: usize = 256;

/// A placement, whose `code` has each VM's host as a digit.
struct Visit {
    code: usize,
    depth: usize,
    /// The visit before, and the step from there.
    origin: Option<(usize, Step)>,
}

/// `None` if the fleet is too large for this, or the time runs out.
pub fn best_plan<'a>(
    start: &State<'a>,
    objective: &Objective<'a>,
    most_steps: usize,
    budget: &mut Budget,
) -> Option<Plan<'a>> {
    let (fleet, hosts, vms) = (start.fleet, start.fleet.hosts.len(), start.fleet.vms.len());
    let placements = hosts
        .checked_pow(vms as u32)
        .filter(|count| count.saturating_mul(hosts * vms) <= MOST_WORK)?;
    let worth = |vm: u32| hosts.pow(vm);
    let code = fleet.vm_numbers().map(|vm| start.host_of[vm as usize] as usize * worth(vm)).sum();
    let (mut visits, mut is_seen) =
        (vec![Visit { code, depth: 0, origin: None }], vec![false; placements]);
    is_seen[code] = true;
    let (mut here, mut best) = (start.clone(), objective.plan(Vec::new(), start.clone()));
    let mut index = 0;
    while let Some(&Visit { code, depth, .. }) = visits.get(index) {
        if index % PLACEMENTS_PER_READING == 0 && budget.exhausted() {
            return None;
        }
        for vm in fleet.vm_numbers() {
            here.shift(vm, (code / worth(vm) % hosts) as u32);
        }
        let score = objective.score_against(&here, &best.score);
        if let Some(score) = score.filter(|score| best.loses_to(score, depth)) {
            best = Plan { steps: steps_to(index, &visits), end: here.clone(), score };
        }
        for vm in fleet.vm_numbers().filter(|&vm| depth < most_steps && !fleet.vm(vm).is_pinned) {
            let from = here.host_of[vm as usize];
            for to in fleet.host_numbers() {
                let code = code - from as usize * worth(vm) + to as usize * worth(vm);
                if !is_seen[code] && here.can_take(vm, to) {
                    is_seen[code] = true;
                    visits.push(Visit {
                        code,
                        depth: depth + 1,
                        origin: Some((index, Step { vm, from, to })),
                    });
                }
            }
        }
        index += 1;
    }
    Some(best)
}

fn steps_to(index: usize, visits: &[Visit]) -> Vec<Step> {
    let origins = std::iter::successors(visits[index].origin, |origin| visits[origin.0].origin);
    let mut steps: Vec<Step> = origins.map(|origin| origin.1).collect();
    steps.reverse();
    steps
}
