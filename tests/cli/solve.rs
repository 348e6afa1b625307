//! Solving: seeds, settings, starts and replays.

use crate::support::{Desk, LEHR, PROBLEMS, SEARCHED, sample};

#[test]
fn a_seed_fixes_the_bytes() {
    let desk = Desk::new();
    for problem in PROBLEMS {
        desk.generate(problem);
        let solve = |flags: &str| {
            desk.feed(LEHR, &format!("--problem {problem} --iterations 3000 {flags}"), "case").ok()
        };
        let (first, quiet) = (solve("--seed 5"), solve("--seed 5 --quiet"));
        assert_eq!(first.out, quiet.out);
        assert!(first.err.contains("score") && quiet.err.is_empty());
        assert_eq!(solve("--threads 2").out, solve("--threads 2").out);
        if problem == "messages" {
            assert_ne!(first.out, solve("--seed 6").out);
        }
    }
}

#[test]
fn a_demo_writes_its_answer_only_on_request() {
    let desk = Desk::new();
    let demo = desk.lehr("--problem falafel --demo --iterations 100").ok();
    assert!(demo.out.is_empty() && demo.err.contains("below the target t = 200"));
    desk.lehr("--problem falafel --demo --iterations 100 --output answer").ok();
    desk.lehr("generate --problem falafel --output case").ok();
    assert!(desk.result("falafel", &desk.read("answer")) > 150.0);
}

#[test]
fn the_vm_demo_searches_for_its_whole_budget() {
    let demo = Desk::new().lehr("--problem vm --demo --iterations 3000").ok();
    assert!(!demo.err.contains("gap 0.00%") && !demo.err.contains(" 0 moves/s"), "{}", demo.err);
}

#[test]
fn a_log_of_the_default_case_replays_as_a_demo() {
    let desk = Desk::new();
    desk.lehr("generate --problem vm --output case").ok();
    let recorded = desk.lehr("--problem vm --input case --iterations 0 --record log").ok();
    desk.lehr("--problem vm --demo --replay log --output answer").ok();
    assert_eq!(desk.read("answer"), recorded.out);
}

#[test]
fn a_retired_key_warns_and_a_renamed_one_keeps_its_effect() {
    let desk = Desk::new();
    desk.generate("vm");
    desk.write("old.toml", "[construct]\nretries = 5");
    desk.lehr("--problem vm --input case --iterations 0 --config old.toml")
        .fails(0, "warning: old.toml, line 2: `construct.retries` has no effect");
    desk.lehr("generate --problem buffer --size 20000 --output case").ok();
    let answer = |set: &str| desk.lehr(&format!("--problem buffer --input case {set}")).ok().out;
    assert_eq!(answer("--set policy.lesson=100"), answer("--set policy.update_interval=100"));
    assert_ne!(answer("--set policy.lesson=100"), answer(""));
}

#[test]
fn bad_settings_are_named() {
    let desk = Desk::new();
    desk.write("typo.toml", "version = 1\n[moves]\nswop = 1");
    desk.write("newer.toml", "version = 2");
    desk.write("torn.toml", "candidates = 9\nreheats =");
    for (flags, words) in [
        ("--config typo.toml", "typo.toml, line 3: unknown key `moves.swop`"),
        ("--config newer.toml", "expected `version` to be 1, found 2"),
        ("--config torn.toml", "torn.toml, line 2"),
        ("--set weight_rise=70", "expected `weight_rise` to be a number from 0 to 10"),
        ("--set start_temperature=nan", "`start_temperature`"),
        ("--set acceptance=maybe", "one of annealing, threshold, late, hill_climbing"),
        ("--set candidates", "KEY=VALUE"),
    ] {
        desk.lehr(&format!("--problem vm --demo {flags}")).fails(2, words);
    }
    desk.lehr("--problem honey --demo --set reheats=1").fails(2, "unknown key `reheats`");
    desk.lehr("--problem tsp").fails(2, "expected one of vm, messages");
    desk.lehr("--seed 3 generate --problem vm").fails(2, "--seed must come after `generate`");
}

#[test]
fn every_acceptance_rule_improves_on_the_constructor() {
    let desk = Desk::new();
    desk.generate("messages");
    let solve = |flags: &str| {
        desk.result(
            "messages",
            &desk.lehr(&format!("--problem messages --input case {flags}")).ok().out,
        )
    };
    let constructed = solve("--iterations 0");
    for setting in [
        "acceptance=late",
        "acceptance=threshold",
        "acceptance=hill_climbing",
        "start_temperature=auto",
        "adapt_weights=true",
    ] {
        assert!(solve(&format!("--iterations 8000 --set {setting}")) > constructed, "{setting}");
    }
}

#[test]
fn a_start_is_never_made_worse() {
    let desk = Desk::new();
    for problem in SEARCHED {
        desk.generate(problem);
        let good =
            desk.lehr(&format!("--problem {problem} --input case --iterations 30000")).ok().out;
        desk.write("start", &good);
        for iterations in [0, 300] {
            let flags =
                format!("--start start --iterations {iterations} --set end_temperature=1e6");
            let resumed = desk.feed(LEHR, &format!("--problem {problem} {flags}"), "case").ok().out;
            let gain = desk.result(problem, &resumed) - desk.result(problem, &good);
            assert!(if problem == "vm" { gain <= 0.0 } else { gain >= 0.0 });
        }
        desk.write("start", "1");
        desk.lehr(&format!("--problem {problem} --input case --start start"))
            .fails(2, "start, line 1");
    }
}

#[test]
fn a_timed_run_is_replayed_byte_for_byte() {
    let desk = Desk::new();
    for problem in SEARCHED {
        desk.generate(problem);
        let flags = "--time-ms 150 --seed 4 --set adapt_weights=true --record log";
        let recorded = desk.lehr(&format!("--problem {problem} --input case {flags}")).ok();
        let replayed =
            desk.lehr(&format!("--problem {problem} --input case --replay log --quiet")).ok();
        assert_eq!((recorded.out, replayed.err), (replayed.out, String::new()));
        desk.lehr(&format!("--problem {problem} --input case --replay log --seed 5"))
            .fails(2, "another budget, seed");
        desk.write("other", sample(problem, "in"));
        desk.lehr(&format!("--problem {problem} --input other --replay log"))
            .fails(2, "another input");
    }
}
