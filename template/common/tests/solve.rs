use std::process::Command;

#[test]
fn generated_cases_get_valid_answers() {
    let bench = ["bench", "--seeds=0..3", "--iterations=10000"];
    let run = Command::new(env!("CARGO_BIN_EXE___name__"))
        .args(bench)
        .output()
        .unwrap();
    let table = String::from_utf8_lossy(&run.stdout);
    assert!(table.contains("3 of 3 ok"), "{run:?}");
}

#[test]
fn deltas_match_the_recomputed_cost() {
    let solve = ["--demo", "--iterations=10000", "--verify-deltas"];
    let run = Command::new(env!("CARGO_BIN_EXE___name__"))
        .args(solve)
        .output()
        .unwrap();
    assert!(run.status.success(), "{run:?}");
}
