//! Jobs on machines, at the least cost. Replace it with your own problem.

mod case;
mod solver;
mod tooling;

fn main() -> std::process::ExitCode {
    lehr::main!(anytime solver::Placement)
}
