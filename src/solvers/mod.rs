//! The built-in problems, one folder each, written against the public API.

pub mod buffer;
pub mod falafel;
pub mod honey;
pub mod messages;
pub mod placement;
pub mod reassign;
pub mod reservation;
mod simd;
mod simplex;
#[cfg(test)]
mod tests;
pub mod vm;

/// The problem of that number, for the tests and the fuzzer.
#[cfg(any(test, fuzzing))]
pub fn harness(number: u8) -> &'static lehr::tools::harness::Harness {
    use lehr::tools::{Entry, harness::Harness};
    static ALL: std::sync::LazyLock<[Harness; 7]> = std::sync::LazyLock::new(|| {
        let entries = [
            Entry::anytime::<vm::VmScheduling>(),
            Entry::anytime::<messages::MessageScheduling>(),
            Entry::anytime::<falafel::FalafelPacking>(),
            Entry::online::<buffer::BufferSharing>(),
            Entry::exact::<reservation::Reservation>(),
            Entry::exact::<honey::Honey>(),
            Entry::anytime::<reassign::MachineReassignment>(),
        ];
        entries.map(Harness::new)
    });
    &ALL[usize::from(number) % ALL.len()]
}

/// The numbers of the problems that have a config.
#[cfg(any(test, fuzzing))]
pub const CONFIGURED: [u8; 5] = [0, 1, 2, 3, 6];
