//! Vans that serve clients over the least distance. Replace it with your own problem.

mod case;
mod rules;
mod solver;
mod tooling;

fn main() -> std::process::ExitCode {
    lehr::main!(anytime solver::Routing)
}
