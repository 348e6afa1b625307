use crate::support::{ANYTIME, Desk, LEHR, PROBLEMS, sample};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

const SEARCHED: [&str; 3] = ["vm", "messages", "falafel"];

#[test]
fn the_samples_have_their_known_scores() {
    let desk = Desk::new();
    for (problem, score) in
        [("vm", 5e6), ("messages", 4e6), ("falafel", 5.0), ("reservation", 1.0), ("honey", 1.0)]
    {
        desk.write("case", sample(problem, "in"));
        desk.write("answer", sample(problem, "out"));
        assert_eq!(
            desk.lehr(&format!("check --problem {problem} case answer --json")).json()["score"],
            score
        );
    }
}

#[test]
fn the_checkers_name_the_broken_rule() {
    let desk = Desk::new();
    for (problem, answer, words) in [
        ("vm", "2 3 A 1 A 1 2 A 2 B", "no server 3"),
        ("vm", "2 1 A 1 A 1 B 2 A 2 B", "takes no A or B"),
        ("vm", "9 1 A 1 A 1 2 A 2 B", "not from 1 to 8"),
        ("messages", "3 7 1 4 3 4 1 2 7 2 4 2", "user 1 is out of order"),
        ("messages", "2 4 1 4 3 3 7 1 7 2 4 2", "user 1 is on cores 1 and 2"),
        ("messages", "2 4 1 4 3 2 7 2 4 2", "type 7 of user 1 never runs"),
        ("falafel", "1 1 1 2 2", "sack 1 is over capacity"),
        ("falafel", "1 1 3 2 2", "sack 3 of 2"),
        ("buffer", "1 2 3 4 1 5 3 4 1", "no slot 5"),
        ("buffer", "1 2 3 4 1 2 4 4 1", "the page is in slot 3"),
        ("buffer", "1 2 3 3 1 2 3 4 1", "tenant 2 loses a page"),
        ("reservation", "2 4 2 1 -1 2", "booking 3 must get 4"),
        ("honey", "2 2 3 4 5 1 3 5", "out of lexicographic order"),
        ("honey", "2 2 1 3 4 3 4 5", "does not have the least spread"),
    ] {
        desk.write("case", sample(problem, "in"));
        desk.write("answer", answer);
        desk.lehr(&format!("check --problem {problem} case answer")).fails(1, words);
    }
    desk.write("case", "2 4 4 0 3 1 1 0 4 2 2");
    desk.write("answer", "1\n1 B\n1");
    desk.lehr("check --problem vm case answer")
        .fails(1, "line 3: request 2 puts node 1 B over capacity");
    for (quotas, answer, words) in
        [("1 1 1", "1 2", "over its maximum"), ("2 2 2", "1 1", "below its minimum")]
    {
        desk.write("case", format!("1 2 2 1 2 {quotas} 1 1 1 2"));
        desk.write("answer", answer);
        desk.lehr("check --problem buffer case answer").fails(1, words);
    }
}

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

#[test]
fn outputs_are_checked_first_and_replaced_whole() {
    let desk = Desk::new();
    desk.generate("messages");
    for flag in ["--output", "--report", "--record"] {
        desk.lehr(&format!("--problem messages --input case --time-ms 9999999 {flag} no/where"))
            .fails(2, "cannot write no/where");
    }
    desk.write("answer", "precious");
    desk.write("case", sample("buffer", "in").replace("2 1\n1 2\n2 2", "2 1\n1 2\n2 9"));
    desk.lehr("--problem buffer --input case --output answer").fails(2, "line 13");
    assert_eq!(desk.read("answer"), "precious");
    assert_eq!(std::fs::read_dir(desk.path()).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let desk = Desk::new();
    desk.lehr("generate --problem honey --shape equal --output case").ok();
    for arguments in ["--problem honey --input case", "generate --problem vm"] {
        let mut child = desk
            .command(LEHR, arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(ended.status.success() && ended.stderr.is_empty(), "{ended:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_writes_the_best_answer_so_far() {
    use rustix::process::{Pid, Signal, kill_process};
    let desk = Desk::new();
    desk.generate("messages");
    for signal in [Signal::INT, Signal::TERM] {
        let mut command =
            desk.command(LEHR, "--problem messages --input case --iterations 999999999999");
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let catches_term = || {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(mask.trim(), 16).unwrap() >> (Signal::TERM.as_raw() - 1) & 1 == 1
        };
        while !catches_term() {
            std::thread::yield_now();
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(
            ended.status.success()
                && String::from_utf8_lossy(&ended.stderr).contains("interrupted")
        );
        assert!(desk.result("messages", &String::from_utf8_lossy(&ended.stdout)) > 0.0);
    }
}

#[test]
fn buffer_answers_in_lock_step_as_it_does_from_a_file() {
    let desk = Desk::new();
    desk.lehr("generate --problem buffer --size 4000 --set pages=300 --output case").ok();
    let mut command = desk.command(LEHR, "--problem buffer --quiet --iterations 0");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut to, mut from) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut replies = String::new();
    for (number, line) in desk.read("case").split_inclusive('\n').enumerate() {
        to.write_all(line.as_bytes()).unwrap();
        if number >= 4 {
            from.read_line(&mut replies).unwrap();
        }
    }
    assert!(child.wait().unwrap().success(), "it exits while its input is still open");
    assert_eq!(replies, desk.lehr("--problem buffer --input case").ok().out);
}

#[test]
fn a_report_stands_alone() {
    let desk = Desk::new();
    for (problem, title) in [
        ("vm", "Load against capacity"),
        ("messages", "late"),
        ("falafel", "The sacks"),
        ("buffer", "Slots held"),
    ] {
        desk.generate(problem);
        let (name, escaped) =
            if cfg!(windows) { ("&case", "&amp;case") } else { ("<b>&case", "&lt;b&gt;&amp;case") };
        desk.write(name, desk.read("case"));
        desk.lehr(&format!(
            "--problem {problem} --input '{name}' --iterations 3000 --report page.html"
        ))
        .ok();
        let page = desk.read("page.html");
        assert!(page.contains(title) && page.contains(escaped) && !page.contains("http"));
        for chart in ["Temperature", "Cost toward the end", "Accepted moves"] {
            assert_eq!(page.contains(chart), problem != "buffer", "{problem}");
        }
    }
}

#[test]
fn snapshots_are_valid_answers_that_only_improve() {
    for problem in ANYTIME {
        let desk = Desk::new();
        desk.generate(problem);
        desk.write("shots/snapshot-0099.txt", "from an earlier run");
        let flags = format!("--problem {problem} --iterations 3000 --input case");
        let watched = desk.lehr(&format!("{flags} --snapshots shots --snapshot-steps 5")).ok();
        assert_eq!(watched.out, desk.lehr(&flags).ok().out);
        assert_eq!(desk.read("shots/snapshot-0005.txt"), watched.out);
        let mut names: Vec<_> = std::fs::read_dir(desk.path().join("shots"))
            .unwrap()
            .map(|file| file.unwrap().path())
            .collect();
        names.sort();
        let results: Vec<f64> = names
            .iter()
            .map(|name| desk.result(problem, &std::fs::read_to_string(name).unwrap()))
            .collect();
        let sign = if matches!(problem, "vm" | "reassign") { -1.0 } else { 1.0 };
        assert!(
            results.len() >= 2 && results.windows(2).all(|pair| sign * pair[0] <= sign * pair[1]),
            "{results:?}"
        );
        assert!(problem != "messages" || results.len() == 6 && results[0] < results[5]);
    }
}

#[test]
fn the_temperatures_are_told_and_far_off_ones_are_warned_of() {
    let desk = Desk::new();
    desk.lehr("generate --problem falafel --shape triplets --size 150 --output case").ok();
    let run = |temperature: &str| {
        let flags = format!(
            "--set start_temperature={temperature} --set end_temperature={temperature} --set exact.most_slack=0 --set exact.share=0"
        );
        let ran = desk
            .lehr(&format!(
                "--problem falafel --iterations 60000 --input case --report page {flags}"
            ))
            .ok();
        (ran.err, desk.read("page"))
    };
    let (told, page) = run("Auto");
    assert!(
        told.contains("start_temperature = ")
            && page.contains("(automatic)")
            && !page.contains("Warning")
    );
    assert!(run("1e-9").1.contains("was frozen"));
    assert!(run("1e4").1.contains("was boiling"));
    assert!(!run("0.01").1.contains("Warning"));
}

#[test]
fn the_temperatures_that_are_told_give_the_same_run() {
    let desk = Desk::new();
    desk.lehr("generate --problem vm --shape uniform --size 9000 --output vm").ok();
    desk.lehr("generate --problem falafel --shape loose --set sacks=85 --output falafel").ok();
    for (problem, start) in [("vm", "1234.5678"), ("falafel", "0.0123456789")] {
        let flags = format!("--problem {problem} --input {problem} --iterations 60000");
        let first = desk.lehr(&format!("{flags} --set start_temperature={start}")).ok();
        let told = first.err.split_once("temperatures: ").unwrap().1.split_once(" (").unwrap().0;
        assert!(told.starts_with(&format!("start_temperature = {start}, ")), "{told}");
        desk.write("told.toml", told.replace(", ", "\n"));
        assert_eq!(desk.lehr(&format!("{flags} --config told.toml")).ok().out, first.out);
    }
}

#[test]
fn a_solver_does_not_wait_for_its_input_to_close() {
    use std::io::Write;
    use std::process::Stdio;
    let desk = Desk::new();
    desk.write("flat.rs", desk.lehr("flatten --problem honey").ok().out);
    let flat = crate::flatten::compile(&desk, "--edition 2024");
    for (program, flags, problem) in [
        (LEHR, "--problem vm --iterations 9", "vm"),
        (LEHR, "--problem honey", "honey"),
        (&flat, "", "honey"),
    ] {
        for (extra, code) in [("\n", 0), ("\n7", 2)] {
            let mut command = desk.command(program, flags);
            let mut child = command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap();
            let mut open_input = child.stdin.take().unwrap();
            open_input.write_all((sample(problem, "in") + extra).as_bytes()).unwrap();
            assert_eq!(child.wait_with_output().unwrap().status.code(), Some(code));
        }
    }
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let desk = Desk::new();
    let case = desk.lehr("generate --problem vm --size 20").ok().out;
    desk.write("in/case", &case);
    desk.write("in/other", &case);
    desk.write("config", "version = 1");
    let solve = "--problem vm --iterations 10 --input in/case --config config";
    desk.lehr(&format!("{solve} --output answer")).ok();
    desk.lehr(&format!("{solve} --start answer --output answer")).ok();
    let many = "--problem vm --iterations 10 --cases in";
    for command in [
        format!("{solve} --output ./in/../in/case"),
        format!("{solve} --report config"),
        format!("{solve} --output new --report new"),
        format!("{solve} --output new --record new"),
        format!("{solve} --start answer --record answer"),
        format!("bench {many} --save in/case"),
        format!("bench {many} --save new --report new"),
        format!("tune {many} --trials 2 --output in/case"),
        "flatten --problem vm --verify --input in/case --output in/case".to_owned(),
    ] {
        desk.lehr(&command).fails(2, "already uses that file");
    }
    #[cfg(target_os = "linux")]
    for redirected in ["--output in/case < in/case", "--report new < in/case > new"] {
        let line = format!("-c \"'{LEHR}' --problem vm --iterations 10 {redirected}\"");
        crate::support::Ran::of(&mut desk.command("sh", &line)).fails(2, "already uses that file");
    }
    assert_eq!(desk.read("in/case"), case);
}
