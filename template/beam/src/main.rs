//! A walk on a grid that collects the most points. Replace it with your own problem.

mod case;
mod solver;
mod state;
mod tooling;

fn main() -> std::process::ExitCode {
    lehr::main!(anytime solver::Collecting)
}
