//! The `lehr` binary, as a user runs it.

mod bench;
mod brute_force;
mod flatten;
mod fleet_exports;
mod fleet_rules;
mod input;
mod ordinary_rust;
mod outside;
mod own_problem;
mod place;
mod rebalance;
mod solve;
mod stored;
mod support;
mod tune;
mod windows;
