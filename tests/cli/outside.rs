//! Bench and tune on a solver, a scorer and a tester that are shell scripts.
#![cfg(unix)]

use crate::support::{Desk, LEHR};
use std::process::{Command, Stdio};

const TOOLS: &str = "--cases in --command 'sh solver {knob}' --scorer 'sh vis {input} {output}'";

/// Case N holds 100 N. The answer is the case plus the knob's distance from 40, and is its score.
fn desk() -> Desk {
    let desk = Desk::new();
    for case in 1..=9 {
        desk.write(&format!("in/{case} it's.txt"), format!("{}\n", 100 * case));
    }
    desk.write("solver", "read n; d=$(($1 - 40)); echo \"[DATA] N = $((n / 400))\" >&2; echo $((n + ${d#-} * n / 100))");
    desk.write("vis", "cp \"$2\" vis.html; sleep 0.01; echo 'Score = 1'; echo \"Score = $(cat vis.html)\"; test -s \"$1\"");
    desk.write("vis.html", "mine");
    desk
}

fn column(run: &serde_json::Value, field: &str) -> Vec<serde_json::Value> {
    run["cases"].as_array().unwrap().iter().map(|case| case[field].clone()).collect()
}

#[test]
fn a_scorer_gives_the_result_and_jobs_keep_apart() {
    let desk = desk();
    let run = desk.lehr(&format!("bench {TOOLS} --set knob=50 --jobs 4 --json")).json();
    assert_eq!(
        column(&run, "result"),
        (1..=9).map(|case| f64::from(110 * case)).collect::<Vec<_>>()
    );
    assert_eq!(
        (desk.read("vis.html"), &run["cases"][8]["data"]["N"]),
        ("mine".into(), &"2".into())
    );
    assert_eq!(desk.read("lehr-runs/0001/2 it's.txt.out"), "220\n");
    assert_eq!(desk.read("lehr-runs/0001/2 it's.txt.err"), "[DATA] N = 0\n");
    desk.lehr("bench --cases in --command true --scorer no-such-scorer")
        .fails(2, "cannot run the scorer");
    desk.lehr("bench --cases in").fails(2, "--command");
}

#[test]
fn a_tester_prints_the_result_and_gets_values_as_text() {
    let desk = desk();
    desk.write(
        "tester",
        "echo '# Score = 3'; echo \"points: ${#1} ${#word}\"; echo \"Score = $knob\" >&2",
    );
    let bench = |flags: &str| {
        let run = desk.lehr(&format!("bench --cases in --command 'sh tester {{word}}' --set 'word=a; $(b)' --json {flags}")).json();
        (
            run["cases"][0]["result"].as_f64(),
            run["cases"][0]["verdict"].as_str().unwrap().to_owned(),
        )
    };
    assert_eq!(bench("--set knob=1,234.5"), (Some(1234.5), "ok".into()));
    assert_eq!(bench("--score-regex 'points: 7 (\\d+)'"), (Some(7.0), "ok".into()));
    assert_eq!(bench("--set knob=0 --minimise"), (None, "invalid".into()));
    assert_eq!(bench("--set knob=0 --zero-is-valid"), (Some(0.0), "ok".into()));
    assert_eq!(bench("--score-regex absent"), (None, "invalid".into()));
}

#[test]
fn a_project_file_runs_are_kept_ranked_and_grouped() {
    let desk = desk();
    let file = "cases = 'in'\ncommand = 'sh solver {knob}'\nscorer = 'sh vis {input} {output}'\nminimise = true\n\
        trials = 5\n[set]\nknob = 90\n[bench]\ngroup-by = ['N']\n";
    desk.write("lehr.toml", file);
    desk.lehr("bench --comment 'the first'").ok();
    let better = desk.lehr("bench --set knob=40 --against last --report page").ok().out;
    for part in ["wins 9", "a real gain", "N=2", "the first", "66.67%"] {
        assert!(better.contains(part) && desk.read("page").contains(part), "{part}: {better}");
    }
    let board = desk.lehr("bench --scoreboard --json").json();
    assert_eq!(
        (board[0]["comment"].as_str(), board[1]["mean_relative"].as_f64()),
        (Some("the first"), Some(1.0))
    );

    std::fs::remove_file(desk.path().join("in/9 it's.txt")).unwrap();
    let worse = desk.lehr("bench --against 2 --time-ms 9000 --no-keep").ok().out;
    for part in ["a real loss", "different budgets", "1 of the saved run's 9 cases are missing"] {
        assert!(worse.contains(part), "{part}: {worse}");
    }
    assert!(!desk.path().join("lehr-runs/0003").exists());
    desk.lehr("bench --maximise --against 1").fails(2, "give --minimise");
    for (line, words) in [
        ("casez = 1", "line 1: expected a flag"),
        ("\njobs = 0", "line 2: invalid value"),
        ("quiet = 3", "line 1: `quiet`"),
    ] {
        desk.write("lehr.toml", line);
        desk.lehr("bench").fails(2, words);
    }
}

#[test]
fn tuning_an_outside_solver() {
    let desk = desk();
    desk.write("space.toml", "[parameters]\nknob = { type = 'integer', low = 0, high = 100 }");
    let tune = |flags: &str| {
        desk.lehr(&format!("tune {TOOLS} --space space.toml --trials 16 --jobs 2 {flags}"))
    };
    let knob =
        |config: String| config.split("knob = ").nth(1).unwrap().trim().parse::<i32>().unwrap();
    assert!((25..=55).contains(&knob(
        tune("--set knob=90 --minimise --relative").fails(0, "mean relative score").out
    )));
    assert!(knob(tune("--set knob=40").ok().out) > 80);
    tune("").fails(2, "give --set knob=VALUE");
    tune("--set knob=1 --journal j --output ./j").fails(2, "already uses that file");

    desk.write("solver", "echo 'no such table' >&2; exit 3");
    tune("--set knob=7 --journal j").fails(2, "the current config fails").fails(2, "no such table");
    assert_eq!(desk.read("j").lines().count(), 1);

    desk.write("solver", "test $1 -lt 50 || kill -9 $$; echo $(($1 + 1))");
    tune("--set knob=7 --journal j").fails(0, "a run was killed");
    for trial in desk
        .read("j")
        .lines()
        .skip(1)
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
    {
        assert!(trial["scores"].as_array().unwrap().iter().all(|score| score != 0.0), "{trial}");
    }
}

#[test]
fn a_flood_gets_a_verdict() {
    let desk = Desk::new();
    desk.write("in/1.txt", "1");
    for flood in ["yes", "yes >&2", "yes > {output}"] {
        let run = desk
            .lehr(&format!("bench --cases in --command '{flood}' --max-output-mib 2 --json"))
            .json();
        assert!(run["cases"][0]["detail"].as_str().unwrap().contains("printed more than"));
    }
    assert!(desk.read("lehr-runs/0002/1.txt.err").len() <= 1 << 20);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_ends_all_children_and_leaves_no_files() {
    for (signal, command) in
        [("INT", "bench"), ("TERM", "tune --trials 2 --space space.toml --set knob=1")]
    {
        let desk = desk();
        desk.write("space.toml", "[parameters]\nknob = { type = 'integer', low = 0, high = 9 }");
        desk.write("solver", "timeout 900 sh -c 'echo $$ > child; exec sleep 900'");
        desk.write("child", "");
        desk.write("temp/.keep", "");
        let mut command =
            desk.command(LEHR, &format!("{command} --cases in --command 'sh solver'"));
        let mut lehr =
            command.env("TMPDIR", desk.path().join("temp")).stderr(Stdio::null()).spawn().unwrap();
        while !desk.read("child").ends_with('\n') {
            assert!(lehr.try_wait().unwrap().is_none());
        }
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", lehr.id())]).status().unwrap();
        assert!(!lehr.wait().unwrap().success());
        // Nobody may have reaped it yet, and it may take a moment to go.
        let is_running = || {
            std::fs::read(format!("/proc/{}/cmdline", desk.read("child").trim()))
                .is_ok_and(|words| !words.is_empty())
        };
        assert!((0..500).any(|_| !is_running() || {
            std::thread::sleep(std::time::Duration::from_millis(20));
            false
        }));
        let count =
            |folder: &str| std::fs::read_dir(desk.path().join(folder)).map_or(1, Iterator::count);
        assert_eq!((count("temp"), count("lehr-runs")), (1, 1));
    }
}

/// Benches a solver that has the case's number, from 1 to 9, as `$n`.
fn bench_script(desk: &Desk, script: &str, flags: &str) -> crate::support::Ran {
    desk.write("script", format!("read n; n=$((n / 100)); {script}"));
    desk.lehr(&format!("bench --cases in --command 'sh script' {flags}"))
}

#[test]
fn only_a_testers_verdict_counts_as_the_score() {
    let desk = desk();
    let first = |script: &str, flags: &str| {
        let ran = bench_script(&desk, script, &format!("--json {flags}")).ok();
        (ran.err.contains("warning: took the score"), ran.json()["cases"][0]["result"].as_f64())
    };
    for remark in ["best Score = 5", "[9] Score = 5", "Score = 5 so far"] {
        assert_eq!(first(&format!("echo 'Score = 7'; echo '{remark}'"), ""), (true, Some(7.0)));
        assert_eq!(first(&format!("echo 'Score = 7'; echo '{remark}' >&2"), "").1, Some(7.0));
        assert_eq!(first(&format!("echo '{remark}'"), ""), (false, Some(5.0)));
    }
    assert_eq!(first("echo 'Score = -1.0'", "--minimise").1, None);
    assert_eq!(first("echo 'Score = -1'", "--minus-one-is-valid").1, Some(-1.0));
    bench_script(&desk, "echo Score = $((2 * n - 5))", "--minimise")
        .fails(0, "some results are negative");
    assert!(bench_script(&desk, "no-such-solver", "").ok().out.contains("a command was not found"));
}

#[test]
fn with_relative_no_one_case_decides() {
    let desk = desk();
    let script = "echo Score = $((n < 9 ? 100 + new * (8 + n) : 100000000 - new * 1000000))";
    bench_script(&desk, script, "--set new=0 --save old").ok();
    let plain = bench_script(&desk, script, "--set new=1 --against old").ok().out;
    assert!(plain.contains("mean gain -") && plain.contains("one case outweighs"), "{plain}");
    let relative = bench_script(&desk, script, "--set new=1 --against old --relative").ok().out;
    assert!(relative.contains("%): a real gain") && !relative.contains("outweighs"), "{relative}");
}

#[test]
fn tune_repeats_no_point_and_resolves_a_narrow_range() {
    let desk = desk();
    let tune = |range: &str, start: &str| {
        desk.write("space.toml", format!("[parameters]\nx = {{ {range} }}"));
        let command = "--command 'echo Score = {x}' --space space.toml --trials 12";
        let ran =
            desk.lehr(&format!("tune --cases in {command} --set x={start} --journal {start}")).ok();
        let values =
            |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["values"].to_string();
        (desk.read(start).lines().skip(1).map(values).collect::<Vec<_>>(), ran)
    };
    let (trials, ran) = tune("type = 'integer', low = 1, high = 4", "2");
    assert!(trials.len() == 4 && ran.out.contains("x = 4") && ran.err.contains("every point"));
    let (trials, _) = tune("type = 'log', low = 0.9999, high = 0.999999", "0.9999");
    assert!(trials.len() == 12 && trials[1..].iter().all(|it| it.contains("0.9999")), "{trials:?}");
}

#[test]
fn a_bench_survives_a_hang_up_under_nohup() {
    let desk = desk();
    let bench = "bench --cases in --json --command 'kill -HUP $PPID; echo Score = 4'";
    let ran = crate::support::Ran::of(&mut desk.command("nohup", &format!("'{LEHR}' {bench}")));
    assert_eq!(column(&ran.json(), "result"), [4.0; 9]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_orphan_in_a_session_of_its_own_ends_with_its_run_and_no_sooner() {
    let desk = desk();
    let pids = desk.path().display();
    let script = format!(
        "(setsid sh -c 'echo $$ > {pids}/pid'$n'; exec sleep 60' &); \
         until test -s {pids}/pid$n; do sleep 0.01; done; sleep 0.0$n; kill -0 $(cat {pids}/pid$n) && echo Score = 4"
    );
    assert_eq!(column(&bench_script(&desk, &script, "--json --jobs 3").json(), "result"), [4.0; 9]);
    for case in 1..=9 {
        let process = format!("/proc/{}", desk.read(&format!("pid{case}")).trim());
        assert!(!std::path::Path::new(&process).exists());
    }
}
