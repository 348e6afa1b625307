//! Damaged tables and exports are refused or planned for.

use super::{survive_export, survive_tables, survive_trace};
use crate::mutation::{self, edits, mutated};
use proptest::prelude::*;
use proptest::sample::Index;
use std::io::{Cursor, Read, Write};

const HOSTS: &[u8] = include_bytes!("../../../../examples/fleet/hosts.csv");
const VMS: &[u8] = include_bytes!("../../../../examples/fleet/vms.csv");
const TRACE: &[u8] = include_bytes!("../../../../examples/fleet/trace.csv");
const PROXMOX: &[u8] = include_bytes!("../../../../examples/fleet/proxmox.json");
const RVTOOLS: &[u8] = include_bytes!("../../../../examples/fleet/rvtools.xlsx");

/// The workbook as a sound archive, with one of its parts changed.
fn repacked(part: Index, change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(RVTOOLS)).unwrap();
    let (mut packed, changed) =
        (zip::ZipWriter::new(Cursor::new(Vec::new())), part.index(archive.len()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for index in 0..archive.len() {
        let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        packed.start_file(part.name().unwrap(), stored).unwrap();
        packed.write_all(&if index == changed { change(&bytes) } else { bytes }).unwrap();
    }
    packed.finish().unwrap().into_inner()
}

proptest! {
    #![proptest_config(mutation::config())]

    #[test]
    fn a_mutated_fleet_is_refused_or_gets_a_safe_plan(edits in edits()) {
        survive_tables(&mutated(HOSTS, &edits), VMS);
        survive_tables(HOSTS, &mutated(VMS, &edits));
    }

    #[test]
    fn a_mutated_export_is_refused_or_gets_a_safe_plan(edits in edits(), part: Index) {
        survive_export(&mutated(PROXMOX, &edits));
        survive_export(&mutated(RVTOOLS, &edits));
        survive_export(&repacked(part, |bytes| mutated(bytes, &edits)));
    }

    #[test]
    fn a_mutated_trace_is_refused_or_placed(edits in edits()) {
        survive_trace(&mutated(TRACE, &edits));
    }
}
