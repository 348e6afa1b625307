//! Seeded properties of all built-in problems, through the contract.

use super::HARNESSES;
use crate::mutation::{self, edits, mutated};
use lehr::tools::harness::Harness;
use lehr::{Budget, Rng, Search};
use proptest::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

pub fn harness(name: &str) -> &'static Harness {
    HARNESSES.iter().find(|problem| problem.entry.name == name).unwrap()
}

fn all() -> Vec<&'static str> {
    HARNESSES.iter().map(|problem| problem.entry.name).collect()
}

fn configured() -> Vec<&'static str> {
    all().into_iter().filter(|name| !harness(name).entry.config.is_empty()).collect()
}

/// The problem's sample case, for "in", or its answer, for "out".
fn sample(name: &str, extension: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/samples/{name}.{extension}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// Random options for a small case of the problem.
fn small_options(name: &str, rng: &mut Rng) -> String {
    let numbers: [usize; 3] = std::array::from_fn(|_| [1, 2, 3, 7, 20, 60][rng.below(6)]);
    let ([a, b, c], size) = (numbers, rng.between(3, 150));
    let mut shape =
        |shapes: &'static str| rng.pick(&shapes.split(' ').collect::<Vec<_>>()).unwrap();
    match name {
        "vm" => format!(
            "size={} shape={} memory={} cores={}",
            3 * size,
            shape("cloud uniform uniform lasting full tiny instant"),
            8 * a,
            4 * b
        ),
        "messages" => format!(
            "size={size} shape={} cores={a} types={b} chain={c} slack={}",
            shape("free skewed protocol"),
            shape("0 0.5 1 3")
        ),
        "falafel" => format!(
            "size={} shape={} sacks={} heaviest={}",
            size / 3,
            shape("planted loose crowded crowded triplets"),
            // With two or three packs to a sack, the constructor often falls short.
            if a < 7 { a } else { 1 + size / 8 },
            b * c * c
        ),
        "buffer" => format!(
            "size={} shape={} tenants={} pages={} room={}",
            20 * size,
            shape("mixed uniform"),
            a.min(7),
            9 * b,
            shape("0 0.7 9")
        ),
        "reassign" => format!(
            "size={size} shape={} machines={a} resources={} transient={} balances={} \
             neighbourhoods={b} service_size={c}",
            shape("uneven draining"),
            shape("1 2 6 9 20"),
            shape("0 0 1 4"),
            shape("0 1 10")
        ),
        "reservation" => format!("size={size} shape={} seats={a} hours={b}", shape("mixed equal")),
        _ => format!("size={} shape={}", 3 + size / 5, shape("spread crowded equal")),
    }
}

fn small_case(name: &str, seed: u64) -> Vec<u8> {
    harness(name).generate(&small_options(name, &mut Rng::new(seed)), seed)
}

#[test]
fn deltas_are_right_answers_are_valid_and_bounds_hold() {
    for name in all() {
        let (problem, mut moves) = (harness(name), std::collections::BTreeMap::new());
        let entry = &problem.entry;
        // Most small cases of falafel meet their bound before any move.
        for seed in 0..if entry.name == "falafel" { 400 } else { 60 } {
            let mut search = Search::new(Budget::iterations(3000), seed)
                .with_verified_deltas(true)
                .with_threads(1 + usize::from(seed % 10 == 0));
            // With so few moves, reassign would penalise overload too much ever to have any.
            let is_lenient = entry.name == "reassign" && seed % 3 > 0;
            let lenient = "price.ample_moves = 0\nmoves.chain = 0.05\nmoves_per_state = 50";
            let config = if is_lenient { lenient } else { "" };
            let solved = problem.solve_under(config, &small_case(name, seed), &mut search);
            let summary =
                solved.unwrap_or_else(|error| panic!("{} at seed {seed}: {error}", entry.name));
            if let (Some(goal), Some(bound)) = (problem.goal(), summary.bound) {
                assert!(!goal.prefers(summary.result, bound), "{} at seed {seed}", entry.name);
            }
            search
                .stats()
                .iter()
                .for_each(|stats| *moves.entry(stats.name).or_insert(0) += stats.accepted);
        }
        assert!(
            moves.values().all(|&accepted| accepted > 0),
            "a move of {} was never tested: {moves:?}",
            entry.name
        );
    }
}

#[test]
fn annealing_beats_the_constructor_and_hill_climbing() {
    for (name, options, moves) in
        [("messages", "size=600 cores=3", 30_000), ("reassign", "size=400 machines=20", 400_000)]
    {
        let (problem, goal) = (harness(name), harness(name).goal().unwrap());
        let case = problem.generate(options, 1);
        let result = |config: &str, moves| {
            let search = &mut Search::new(Budget::iterations(moves), 1);
            problem.solve_under(config, &case, search).unwrap().result
        };
        let (built, annealed) = (result("", 0), result("", moves));
        let climbed = result("acceptance = \"hill_climbing\"", moves);
        let is_in_order = goal.prefers(annealed, climbed) && goal.prefers(climbed, built);
        assert!(is_in_order, "{name}: {annealed} {climbed} {built}");
    }
}

#[test]
fn time_may_run_out_at_any_clock_reading() {
    for (name, readings) in
        configured().into_iter().flat_map(|name| (0..90).map(move |readings| (name, readings)))
    {
        let ticks = AtomicU64::new(0);
        let clock = move || Duration::from_secs(ticks.fetch_add(1, Ordering::Relaxed));
        let mut search =
            Search::new(Budget::time(Duration::from_secs(readings)).with_clock(clock), 0);
        harness(name).solve_and_check(&small_case(name, readings % 7), &mut search).unwrap();
    }
}

#[test]
fn reassign_moves_processes_that_depend_on_each_other_together() {
    // Two machines in two neighbourhoods. Only the second has any safety capacity.
    let case =
        "1 0 10  2  0 0 9 0 0 0  1 1 9 9 0 0  2  1 1 1  1 1 0  2  0 4 1  1 4 1  0  1 0 0  0 0";
    let cost = |config: &str| {
        let mut search = Search::new(Budget::iterations(100_000), 1);
        harness("reassign").solve_under(config, case.as_bytes(), &mut search).unwrap().result
    };
    assert_eq!((cost("moves.chain = 0"), cost("")), (80.0, 2.0));
}

#[test]
fn shipped_search_spaces_suit_their_solvers() {
    // A harness refuses a search space that its solver would.
    for entry in HARNESSES.iter().map(|problem| &problem.entry) {
        assert_eq!(entry.space.is_empty(), entry.config.is_empty(), "{}", entry.name);
    }
}

const STORED: [&str; 4] = [
    include_str!("../../../../tests/fixtures/v1/space.toml"),
    include_str!("../../../../tests/fixtures/v1/bench.json"),
    include_str!("../../../../tests/fixtures/v1/journal.jsonl"),
    include_str!("../../../../tests/fixtures/v1/replay.json"),
];

proptest! {
    #![proptest_config(mutation::config())]

    #[test]
    fn a_mutated_case_is_refused_or_solved(name in prop::sample::select(all()), edits in edits()) {
        harness(name).case(&mutated(&sample(name, "in"), &edits));
    }

    #[test]
    fn a_mutated_answer_never_panics(name in prop::sample::select(all()), edits in edits()) {
        let (case, answer) = (sample(name, "in"), sample(name, "out"));
        harness(name).answer(&case, &mutated(&answer, &edits));
    }

    #[test]
    fn a_mutated_config_never_panics(name in prop::sample::select(configured()), edits in edits()) {
        let keys: String = harness(name).entry.config.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect();
        harness(name).stored(&sample(name, "in"), &mutated(keys.as_bytes(), &edits));
    }

    #[test]
    fn a_mutated_project_file_never_panics(edits in edits()) {
        lehr::tools::harness::outside(&mutated(include_bytes!("../../../../tests/fixtures/v1/outside/lehr.toml"), &edits));
    }

    #[test]
    fn a_mutated_stored_file_never_panics(text in prop::sample::select(&STORED[..]), edits in edits()) {
        harness("messages").stored(b"", &mutated(text.as_bytes(), &edits));
    }
}
