//! What is different on Windows: cmd, job objects, links and devices. lehr plays the contest's tools.
#![cfg(windows)]

use crate::support::{Desk, LEHR, ROOT, Ran, sample};
use std::fs;
use std::io::Write;
use std::os::windows::fs::OpenOptionsExt;
use std::process::Stdio;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("tools/.keep", "");
    fs::copy(LEHR, desk.path().join("tools/solver.exe")).unwrap();
    desk.write("in/1.txt", sample("falafel", "in"));
    desk
}

fn first_case(desk: &Desk, command: &str, flags: &[&str]) -> serde_json::Value {
    let mut bench = desk.command(LEHR, "bench --cases in --json");
    Ran::of(bench.args(["--command", command]).args(flags)).json()["cases"][0].clone()
}

#[test]
fn values_reach_the_program_as_they_are() {
    let desk = desk();
    for word in ["two  words", r#"say "a" & <b> | ^"#, r"C:\a b\", "%PATH% 5%", "a,b=c!"] {
        for slot in ["{word}", "\"{word}\""] {
            let command = format!(r#""tools\solver.exe" --problem {slot} --demo"#);
            let case = first_case(&desk, &command, &["--set", &format!("word={word}")]);
            assert!(case["detail"].as_str().unwrap().contains(&format!("{word:?}")), "{case}");
        }
    }
}

#[test]
fn jobs_find_their_tools_by_relative_paths() {
    let desk = desk();
    desk.write("in/2 it's & more.txt", sample("falafel", "in"));
    let scorer = r"tools\solver check --problem falafel {input} {output} --json";
    let flags = ["--scorer", scorer, "--score-regex", r#""result":\s*(\d+)"#, "--jobs", "2"];
    let case = first_case(&desk, "./tools/solver --problem falafel --iterations 9", &flags);
    desk.write("case", sample("falafel", "in"));
    let expected = desk.result("falafel", &sample("falafel", "out"));
    assert_eq!((case["verdict"].as_str(), case["result"].as_f64()), (Some("ok"), Some(expected)));
    assert_eq!(
        desk.read("lehr-runs/0001/2 it's & more.txt.out"),
        desk.read("lehr-runs/0001/1.txt.out")
    );
    assert!(desk.path().join("tools/solver.exe").exists());
    let own = first_case(&desk, "{solver}", &["--problem", "falafel", "--iterations", "9"]);
    assert_eq!(own["result"], expected);
    desk.lehr("bench --cases in --command 'echo 1' --scorer no-such-scorer")
        .fails(2, "cannot run the scorer");
}

#[test]
fn a_timeout_ends_the_shells_children() {
    let desk = desk();
    let command = r"tools\solver --problem reassign --demo --time-ms 600000 2> held";
    assert_eq!(first_case(&desk, command, &["--timeout-ms", "3000"])["verdict"], "late");
    let is_free =
        || fs::File::options().read(true).share_mode(0).open(desk.path().join("held")).is_ok();
    // It may take a moment to go.
    assert!((0..500).any(|_| is_free() || {
        std::thread::sleep(std::time::Duration::from_millis(20));
        false
    }));
}

#[test]
fn pipes_and_devices_work() {
    let desk = desk();
    let mut command = desk.command(LEHR, "--problem falafel --iterations 9 --output NUL");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut open_input = child.stdin.take().unwrap();
    open_input.write_all(sample("falafel", "in").as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    desk.lehr(r"--problem honey --demo --output 'folder\'").fails(2, "not the name of a file");
    let run = desk.lehr("bench --problem buffer --seeds 0..1 --size 300 --lock-step --json").json();
    assert_eq!(run["cases"][0]["verdict"], "ok");
}

#[test]
fn new_writes_a_crate() {
    let desk = Desk::new();
    desk.lehr("new own").ok();
    assert!(desk.read("own/vendor/lehr/src/lib.rs").contains("pub mod problem"));
    assert!(!desk.path().join("own/vendor/lehr/src/bin").exists());
    Ran::of(desk.command(LEHR, "new linked --path").arg(ROOT)).ok();
    assert!(!desk.read("linked/Cargo.toml").contains('?'));
}

#[test]
fn a_journal_is_locked_but_readable_and_survives_a_kill() {
    let desk = Desk::new();
    let tune =
        "tune --problem falafel --seeds 0..3 --size 20 --iterations 50 --journal cut --trials";
    desk.write("cut", "");
    let mut child =
        desk.command(LEHR, &format!("{tune} 9999")).stderr(Stdio::null()).spawn().unwrap();
    while desk.read("cut").lines().count() < 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    desk.lehr(&format!("{tune} 3")).fails(2, "in use");
    child.kill().unwrap();
    child.wait().unwrap();
    let kept: String = desk.read("cut").split_inclusive('\n').take(3).collect();
    for saved in [kept.clone() + "{\"torn", kept.replace('\n', "\r\n")] {
        desk.write("cut", saved);
        desk.lehr(&format!("{tune} 3")).fails(0, "(2 trials so far)");
        assert!(desk.read("cut").starts_with(&kept) && desk.read("cut").lines().count() == 4);
    }
}

#[test]
fn a_command_that_is_not_found_is_named_as_such() {
    let case = first_case(&desk(), "exit 9009", &[]);
    assert!(case["detail"].as_str().unwrap().contains("a command was not found"), "{case}");
}
