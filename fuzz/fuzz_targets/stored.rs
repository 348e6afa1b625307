//! The first byte picks the problem. The rest is a config, a space, a run, a journal or a log.
#![no_main]

#[path = "../../src/solvers/mod.rs"]
#[allow(unused)]
mod solvers;

/// A small case for each problem with a config, in the order of the table of problems.
const CASES: [&str; 5] = [
    "3 4 4 0 3 3 1 0 3 3 1 0 2 2 2",
    include_str!("../../tests/samples/messages.in"),
    "4 2 4 5 4 3 2 8 6",
    include_str!("../../tests/samples/buffer.in"),
    include_str!("../../tests/samples/reassign.in"),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [problem, text @ ..] = data {
        let index = usize::from(*problem) % CASES.len();
        solvers::harness(solvers::CONFIGURED[index]).stored(CASES[index].as_bytes(), text);
    }
});
