use crate::fleet::rebalance::cluster::Cluster;
use crate::fleet::rebalance::fleet::Fleet;
use crate::fleet::rebalance::harness::{self, carry_out, checked_plan, is_sound, keeps_rules};
use crate::fleet::rebalance::plan::{Goal, PEAK_PRECISION, Plan};
use crate::fleet::rebalance::read::RuleArgs;
use lehr::{Budget, Rng, Search};
use std::collections::{HashSet, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const GOALS: [Goal; 2] = [Goal::Consolidate, Goal::Balance];

/// Often overloaded, with a group twice on a host, or with a host to drain.
fn random_fleet(hosts: usize, vms: usize, rng: &mut Rng) -> Fleet {
    let room = (rng.between(3, 7) * vms / hosts).max(6);
    let host =
        |host| format!("h{host},{},{}\n", rng.between(room, 2 * room), rng.between(room, 2 * room));
    let host_rows: String = (0..hosts).map(host).collect();
    let vm = |vm| {
        let group =
            if rng.chance(0.4) { rng.below(1 + vms / 3).to_string() } else { String::new() };
        let (home, sizes) = (rng.below(hosts), [rng.between(1, 6), rng.between(0, 6)]);
        format!("v{vm},h{home},{},{},{group},{}\n", sizes[0], sizes[1], rng.chance(0.05))
    };
    let vm_rows: String = (0..vms).map(vm).collect();
    let mut rules = RuleArgs::default();
    rules.drain.extend(rng.chance(0.2).then(|| "h0".to_owned()));
    let tables = [format!("host,a,b\n{host_rows}"), format!("vm,host,a,b,group,pinned\n{vm_rows}")];
    harness::fleet(tables[0].as_bytes(), tables[1].as_bytes(), &rules).unwrap()
}

fn level(fleet: &Fleet, goal: Goal, host_of: &[u32]) -> f64 {
    let share = |host: u32, resource: usize| {
        let guests = fleet.vm_numbers().filter(|&vm| host_of[vm as usize] == host);
        guests.map(|vm| fleet.needs.of(vm)[resource]).sum::<i64>() as f64
            / fleet.capacities.of(host)[resource]
    };
    match goal {
        Goal::Consolidate => host_of.iter().collect::<HashSet<_>>().len() as f64,
        Goal::Balance => {
            fleet.host_numbers().map(|host| share(host, 0).max(share(host, 1))).fold(0.0, f64::max)
        }
    }
}

/// The best level that safe steps lead to, and the fewest steps for it.
fn optimum(fleet: &Fleet, goal: Goal, most_steps: usize) -> Option<(f64, usize)> {
    let start = carry_out(fleet, &[]).unwrap();
    let (mut seen, mut queue) = (HashSet::from([start.clone()]), VecDeque::from([(start, 0)]));
    let mut best: Option<(f64, usize)> = None;
    while let Some((state, steps)) = queue.pop_front().filter(|entry| entry.1 <= most_steps) {
        let level = level(fleet, goal, &state);
        if is_sound(fleet, &state) && best.is_none_or(|best| level < best.0 - PEAK_PRECISION) {
            best = Some((level, steps));
        }
        for vm in fleet.vm_numbers().filter(|&vm| !fleet.vm(vm).is_pinned) {
            for host in fleet.host_numbers() {
                let mut next = state.clone();
                next[vm as usize] = host;
                if keeps_rules(fleet, &next, host) && seen.insert(next.clone()) {
                    queue.push_back((next, steps + 1));
                }
            }
        }
    }
    best
}

#[test]
fn tiny_fleets_get_the_best_plan_and_attempts_alone_nearly_always_do() {
    let mut misses = Vec::new();
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let fleet = random_fleet(rng.between(2, 4), rng.between(2, 6), rng);
        let (goal, most_steps) =
            (GOALS[rng.below(2)], if rng.chance(0.25) { rng.below(4) } else { usize::MAX });
        let search = &mut Search::new(Budget::iterations(30_000), seed);
        let proven = checked_plan(&fleet, goal, most_steps, search).plan;
        let attempted =
            super::by_attempts(Cluster::new(&fleet), goal, most_steps, Duration::ZERO, search);
        assert_eq!(
            carry_out(&fleet, &attempted.plan.steps).as_ref(),
            Some(&attempted.plan.end.host_of)
        );
        let Some((level, steps)) = optimum(&fleet, goal, most_steps) else { continue };
        let is_best = |plan: &Plan| {
            plan.faults.count == 0 && plan.reaches(level) && plan.steps.len() == steps
        };
        assert!(is_best(&proven), "seed {seed}");
        assert!(attempted.bound.is_none_or(|bound| bound <= level + PEAK_PRECISION), "seed {seed}");
        misses.extend((!is_best(&attempted.plan)).then_some(seed));
    }
    assert!(misses.len() <= 5, "{misses:?}");
}

#[test]
fn no_step_is_needless_and_deltas_are_right() {
    let mut tested = 0;
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let (fleet, goal) =
            (random_fleet(rng.between(4, 12), rng.between(15, 60), rng), GOALS[rng.below(2)]);
        let threads = 1 + usize::from(seed % 10 == 0);
        let mut search = Search::new(Budget::iterations(10_000), seed)
            .with_verified_deltas(true)
            .with_threads(threads);
        let plan = checked_plan(&fleet, goal, usize::MAX, &mut search).plan;
        assert!(search.mismatch().is_none(), "seed {seed}");
        for index in (0..plan.steps.len()).filter(|_| plan.faults.count == 0) {
            let mut fewer = plan.steps.clone();
            let dropped = fewer.remove(index);
            if let Some(next) = fewer[index..].iter_mut().find(|step| step.vm == dropped.vm) {
                next.from = dropped.from;
            }
            fewer.retain(|step| step.from != step.to);
            let end = carry_out(&fleet, &fewer).filter(|end| is_sound(&fleet, end));
            assert!(
                end.is_none_or(|end| level(&fleet, goal, &end) > plan.level),
                "seed {seed}, step {index}"
            );
            tested += 1;
        }
    }
    assert!(tested > 500, "{tested}");
}

#[test]
fn time_may_run_out_at_any_clock_reading() {
    for readings in 0..400 {
        let (rng, ticks) = (&mut Rng::new(readings), AtomicU64::new(0));
        let clock = move || Duration::from_secs(ticks.fetch_add(1, Ordering::Relaxed));
        let mut search =
            Search::new(Budget::time(Duration::from_secs(readings)).with_clock(clock), 0);
        checked_plan(&random_fleet(8, 40, rng), GOALS[rng.below(2)], usize::MAX, &mut search);
    }
}
