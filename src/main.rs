//! The `lehr` command: the table of built-in problems, and the commands for fleets.

#[cfg(feature = "tools")]
mod fleet;
#[cfg(test)]
mod mutation;
// What a judge compiles must build on an old Rust.
#[clippy::msrv = "1.85"]
mod solvers;

fn main() -> std::process::ExitCode {
    lehr::main!(
        @commands &fleet::COMMANDS,
        anytime solvers::vm::VmScheduling,
        anytime solvers::messages::MessageScheduling,
        anytime solvers::falafel::FalafelPacking,
        online solvers::buffer::BufferSharing,
        exact solvers::reservation::Reservation,
        exact solvers::honey::Honey,
        anytime solvers::reassign::MachineReassignment,
    )
}
