//! The hosts and the VMs of a fleet, with `|` between them, or else a trace. And an export.
#![no_main]

#[path = "../../src/bin/lehr/fleet/mod.rs"]
#[allow(dead_code)]
mod fleet;
#[path = "../../src/bin/lehr/solvers/mod.rs"]
#[allow(dead_code)]
mod solvers;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    fleet::survive_export(data);
    match data.iter().position(|&byte| byte == b'|') {
        Some(bar) => fleet::survive_tables(&data[..bar], &data[bar + 1..]),
        None => fleet::survive_trace(data),
    }
});
