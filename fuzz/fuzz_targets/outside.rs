//! A `lehr.toml`, or what a scorer printed.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| lehr::tools::harness::outside(data));
