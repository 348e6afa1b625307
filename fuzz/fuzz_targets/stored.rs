//! The first byte picks the problem. The rest is a config, a space, a run, a journal or a log.
#![no_main]

#[path = "../../src/bin/lehr/solvers/mod.rs"]
#[allow(unused)]
mod solvers;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [problem, text @ ..] = data {
        let problem = &solvers::HARNESSES[usize::from(*problem) % solvers::HARNESSES.len()];
        problem.stored(&problem.generate("size=6", 0), text);
    }
});
