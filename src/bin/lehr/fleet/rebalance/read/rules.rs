//! What the VMs' table says about where they may be.

use super::hosts::Directory;
use super::source::{Source, is_among, names_in};
use crate::fleet::format::{counted, listed, quoted};
use crate::fleet::rebalance::fleet::{Bundle, Fleet};
use crate::fleet::table::Maker;
use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

const ANY_HOST: [&str; 3] = ["*", "any", "all"];

/// Numbers for names, whatever their letter case.
#[derive(Default)]
struct Numbering {
    numbers: FxHashMap<String, u32>,
    /// As first written.
    names: Vec<String>,
}

impl Numbering {
    fn of(&mut self, name: &str) -> u32 {
        *self.numbers.entry(name.to_lowercase()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() as u32 - 1
        })
    }
}

/// What vSphere's DRS rules ask of a VM.
#[derive(Clone, Copy, PartialEq)]
enum Drs {
    Nothing,
    Apart,
    Together,
    /// A rule about hosts, or several kinds at once, which the export does not spell out.
    Unclear,
}

pub fn read(
    fleet: &mut Fleet,
    source: &mut Source,
    directory: &Directory,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (group, together) = (source.optional(&["group"])?, source.optional(&["together"])?);
    let (drs, drs_names) = drs_rules(source)?;
    let (mut groups, mut bundles, mut memberships) =
        (Numbering::default(), Numbering::default(), Vec::new());
    for (row, vm) in fleet.vms.iter_mut().enumerate() {
        let names = |column, kind: Drs| {
            let of_drs = source.cell(row, drs_names.filter(|_| drs[row] == kind));
            names_in(source.cell(row, column)).chain(names_in(of_drs))
        };
        let mut own: Vec<u32> = names(group, Drs::Apart).map(|name| groups.of(name)).collect();
        own.sort_unstable();
        own.dedup();
        vm.groups = own.into();
        memberships
            .extend(names(together, Drs::Together).map(|name| (row as u32, bundles.of(name))));
    }
    fleet.groups = groups.names;
    form_bundles(fleet, bundles.names, &memberships);
    read_allowed(fleet, source, directory)?;
    read_pins(fleet, source, &drs, notes)
}

/// Each VM's kind of rule, and the column with the rules' names.
fn drs_rules(source: &mut Source) -> Result<(Vec<Drs>, Option<usize>)> {
    let kinds = source.optional(&["drs_kinds"])?;
    let names = if kinds.is_some() { source.optional(&["drs_names"])? } else { None };
    let kind = |row: usize| {
        let are_all = |word| names_in(source.cell(row, kinds)).all(|kind| is_among(kind, &[word]));
        match [kinds, names].map(|column| names_in(source.cell(row, column)).next().is_some()) {
            [false, _] => Drs::Nothing,
            [_, true] if are_all("antiaffinity") => Drs::Apart,
            [_, true] if are_all("affinity") => Drs::Together,
            _ => Drs::Unclear,
        }
    };
    let mut rules: Vec<Drs> = (0..source.table.rows()).map(kind).collect();
    let names_of = |row: usize| names_in(source.cell(row, names));
    let unclear: FxHashSet<&str> =
        (0..rules.len()).filter(|&row| rules[row] == Drs::Unclear).flat_map(names_of).collect();
    // Moving a VM's partner could break the rule as well.
    for (row, rule) in rules.iter_mut().enumerate() {
        if names_of(row).any(|name| unclear.contains(name)) {
            *rule = Drs::Unclear;
        }
    }
    Ok((rules, names))
}

/// `memberships` pairs VMs, in order, with names. Names that share a VM become one bundle.
fn form_bundles(fleet: &mut Fleet, names: Vec<String>, memberships: &[(u32, u32)]) {
    let mut parents: Vec<usize> = (0..names.len()).collect();
    let root = |parents: &mut [usize], name: u32| {
        let mut name = name as usize;
        while parents[name] != name {
            parents[name] = parents[parents[name]];
            name = parents[name];
        }
        name
    };
    for pair in memberships.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let (first, second) = (root(&mut parents, pair[0].1), root(&mut parents, pair[1].1));
        parents[second] = first;
    }
    fleet.bundles = names.into_iter().map(|name| Bundle { name, members: Vec::new() }).collect();
    for &(vm, name) in memberships {
        let bundle = root(&mut parents, name);
        if fleet.vms[vm as usize].bundle.replace(bundle as u32).is_none() {
            fleet.bundles[bundle].members.push(vm);
        }
    }
}

fn read_allowed(fleet: &mut Fleet, source: &mut Source, directory: &Directory) -> Result<()> {
    let Some(column) = source.optional(&["allowed", "allowed_hosts"])? else { return Ok(()) };
    let mut lists: FxHashMap<&str, Option<u32>> = FxHashMap::default();
    for (row, vm) in fleet.vms.iter_mut().enumerate() {
        let cell = source.table.cell(row, column);
        if !lists.contains_key(cell) {
            let (mut hosts, mut is_open) = (Vec::new(), names_in(cell).next().is_none());
            for name in names_in(cell) {
                match directory.find(name) {
                    Some(host) => hosts.push(host),
                    None if is_among(name, &ANY_HOST) => is_open = true,
                    None if directory.is_offline(name) => {}
                    None => {
                        let (title, file) = (source.table.title(column), &directory.file);
                        let cause =
                            format!("unknown host {name:.80?} in {title:?}: it is not in {file}");
                        return Err(source.table.error(row, cause));
                    }
                }
            }
            hosts.sort_unstable();
            lists.insert(cell, (!is_open).then_some(fleet.host_lists.len() as u32));
            fleet.host_lists.push(hosts);
        }
        vm.allowed = lists[cell];
    }
    Ok(())
}

fn read_pins(
    fleet: &mut Fleet,
    source: &mut Source,
    drs: &[Drs],
    notes: &mut Vec<String>,
) -> Result<()> {
    let (is_pinned, connection) = (source.flags(&["pinned"])?, source.optional(&["connection"])?);
    let is_proxmox = source.table.maker() == Some(Maker::Proxmox);
    let lock = if is_proxmox { source.optional(&["lock"])? } else { None };
    let (mut unreachable, mut under_drs) = (Vec::new(), Vec::new());
    for (row, vm) in fleet.vms.iter_mut().enumerate() {
        let is_unreachable = !source.cell(row, lock).is_empty()
            || !is_among(source.cell(row, connection), &["", "connected"]);
        unreachable.extend(is_unreachable.then(|| quoted(&vm.name)));
        under_drs.extend((drs[row] == Drs::Unclear).then(|| quoted(&vm.name)));
        let home = &fleet.hosts[vm.home as usize];
        vm.is_pinned =
            is_pinned[row] || is_unreachable || drs[row] == Drs::Unclear || home.keeps_its_vms();
    }
    for (vms, why) in [
        (unreachable, "as locked or not connected"),
        (under_drs, "for DRS rules that the export does not spell out"),
    ] {
        if !vms.is_empty() {
            notes.push(format!(
                "note: pinned {why}, {}: {}",
                counted(vms.len(), "VM"),
                listed(vms.into_iter())
            ));
        }
    }
    Ok(())
}
