//! A solve as a process: its pipes, its signals and the files that it replaces.

use crate::support::{Desk, LEHR, sample};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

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
