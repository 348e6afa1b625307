//! One file of each stored format and version. Never change them: add a folder for a new version.

use crate::support::{Desk, LEHR, ROOT, Ran};

fn desk() -> Desk {
    let desk = Desk::new();
    for folder in ["", "cases/", "configs/", "outside/", "outside/in/", "outside/runs/0001/"] {
        for file in std::fs::read_dir(format!("{ROOT}/tests/fixtures/v1/{folder}"))
            .unwrap()
            .flatten()
            .filter(|file| file.path().is_file())
        {
            desk.write(
                &format!("{folder}{}", file.file_name().display()),
                std::fs::read(file.path()).unwrap(),
            );
        }
    }
    desk
}

#[test]
fn configs_of_version_1_open() {
    let desk = desk();
    for problem in ["vm", "messages", "falafel", "buffer", "reassign"] {
        desk.generate(problem);
        let solved = desk
            .lehr(&format!(
                "--problem {problem} --input case --iterations 50 --config configs/{problem}.toml"
            ))
            .ok();
        desk.result(problem, &solved.out);
    }
}

#[test]
fn a_bench_run_of_version_1_opens() {
    let run = desk()
        .lehr(
            "bench --problem messages --cases cases --iterations 2000 --against bench.json --json",
        )
        .json();
    assert_eq!(run["against"]["wins"], 3);
}

#[test]
fn a_space_and_a_journal_of_version_1_open() {
    let desk = desk();
    let before = desk.read("journal.jsonl");
    let ran = desk.lehr("tune --problem messages --cases cases --iterations 300 --space space.toml --journal journal.jsonl --trials 5").ok();
    assert!(
        ran.err.contains("(4 trials so far)") && desk.read("journal.jsonl").starts_with(&before)
    );
}

#[test]
fn a_project_file_of_version_1_opens_with_its_runs_and_its_journal() {
    let desk = desk();
    let lehr =
        |flags: &str| Ran::of(desk.command(LEHR, flags).current_dir(desk.path().join("outside")));
    let run = lehr("bench --runs runs --set knob=45 --against 1 --json").json();
    assert_eq!((&run["against"]["wins"], &run["cases"][0]["data"]["N"]), (&3.into(), &"7".into()));
    let board = lehr("bench --runs runs --scoreboard --json").json();
    assert_eq!((&board[0]["comment"], &board[0]["mean_relative"]), (&"first".into(), &0.5.into()));
    lehr("tune --journal journal.jsonl --trials 4").fails(0, "(3 trials so far)");
}

#[test]
fn a_replay_log_of_version_1_opens() {
    let desk = desk();
    desk.write("case", desk.read("cases/1.txt"));
    assert!(
        desk.result(
            "messages",
            &desk.lehr("--problem messages --input case --replay replay.json").ok().out
        ) > 0.0
    );
}

#[test]
fn a_newer_version_is_refused() {
    let desk = desk();
    desk.write("replay.json", desk.read("replay.json").replace("\"version\":1", "\"version\":99"));
    desk.lehr("--problem messages --input cases/1.txt --replay replay.json")
        .fails(2, "found version 99");
}
