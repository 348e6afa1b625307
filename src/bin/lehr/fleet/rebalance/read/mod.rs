//! From the tables and the flags to a fleet.

mod allowance;
mod hosts;
mod proxmox;
mod resources;
mod rules;
mod sizes;
mod source;
mod vms;
mod workbook;

pub use source::{export, tables};
pub use vms::Identity;

use super::fleet::Fleet;
use crate::fleet::format::listed;
use crate::fleet::table::{self, Role, Table};
use allowance::Ratio;
use anyhow::{Result, ensure};
use source::Source;

pub const HOSTS: Role = Role { flag: "hosts", required: &["host"], most_rows: 100_000 };
pub const VMS: Role = Role { flag: "vms", required: &["vm", "host"], most_rows: 2_000_000 };

#[derive(clap::Args, Default)]
pub struct RuleArgs {
    /// Empty this host; may be repeated
    #[arg(long, value_name = "HOST")]
    pub drain: Vec<String>,
    /// Move nothing to or from this host; may be repeated
    #[arg(long, value_name = "HOST")]
    pub exclude: Vec<String>,
    /// With 1, leave room for the VMs of any one host on the others of its cluster
    #[arg(long, value_name = "HOSTS", default_value_t = 0, value_parser = clap::value_parser!(u8).range(0..=1))]
    pub survive: u8,
    /// Keep this share of every host free, such as 10% or memory=0.2; may be repeated
    #[arg(long, value_name = "[RESOURCE=]SHARE", value_parser = Ratio::headroom)]
    headroom: Vec<Ratio>,
    /// Count a capacity so many times, such as cores=4; may be repeated
    #[arg(long, value_name = "[RESOURCE=]RATIO", value_parser = Ratio::overcommit)]
    overcommit: Vec<Ratio>,
    /// Leave out a column, such as a numeric one that is no resource; may be repeated
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
}

pub struct Reading {
    pub fleet: Fleet,
    /// What a script needs to find each VM. Empty if the table has no ids.
    pub identities: Vec<Identity>,
    /// The titles of the columns that play no part, in the hosts' table and in the VMs'.
    pub ignored: [Vec<String>; 2],
    /// Which rows and columns were used and how, for the user.
    pub notes: Vec<String>,
}

/// The hosts' costs are read only if `needs_costs`.
pub fn read([hosts, vms]: [Table; 2], args: &RuleArgs, needs_costs: bool) -> Result<Reading> {
    let mut notes: Vec<String> = hosts.note.iter().chain(&vms.note).cloned().collect();
    let (mut hosts, mut vms) = (Source::new(hosts, &args.ignore), Source::new(vms, &args.ignore));
    for title in &args.ignore {
        let is_known = hosts.has_column(&table::key(title)) || vms.has_column(&table::key(title));
        ensure!(is_known, "--ignore: there is no column {title:?}");
    }
    let shared_names = vms::shared_names(&mut vms)?;
    vms::drop_stopped(&mut vms, &mut notes)?;
    let offline = hosts::drop_absent(&mut hosts, &mut vms, &mut notes)?;
    let directory = hosts::Directory::new(&hosts.table, offline)?;
    vms::drop_hostless(&mut vms, &directory, &mut notes)?;

    let mut fleet = Fleet { must_survive: args.survive > 0, ..Fleet::default() };
    hosts::read(&mut fleet, &mut hosts, &directory, args, &mut notes)?;
    if needs_costs {
        hosts::read_costs(&mut fleet, &mut hosts, &mut notes)?;
    }
    let identities = vms::read(&mut fleet, &mut vms, &directory, &shared_names)?;
    rules::read(&mut fleet, &mut vms, &directory, &mut notes)?;

    let mut rule_titles = hosts.used_titles();
    let more: Vec<String> =
        vms.used_titles().into_iter().filter(|it| !rule_titles.contains(it)).collect();
    rule_titles.extend(more);
    let pairs = resources::pairs(&mut hosts, &mut vms)?;
    notes.extend(resources::passed_over(&hosts, &vms));
    let mut used = sizes::read(&mut fleet, [&hosts.table, &vms.table], &pairs, args, &mut notes)?;
    used.extend(rule_titles);
    notes.push(format!("columns used: {}", used.join(", ")));
    let ignored = [hosts.ignored(), vms.ignored()];
    for (source, titles) in [&hosts, &vms].iter().zip(&ignored).filter(|pair| !pair.1.is_empty()) {
        notes.push(format!("ignored in {}: {}", source.table.file, listed(titles.iter().cloned())));
    }
    notes.dedup();
    Ok(Reading { fleet, identities, ignored, notes })
}
