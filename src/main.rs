//! The `lehr` command: the table of built-in problems.

// What a judge compiles must build on an old Rust.
#[clippy::msrv = "1.85"]
mod solvers;

fn main() -> std::process::ExitCode {
    lehr::main!(
        anytime solvers::vm::VmScheduling,
        anytime solvers::messages::MessageScheduling,
        anytime solvers::falafel::FalafelPacking,
        online solvers::buffer::BufferSharing,
        exact solvers::reservation::Reservation,
        exact solvers::honey::Honey,
    )
}
