//! The commands for people who run VMs: tables in, tables out.

mod format;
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

pub const COMMANDS: [OwnCommand; 2] = [
    OwnCommand {
        parser: rebalance::Args::command,
        run: |flags, clock| rebalance::run(&rebalance::Args::from_arg_matches(flags)?, clock),
    },
    OwnCommand {
        parser: place::Args::command,
        run: |flags, clock| place::run(&place::Args::from_arg_matches(flags)?, clock),
    },
];
