//! What a solve tells beside its answer: reports, snapshots and temperatures.

use crate::support::{ANYTIME, Desk};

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
