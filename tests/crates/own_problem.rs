//! `lehr new`, and the tutorial, whose code and commands are taken from its own text.

use crate::flatten::compile;
use crate::support::{Desk, LEHR, ROOT, Ran};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// The tutorial's code block that starts with `first_line`.
fn block(first_line: &str) -> &'static str {
    let start = TUTORIAL.find(&format!("\n{first_line}")).expect(first_line) + 1;
    &TUTORIAL[start..start + TUTORIAL[start..].find("```").unwrap()]
}

/// Puts `new` in place of what lies between two marks in a file.
fn replace(desk: &Desk, file: &str, from: &str, to: &str, new: &str) {
    let text = desk.read(file);
    let start = text.find(from).expect(from);
    let end = start + text[start..].find(to).expect(to);
    desk.write(file, format!("{}{new}{}", &text[..start], &text[end..]));
}

fn cargo(desk: &Desk, arguments: &str) -> Ran {
    desk.cargo("knapsack", arguments)
}

fn assert_flat_file_agrees(desk: &Desk, flags: &str) {
    cargo(desk, &format!("run -- flatten --iterations 5000 --output ../flat.rs {flags}")).ok();
    let expected = cargo(desk, "run -- --iterations 5000 --input ../case").ok().out;
    assert_eq!(desk.feed(&compile(desk, "--edition 2021"), "", "case").ok().out, expected);
}

#[test]
fn from_new_to_a_submitted_file() {
    let desk = Desk::new();
    desk.lehr("new knapsack").ok();
    assert_eq!(cargo(&desk, "test").ok().err, "", "it builds with no warning");
    cargo(&desk, "run -- generate --size 200 --output ../case").ok();
    assert_flat_file_agrees(&desk, "--max-bytes 32768");
    cargo(&desk, "run -- bench --seeds 0..4 --iterations 50000 --save before.json").ok();

    let moves = "knapsack/src/moves.rs";
    replace(&desk, moves, "const MOVES", "\n", block("const MOVES"));
    replace(&desk, moves, "fn propose", "fn apply", block("fn propose"));
    desk.write(
        "knapsack/configs/knapsack.toml",
        desk.read("knapsack/configs/knapsack.toml") + block("# Exchange"),
    );
    cargo(&desk, "run -- --demo --iterations 5000 --verify-deltas").ok();
    let bench =
        cargo(&desk, "run -- bench --seeds 0..4 --iterations 50000 --against before.json").ok();
    assert!(bench.out.contains("wins 4"), "{}", bench.out);
    cargo(&desk, "run -- tune --seeds 0..3 --iterations 2000 --trials 3 --output tuned.toml").ok();
    cargo(&desk, "run -- flatten --config tuned.toml --iterations 99 --verify")
        .fails(0, "same bytes");

    // Switched to minimising, its score is a cost. A fall in that is a gain.
    let originals = [moves, "knapsack/src/solver.rs"].map(|file| (file, desk.read(file)));
    originals
        .iter()
        .for_each(|(file, text)| desk.write(file, text.replace("Maximise", "Minimise")));
    cargo(&desk, "run -- bench --seeds 0..6 --iterations 0").ok();
    let bench = cargo(&desk, "run -- bench --seeds 0..6 --iterations 300 --against last").ok();
    assert!(bench.out.contains("wins 6") && bench.out.contains("a real gain"), "{}", bench.out);
    originals.iter().for_each(|(file, text)| desk.write(file, text));

    // A wrong delta is named, with a command that repeats it even though the run was timed.
    replace(&desk, moves, "sign * item.value", ")", "sign * item.value + 1");
    cargo(&desk, "run -- --demo --iterations 9000").fails(0, "--verify-deltas finds the move");
    let caught = cargo(&desk, "run -- --demo --time-ms 60000 --verify-deltas")
        .fails(1, "was applied at iteration");
    let (finding, command) = caught.err.split_once("to repeat it: ").unwrap();
    let (program, arguments) = command.split_once(' ').unwrap();
    Ran::of(&mut desk.command(program.trim_matches('\''), arguments)).fails(1, finding);
}

/// Makes a crate on a model, and tries each tool on it. Returns the report and the formatted flat file.
fn try_every_tool(model: &str, size: usize) -> (String, String) {
    let desk = Desk::new();
    desk.lehr(&format!("new on-{model} --model {model}")).ok();
    let cargo = |arguments: &str| desk.cargo(&format!("on-{model}"), arguments);
    assert_eq!(cargo("test").ok().err, "", "it builds with no warning");
    cargo(&format!("run -- generate --size {size} --output ../case")).ok();
    let solve = "run -- --input ../case";
    let recorded = cargo(&format!("{solve} --time-ms 300 --record ../log --report ../page")).ok();
    assert_eq!(cargo(&format!("{solve} --replay ../log")).ok().out, recorded.out);
    cargo("run -- tune --seeds 0..3 --iterations 1000 --trials 3 --output tuned.toml").ok();

    cargo("run -- flatten --judge codeforces --iterations 5000 --output ../flat.rs").ok();
    let expected = cargo(&format!("{solve} --iterations 5000")).ok().out;
    assert_eq!(desk.feed(&compile(&desk, "--edition 2021"), "", "case").ok().out, expected);
    (desk.read("page"), cargo("run -- flatten --max-bytes 999999").ok().out)
}

#[test]
fn a_crate_on_the_choices_model_has_every_tool() {
    let (page, flat) = try_every_tool("choices", 40);
    assert!(page.contains("bound") && page.contains("chain") && page.contains("Temperature"));
    assert!(flat.contains("mod choices") && !flat.contains("mod sequences"));
}

#[test]
fn a_crate_on_the_sequences_model_has_every_tool() {
    let (page, flat) = try_every_tool("sequences", 40);
    assert!(
        page.contains("relocate") && page.contains("Temperature") && !page.contains("The beam")
    );
    assert!(
        flat.contains("mod walk") && !flat.contains("mod choices") && !flat.contains("mod beam")
    );
}

#[test]
fn a_crate_on_the_scheduling_model_has_every_tool_and_a_gantt_chart() {
    let (page, flat) = try_every_tool("scheduling", 8);
    assert!(page.contains("Gantt chart") && page.contains("justify"));
    assert!(flat.contains("mod tabu") && !flat.contains("mod sequences"));
}

#[test]
fn a_crate_on_beam_search_has_every_tool_and_carries_no_annealer() {
    let (page, flat) = try_every_tool("beam", 12);
    assert!(page.contains("The beam") && page.contains("Width") && !page.contains("Temperature"));
    assert!(
        flat.contains("mod beam") && !flat.contains("mod walk") && !flat.contains("fn propose")
    );
}

#[test]
fn new_says_where_lehr_comes_from_and_overwrites_nothing() {
    let desk = Desk::new();
    desk.lehr(&format!("new by-path --path '{ROOT}'")).ok();
    desk.lehr("new by-git --git file:///some/where").ok();
    assert!(desk.read("by-path/Cargo.toml").contains(ROOT));
    assert!(desk.read("by-git/Cargo.toml").contains("git = \"file:///some/where\""));
    desk.lehr("new by-git").fails(2, "already exists");
    desk.lehr("new 'two words'").fails(2, "expected a crate name");
}

#[test]
fn a_new_crate_hands_the_other_commands_to_whichever_lehr_it_finds() {
    let desk = Desk::new();
    desk.lehr("new lean").ok();
    let manifest = desk.read("lean/Cargo.toml");
    let maker = manifest.lines().find(|line| line.starts_with("program = ")).unwrap();
    desk.write(
        "lean/Cargo.toml",
        manifest.replace(maker, "program = \"gone\"").replace("vendor/lehr", "vendor/edited"),
    );
    // Under its usual path, it would share its build with the other tests' crates.
    let vendor = desk.path().join("lean/vendor");
    std::fs::rename(vendor.join("lehr"), vendor.join("edited")).unwrap();
    // The flat file must have this copy of lehr, and not the installed one.
    let rng = "lean/vendor/edited/src/search/rng.rs";
    desk.write(
        rng,
        desk.read(rng).replacen(
            "pub fn new(seed: u64) -> Self {",
            "pub fn new(seed: u64) -> Self {\nlet seed = seed + 77;",
            1,
        ),
    );
    desk.cargo("lean", "build").ok();
    let tree = desk.cargo("lean", "tree --edges normal,build --prefix none").ok().out;
    for slow_or_pinned in ["clap", "syn", "serde", "indexmap", "rustc-hash", "ordered-float"] {
        assert!(!tree.lines().any(|line| line.split(' ').next() == Some(slow_or_pinned)), "{tree}");
    }

    let program = concat!(env!("CARGO_TARGET_TMPDIR"), "/own-problem/debug/lean");
    let alone = |arguments: &str| {
        Ran::of(desk.command(program, arguments).env("PATH", "").env_remove("LEHR"))
    };
    alone("generate --size 50 --output case").ok();
    alone("--input case --iterations 500 --record log --output answer").ok();
    assert_eq!(alone("--input case --replay log").ok().out, desk.read("answer"));
    assert!(alone("check case answer").ok().out.starts_with("valid"));
    alone("bench --seeds 0..2").fails(2, "bench: this needs the lehr program");
    alone("--input case --report page").fails(2, "--report: this needs the lehr program");
    alone("--time-ms 0").fails(2, "--time-ms: expected a whole number from 1");

    let helped = |arguments: &str| Ran::of(desk.command(program, arguments).env("LEHR", LEHR));
    assert!(helped("--help").ok().out.contains("--verify-deltas"));
    assert!(helped("bench --seeds 0..12 --jobs 4 --iterations 9").ok().out.contains("12 of 12 ok"));
    helped("bench --seeds 0..2 --set moves.none=1").fails(2, "--set: unknown key `moves.none`");
    let wrong = helped("bench --seeds 0..1 --command 'echo x'");
    assert!(
        wrong.out.contains("invalid") && format!("{wrong:?}").contains("the answer, line 1"),
        "{wrong:?}"
    );
    assert!(
        helped("flatten --iterations 500 --verify --max-bytes 999999")
            .fails(0, "same bytes")
            .out
            .contains("seed + 77")
    );
}

#[cfg(unix)]
#[test]
fn a_contests_scorer_and_cases_stand_in_for_the_checker_and_the_generator() {
    let desk = Desk::new();
    desk.lehr("new contest").ok();
    let cargo = |arguments: &str| desk.cargo("contest", arguments);
    let tooling = desk.read("contest/src/tooling.rs");
    desk.write(
        "contest/src/tooling.rs",
        format!("{}}}", &tooling[..tooling.find("fn check").unwrap()]),
    );
    desk.write("contest/in/1.txt", "2 5\n5 1\n5 9\n");
    desk.write("first", "1 0\n");
    desk.write("both", "1 1\n");
    let resume = |start: &str| {
        cargo(&format!("run -- --input in/1.txt --iterations 999 --start ../{start}"))
    };
    resume("first").fails(2, "no lehr.toml here names a `scorer`");

    // It likes the first item best, unlike the solver.
    let scorer = "case $(cat $1) in '1 0') echo Score = 70;; '1 1') echo Too heavy; exit 1;; *) echo Score = 20;; esac";
    desk.write("contest/vis", scorer);
    desk.write("contest/lehr.toml", "cases = 'in'\nscorer = 'sh vis {output}'\n");
    cargo("test").ok();
    assert_eq!(resume("first").ok().out, "1 0\n");
    resume("both").fails(1, "Too heavy");
    let plain = desk.read("contest/lehr.toml");
    // It gets the placeholders and the variables that it would in a bench.
    let flags =
        "seed = 7\nscorer = 'echo Score = {seed}{reheats}$LEHR_PARAM_HISTORY'\n[set]\nreheats = 3";
    desk.write("contest/lehr.toml", flags);
    assert_eq!(cargo("run -- check in/1.txt ../first --json").json()["result"], 731000.0);
    desk.write("contest/lehr.toml", plain + "minimise = true");
    assert_eq!(resume("first").ok().out, "0 1\n");

    desk.write("contest/build.rs", r#"fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", "const MADE: u64 = 900;").unwrap() }"#);
    let solver = desk.read("contest/src/solver.rs").replace("= 900", "= MADE");
    desk.write(
        "contest/src/solver.rs",
        solver + r#"include!(concat!(env!("OUT_DIR"), "/made.rs")); pub fn made() -> u64 { MADE }"#,
    );
    desk.write(
        "contest/src/main.rs",
        desk.read("contest/src/main.rs")
            .replace("lehr::main!", "assert_eq!(solver::made(), 900); lehr::main!"),
    );
    cargo("run -- flatten --judge atcoder --iterations 999 --verify --output ../flat.rs")
        .fails(0, "verified: value 20");
    // It needs none of the judge's crates.
    assert_eq!(
        desk.feed(&compile(&desk, "--edition 2024"), "", "contest/in/1.txt").ok().out,
        "0 1\n"
    );
}
