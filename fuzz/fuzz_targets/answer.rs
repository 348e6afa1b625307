//! The first byte picks the problem. A case and an answer follow, with `|` between them.
#![no_main]

#[path = "../../src/bin/lehr/solvers/mod.rs"]
#[allow(unused)]
mod solvers;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let (Some(&problem), Some(bar)) = (data.first(), data.iter().rposition(|&byte| byte == b'|'))
    {
        let problem = usize::from(problem) % solvers::HARNESSES.len();
        solvers::HARNESSES[problem].answer(data.get(1..bar).unwrap_or_default(), &data[bar + 1..]);
    }
});
