//! The knapsack problem: take the most valuable items that fit. Replace it with your own.

mod case;
mod moves;
mod solver;
mod tooling;

fn main() -> std::process::ExitCode {
    lehr::main!(anytime solver::Knapsack)
}
