//! vm's constructors and its search, through the contract.

use crate::solvers::tests::harness;
use lehr::{Budget, Rng, Search};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

#[test]
fn a_large_case_gets_a_valid_answer_with_no_time_at_all() {
    let case = harness("vm").generate("size=30000", 0);
    let mut search = Search::new(Budget::time(Duration::ZERO), 0);
    let summary = harness("vm").solve_and_check(&case, &mut search).unwrap();
    assert!(summary.result < 2.0 * summary.bound.unwrap());
}

#[test]
fn it_stops_early_only_at_its_bound() {
    let mut gaps = 0;
    for seed in 0..12 {
        let case = harness("vm").generate("size=400 shape=lasting", seed);
        let mut search = Search::new(Budget::iterations(20_000), seed);
        let summary = harness("vm").solve_and_check(&case, &mut search).unwrap();
        let is_optimal = Some(summary.result) == summary.bound;
        assert!(is_optimal || search.budget().exhausted(), "seed {seed}");
        gaps += usize::from(!is_optimal);
    }
    assert!(gaps > 0, "no case was left with a gap");
}

fn servers_of(case: &[u8], budget: Budget) -> f64 {
    harness("vm").solve_and_check(case, &mut Search::new(budget, 0)).unwrap().result
}

#[test]
fn the_search_saves_servers_unless_it_is_too_hot() {
    let case = harness("vm").generate("size=6000 shape=lasting", 1);
    let servers = |config: &str, moves| {
        let search = &mut Search::new(Budget::iterations(moves), 0);
        harness("vm").solve_under(config, &case, search).unwrap().result
    };
    let (greedy, annealed) = (servers("", 0), servers("", 100_000));
    let boiled = servers("start_temperature = 1e9\nend_temperature = 1e9", 100_000);
    let automatic = servers("start_temperature = \"auto\"", 100_000);
    assert!(annealed < boiled && boiled <= greedy, "{annealed} {boiled} {greedy}");
    assert!(automatic <= greedy, "{automatic} {greedy}");
}

#[test]
fn it_keeps_the_part_of_a_sweep_that_it_had_time_for() {
    let case = harness("vm").generate("size=60000 shape=uniform", 1);
    // The clock stands still, and then jumps to the end.
    let cut_at = |reading: u64| {
        let ticks = AtomicU64::new(0);
        let clock = move || Duration::from_secs(ticks.fetch_add(1, Ordering::Relaxed) / reading);
        servers_of(&case, Budget::time(Duration::from_secs(1)).with_clock(clock))
    };
    let (hurried, greedy) = (cut_at(1), servers_of(&case, Budget::iterations(0)));
    let cut: Vec<f64> = (1..=20).map(|part| cut_at(25 * part)).collect();
    assert!(greedy < 0.93 * hurried && cut[19] <= greedy, "{hurried} {greedy} {cut:?}");
    assert!(cut.iter().any(|&servers| greedy < servers && servers < hurried), "{cut:?}");
}

#[test]
fn a_limit_that_would_end_a_sweep_at_the_peak_gets_best_fit() {
    let case = harness("vm").generate("size=30000 shape=lasting", 1);
    let greedy = servers_of(&case, Budget::iterations(0));
    for limit in [100, 150, 200, 300, 400, 600, 800] {
        // Reading the case has taken 15 ms, and each reading of the clock takes one more.
        let ticks = AtomicU64::new(15);
        let clock = move || Duration::from_millis(ticks.fetch_add(1, Ordering::Relaxed));
        let servers =
            servers_of(&case, Budget::time(Duration::from_millis(limit)).with_clock(clock));
        assert!(servers < 1.1 * greedy, "{limit} ms: {servers} against {greedy}");
    }
}

#[test]
fn deltas_and_histories_stay_right_while_a_sweep_waits() {
    let (mut greedy, mut searched) = (0.0, 0.0);
    for seed in 0..6 {
        let (rng, mut running, mut requests) = (&mut Rng::new(seed), Vec::new(), Vec::new());
        for id in 1..=700 {
            // About 100 VMs run at a time, so there are many peaks on both sides of the highest.
            requests.push(if rng.below(200) < running.len() {
                format!("1 {}", running.swap_remove(rng.below(running.len())))
            } else {
                running.push(id);
                let nodes = rng.between(1, 2);
                format!("0 {} {} {nodes}", nodes * rng.below(50), nodes * rng.below(50))
            });
        }
        let case = format!("700 100 100\n{}", requests.join("\n")).into_bytes();
        let search = &mut Search::new(Budget::iterations(12_000), seed).with_verified_deltas(true);
        searched += harness("vm").solve_and_check(&case, search).unwrap().result;
        greedy += servers_of(&case, Budget::iterations(0));
    }
    assert!(searched < greedy, "{searched} {greedy}");
}

/// A vm case on nodes of 100 GB and 100 cores. Each group is its count, memory, cores and nodes.
/// The first groups are created in turn; then every second of their VMs goes; then come the rest.
fn vm_case(first: &[[usize; 4]], later: &[[usize; 4]]) -> Vec<u8> {
    let creates = |groups: &[[usize; 4]]| -> Vec<String> {
        let create = |&[count, memory, cores, nodes]: &[usize; 4]| {
            vec![format!("0 {} {} {nodes}", memory * nodes, cores * nodes); count]
        };
        groups.iter().flat_map(create).collect()
    };
    let mut requests = creates(first);
    if !later.is_empty() {
        requests.extend((1..=requests.len()).step_by(2).map(|id| format!("1 {id}")));
        requests.extend(creates(later));
    }
    format!("{} 100 100\n{}", requests.len(), requests.join("\n")).into_bytes()
}

#[test]
fn the_first_answer_mixes_vms_that_arrive_in_phases() {
    // Three of each fill a node, but three of one kind leave no room for a fourth.
    let case = vm_case(&[[6000, 30, 3, 1], [6000, 3, 30, 1]], &[]);
    assert_eq!(servers_of(&case, Budget::iterations(0)), 1000.0);
}

#[test]
fn it_leaves_room_for_a_later_peak_of_large_vms() {
    // Each of 50 servers must keep exactly half of its small VMs.
    let case = vm_case(&[[1000, 1, 10, 1]], &[[50, 90, 40, 2]]);
    assert_eq!(servers_of(&case, Budget::iterations(200_000)), 50.0);
}
