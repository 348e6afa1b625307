//! The first byte picks the problem, and the rest is a case.
#![no_main]

#[path = "../../src/bin/lehr/solvers/mod.rs"]
#[allow(unused)]
mod solvers;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [problem, case @ ..] = data {
        solvers::HARNESSES[usize::from(*problem) % solvers::HARNESSES.len()].case(case);
    }
});
