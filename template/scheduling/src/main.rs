//! Jobs that pass through machines, with the least tardiness. Replace it with your own problem.

mod case;
mod solver;
mod tooling;

fn main() -> std::process::ExitCode {
    lehr::main!(anytime solver::Shop)
}
