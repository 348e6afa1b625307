//! The commands for people who run VMs: tables in, tables out.

pub mod format;
mod place;
mod rebalance;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod units;

#[cfg(any(test, fuzzing))]
pub use {
    place::harness as survive_trace, rebalance::harness::export as survive_export,
    rebalance::harness::tables as survive_tables,
};

use clap::{CommandFactory, FromArgMatches};
use lehr::tools::kit::OwnCommand;

pub const REBALANCE: OwnCommand = OwnCommand {
    parser: rebalance::Args::command,
    run: |flags, clock| rebalance::run(&rebalance::Args::from_arg_matches(flags)?, clock),
};
pub const PLACE: OwnCommand = OwnCommand {
    parser: place::Args::command,
    run: |flags, clock| place::run(&place::Args::from_arg_matches(flags)?, clock),
};
