use crate::fleet::rebalance::fleet::Fleet;
use crate::fleet::rebalance::harness;
use crate::fleet::rebalance::outcome::{self, Outcome};
use crate::fleet::rebalance::plan::{Goal, Objective, PRECISION, Step};
use crate::fleet::rebalance::read::RuleArgs;
use crate::fleet::rebalance::replay::Replay;
use crate::fleet::rebalance::state::State;
use lehr::{Budget, Rng, Search};
use std::collections::{HashSet, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

const GOALS: [Goal; 3] = [Goal::Consolidate, Goal::Balance, Goal::Repair];

/// Often with faults, and with some of each kind of rule.
fn random_fleet(hosts: usize, vms: usize, clusters: usize, rng: &mut Rng) -> Fleet {
    let room = (rng.between(3, 7) * vms / hosts).max(6);
    let [has_costs, has_bundles, has_lists, has_agents] =
        [0.3, 0.3, 0.3, 0.1].map(|it| rng.chance(it));
    let host = |host| {
        let (sizes, cost) = (
            [0; 2].map(|_| rng.between(room, 2 * room)),
            1 + rng.below(5) * usize::from(has_costs),
        );
        format!(
            "h{host},{},{},{cost},{},{}\n",
            sizes[0],
            sizes[1],
            host % clusters,
            rng.chance(0.05)
        )
    };
    let host_rows: String = (0..hosts).map(host).collect();
    let vm = |vm| {
        let mut names = |chance: f64, prefix: &str, count: usize, most: usize| {
            let length = if rng.chance(chance) { rng.between(1, most) } else { 0 };
            (0..length)
                .map(|_| format!("{prefix}{}", rng.below(count)))
                .collect::<Vec<_>>()
                .join(";")
        };
        let rules = [
            names(0.3, "g", 1 + vms / 2, 2),
            names(0.3 * f64::from(has_bundles), "t", 1 + vms / 6, 1),
            names(0.2 * f64::from(has_lists), "h", hosts, hosts + 1),
        ];
        let is_agent = has_agents && vm < hosts;
        let (home, sizes) =
            (if is_agent { vm } else { rng.below(hosts) }, [rng.between(1, 6), rng.between(0, 6)]);
        format!(
            "v{vm},h{home},{},{},{},{}\n",
            sizes[0],
            sizes[1],
            rules.join(","),
            is_agent || rng.chance(0.04)
        )
    };
    let vm_rows: String = (0..vms).map(vm).collect();
    let mut rules = RuleArgs::default();
    rules.drain.extend(rng.chance(0.2).then(|| "h0".to_owned()));
    rules.survive = rng.chance(0.2).into();
    let tables = [
        format!("host,a,b,cost,cluster,maintenance\n{host_rows}"),
        format!("vm,host,a,b,group,together,allowed,pinned\n{vm_rows}"),
    ];
    harness::fleet(tables[0].as_bytes(), tables[1].as_bytes(), &rules).unwrap()
}

/// It has passed the replay.
fn checked_plan<'a>(
    fleet: &'a Fleet,
    goal: Goal,
    most_steps: usize,
    search: &mut Search,
) -> Outcome<'a> {
    outcome::find(fleet, harness::request(goal, most_steps), search).unwrap()
}

fn level(fleet: &Fleet, goal: Goal, host_of: &[u32]) -> f64 {
    let share = |host: u32, resource: usize| {
        let guests = fleet.vm_numbers().filter(|&vm| host_of[vm as usize] == host);
        guests.map(|vm| fleet.needs.of(vm)[resource]).sum::<i64>() as f64
            / fleet.capacities.of(host)[resource]
    };
    let hosts = fleet.host_numbers();
    match goal {
        Goal::Consolidate => {
            hosts.filter(|host| host_of.contains(host)).map(|host| fleet.host(host).cost).sum()
        }
        Goal::Balance => hosts.map(|host| share(host, 0).max(share(host, 1))).fold(0.0, f64::max),
        Goal::Repair => 0.0,
    }
}

/// With every way to restart a host's VMs tried.
fn is_sound(fleet: &Fleet, replay: &mut Replay) -> bool {
    fn can_seat(
        fleet: &Fleet,
        replay: &mut Replay,
        vms: &[u32],
        seats: &mut Vec<(u32, u32)>,
    ) -> bool {
        let Some(&vm) = vms.get(seats.len()) else { return true };
        fleet.host_numbers().any(|host| {
            seats.push((vm, host));
            let is_seated = replay.can_restart(seats) && can_seat(fleet, replay, vms, seats);
            seats.pop();
            is_seated
        })
    }
    replay.is_sound()
        && fleet.host_numbers().filter(|_| fleet.must_survive).all(|host| {
            let vms: Vec<u32> =
                fleet.vm_numbers().filter(|&vm| replay.host_of[vm as usize] == host).collect();
            can_seat(fleet, replay, &vms, &mut Vec::new())
        })
}

/// The best first level that safe steps lead to, and the fewest steps for it.
fn optimum(fleet: &Fleet, goal: Goal, most_steps: usize) -> Option<(f64, usize)> {
    let start = Replay::of(fleet, &[]).unwrap();
    let (mut seen, mut queue) =
        (HashSet::from([start.host_of.clone()]), VecDeque::from([(start, 0)]));
    let mut best: Option<(f64, usize)> = None;
    while let Some((mut replay, steps)) = queue.pop_front().filter(|entry| entry.1 <= most_steps) {
        let level = level(fleet, goal, &replay.host_of);
        if best.is_none_or(|best| level < best.0 - PRECISION) && is_sound(fleet, &mut replay) {
            best = Some((level, steps));
        }
        for (vm, to) in
            fleet.vm_numbers().flat_map(|vm| fleet.host_numbers().map(move |to| (vm, to)))
        {
            let mut next = replay.clone();
            let is_safe = next.take(Step { vm, from: replay.host_of[vm as usize], to }).is_ok();
            if is_safe && seen.insert(next.host_of.clone()) {
                queue.push_back((next, steps + 1));
            }
        }
    }
    best
}

fn random_task(rng: &mut Rng) -> (Goal, usize) {
    (GOALS[rng.below(3)], if rng.chance(0.25) { rng.below(5) } else { usize::MAX })
}

#[test]
fn tiny_fleets_get_the_best_plan_whatever_their_rules() {
    let mut compared = 0;
    for seed in 0..600 {
        let rng = &mut Rng::new(seed);
        let clusters = rng.between(1, 2);
        let fleet = random_fleet(rng.between(2, 3) + clusters, rng.between(2, 5), clusters, rng);
        let (goal, most_steps) = random_task(rng);
        let found = checked_plan(
            &fleet,
            goal,
            most_steps,
            &mut Search::new(Budget::iterations(3000), seed),
        );
        let Some((best, steps)) = optimum(&fleet, goal, most_steps) else { continue };
        assert!(found.unmet.is_empty(), "seed {seed}");
        assert!((level(&fleet, goal, &found.end.host_of) - best).abs() < PRECISION, "seed {seed}");
        // A further level may take further steps.
        let has_one_level = Objective::new(&found.start, goal).score(&found.end).levels.len() <= 1;
        if has_one_level && (clusters == 1 || goal == Goal::Repair) {
            assert_eq!(found.steps.len(), steps, "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn the_searches_for_larger_fleets_nearly_always_match_the_exhaustive_one() {
    let mut misses = Vec::new();
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let fleet = random_fleet(rng.between(3, 4), rng.between(4, 7), 1, rng);
        let (goal, most_steps) = random_task(rng);
        let (start, task) = (State::new(&fleet), harness::request(goal, most_steps).task);
        let search = &mut Search::new(Budget::iterations(30_000), seed);
        let proven = super::plan(&start, task, search).plan;
        let found = super::by_search(&start, &Objective::new(&start, goal), task, search);
        assert_eq!(Replay::of(&fleet, &found.plan.steps).unwrap().host_of, found.plan.end.host_of);
        assert!(!proven.loses_to(&found.plan.score, found.plan.steps.len()), "seed {seed}");
        let lowest = proven.score.levels.first().filter(|_| found.plan.score.is_sound());
        assert!(lowest.is_none_or(|lowest| found.bound <= lowest + PRECISION), "seed {seed}");
        misses.extend(found.plan.loses_to(&proven.score, proven.steps.len()).then_some(seed));
    }
    assert!(misses.len() <= 2, "{misses:?}");
}

#[test]
fn no_step_is_needless_and_deltas_are_right() {
    let mut tested = 0;
    for seed in 0..80 {
        let rng = &mut Rng::new(seed);
        let (mut fleet, goal) =
            (random_fleet(rng.between(4, 12), rng.between(15, 60), 1, rng), GOALS[rng.below(3)]);
        fleet.must_survive = false;
        let threads = 1 + usize::from(seed % 10 == 0);
        let mut search = Search::new(Budget::iterations(10_000), seed)
            .with_verified_deltas(true)
            .with_threads(threads);
        let plan = checked_plan(&fleet, goal, usize::MAX, &mut search);
        assert!(search.mismatch().is_none(), "seed {seed}");
        let has_one_level = Objective::new(&plan.start, goal).score(&plan.end).levels.len() <= 1;
        for index in (0..plan.steps.len()).filter(|_| plan.unmet.is_empty() && has_one_level) {
            let mut fewer = plan.steps.clone();
            let dropped = fewer.remove(index);
            if let Some(next) = fewer[index..].iter_mut().find(|step| step.vm == dropped.vm) {
                next.from = dropped.from;
            }
            fewer.retain(|step| step.from != step.to);
            let end = Replay::of(&fleet, &fewer).ok().filter(Replay::is_sound);
            let is_worse = |end: Replay| {
                level(&fleet, goal, &end.host_of) > level(&fleet, goal, &plan.end.host_of)
            };
            assert!(end.is_none_or(is_worse), "seed {seed}, step {index}");
            tested += 1;
        }
    }
    assert!(tested > 300, "{tested}");
}

#[test]
fn time_may_run_out_at_any_clock_reading() {
    for readings in 0..600 {
        let (rng, ticks) = (&mut Rng::new(readings), AtomicU64::new(0));
        let clock = move || Duration::from_secs(ticks.fetch_add(1, Ordering::Relaxed));
        let mut search =
            Search::new(Budget::time(Duration::from_secs(readings)).with_clock(clock), 0);
        let (goal, most_steps) = random_task(rng);
        checked_plan(&random_fleet(8, 44, rng.between(1, 2), rng), goal, most_steps, &mut search);
    }
}

#[test]
fn the_replay_refuses_each_kind_of_wrong_step() {
    let hosts = "host,memory,cluster,maintenance\na,9,x,\nb,9,x,\nc,9,y,\nd,9,x,yes\n";
    let vms = "vm,host,memory,group,allowed,pinned,together\n\
        free,a,1\nlarge,a,6\nweb,a,1,x;web\nrival,b,4,web\nbound,a,0,,a\nfixed,a,0,,,yes\n\
        one,a,0,,,,pair\ntwo,a,0,,,,pair\nresting,d,1\n";
    let fleet = harness::fleet(hosts.as_bytes(), vms.as_bytes(), &RuleArgs::default()).unwrap();
    assert!(Replay::of(&fleet, &[Step { vm: 0, from: 0, to: 1 }]).unwrap().is_sound());
    for ([vm, from, to], cause) in [
        ([0, 1, 0], "is elsewhere"),
        ([0, 0, 2], "another cluster"),
        ([0, 0, 3], "takes nothing"),
        ([1, 0, 1], "no room"),
        ([2, 0, 1], "same group"),
        ([4, 0, 1], "may not run there"),
        ([5, 0, 1], "pinned"),
        ([6, 0, 1], "parts the VMs"),
        ([8, 3, 1], "pinned"),
    ] {
        let error = Replay::of(&fleet, &[Step { vm, from, to }]).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
