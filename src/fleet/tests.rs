//! Damaged tables are refused or planned for.

use super::{survive_tables, survive_trace};
use crate::mutation::{self, edits, mutated};
use proptest::prelude::*;

const HOSTS: &[u8] = include_bytes!("../../examples/fleet/hosts.csv");
const VMS: &[u8] = include_bytes!("../../examples/fleet/vms.csv");
const TRACE: &[u8] = include_bytes!("../../examples/fleet/trace.csv");

proptest! {
    #![proptest_config(mutation::config())]

    #[test]
    fn a_mutated_fleet_is_refused_or_gets_a_safe_plan(edits in edits()) {
        survive_tables(&mutated(HOSTS, &edits), VMS);
        survive_tables(HOSTS, &mutated(VMS, &edits));
    }

    #[test]
    fn a_mutated_trace_is_refused_or_placed(edits in edits()) {
        survive_trace(&mutated(TRACE, &edits));
    }
}
