//! The first byte picks the problem, and the rest is a case.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [problem, case @ ..] = data {
        lehr::tools::fuzz::case(*problem, case);
    }
});
