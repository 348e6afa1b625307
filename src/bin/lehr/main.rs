//! The `lehr` command: the built-in problems, and the commands for routes and fleets.

#[cfg(feature = "tools")]
mod fleet;
#[cfg(test)]
mod mutation;
#[cfg(feature = "tools")]
mod route;
// What a judge compiles must build on an old Rust.
#[clippy::msrv = "1.85"]
mod solvers;

fn main() -> std::process::ExitCode {
    let program = solvers::program();
    #[cfg(feature = "tools")]
    let program = program.with_commands(&[route::COMMAND, fleet::REBALANCE, fleet::PLACE]);
    program.run()
}
