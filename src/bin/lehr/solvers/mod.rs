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

/// The table of built-in problems.
pub fn program() -> lehr::Program {
    lehr::program!(
        anytime vm::VmScheduling,
        anytime messages::MessageScheduling,
        anytime falafel::FalafelPacking,
        online buffer::BufferSharing,
        exact reservation::Reservation,
        exact honey::Honey,
        anytime reassign::MachineReassignment,
    )
}

/// The problems with their default settings, for the tests and the fuzzer.
#[cfg(any(test, fuzzing))]
pub static HARNESSES: std::sync::LazyLock<Vec<lehr::tools::harness::Harness>> =
    std::sync::LazyLock::new(|| lehr::tools::harness::Harness::all(program()));
