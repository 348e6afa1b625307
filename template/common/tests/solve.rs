use std::process::Command;

/// Runs this crate's program in a folder for temporary files.
fn run(arguments: &[&str]) {
    let run = Command::new(env!("CARGO_BIN_EXE___name__"))
        .args(arguments)
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .output()
        .unwrap();
    assert!(run.status.success(), "{run:?}");
}

#[test]
fn generated_cases_get_valid_answers() {
    let (case, answer) = ("__name__.case", "__name__.answer");
    for seed in ["0", "1", "2"] {
        run(&["generate", "--seed", seed, "--output", case]);
        run(&["--iterations=10000", "--input", case, "--output", answer]);
        run(&["check", case, answer]);
    }
}

#[test]
fn deltas_match_the_recomputed_cost() {
    run(&["--demo", "--iterations=10000", "--verify-deltas"]);
}
