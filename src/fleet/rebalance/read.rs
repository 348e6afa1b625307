//! From the two tables and the flags to a fleet.

use super::allowance::{Ratio, Ratios};
use super::fleet::{Fleet, Host, Resource, Rows, Vm};
use crate::fleet::table::{self, Role, Rounding, Table};
use crate::fleet::units::{self, Amount};
use anyhow::{Result, anyhow, ensure};
use rustc_hash::{FxHashMap, FxHashSet};

pub const HOSTS: Role = Role { flag: "hosts", required: &["host"], most_rows: 100_000 };
pub const VMS: Role = Role { flag: "vms", required: &["vm", "host"], most_rows: 2_000_000 };
const MOST_RESOURCES: usize = 20;
/// The most units in a host. Far more than that still add up exactly in a float.
const MOST_UNITS: Amount = 1 << 40;
const RESERVED: [&str; 5] = ["", "host", "vm", "group", "pinned"];
/// A last row of such a name would pass for a huge host.
const TOTALS: [&str; 7] = ["total", "totals", "grand_total", "sum", "summe", "gesamt", "totaal"];

#[derive(clap::Args, Default)]
pub struct RuleArgs {
    /// Empty this host; may be repeated
    #[arg(long, value_name = "HOST")]
    pub drain: Vec<String>,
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
    /// The titles of the columns that play no part, in the hosts' table and in the VMs'.
    pub ignored: [Vec<String>; 2],
    /// Which columns were used and how, for the user.
    pub notes: Vec<String>,
}

pub fn read(hosts: &Table, vms: &Table, args: &RuleArgs) -> Result<Reading> {
    let skipped: Vec<String> = args.ignore.iter().map(|title| table::key(title)).collect();
    for (name, title) in skipped.iter().zip(&args.ignore) {
        ensure!(
            hosts.names().contains(name) || vms.names().contains(name),
            "--ignore: there is no column {title:?}"
        );
    }
    let optional = |name: &str| {
        if skipped.iter().any(|other| other == name) { Ok(None) } else { vms.optional(name) }
    };
    let labels = Labels {
        vm: vms.column("vm")?,
        host: vms.column("host")?,
        group: optional("group")?,
        pinned: optional("pinned")?,
    };
    let directory = Directory::new(hosts)?;
    let mut columns = resource_columns(hosts, vms, &skipped)?;
    let mut fleet = Fleet {
        resources: Vec::new(),
        hosts: directory.hosts(&args.drain)?,
        vms: Vec::new(),
        groups: Vec::new(),
        capacities: Rows::zeros(hosts.rows(), columns[0].len()),
        limits: Rows::zeros(hosts.rows(), columns[0].len()),
        needs: Rows::zeros(vms.rows(), columns[0].len()),
    };
    read_vms(&mut fleet, vms, &labels, &directory)?;
    let mut notes: Vec<String> =
        [hosts, vms].iter().filter_map(|table| table.note.clone()).collect();
    let resources = read_sizes(&mut fleet, [hosts, vms], &columns, args, &mut notes)?;
    confirm_fits(&fleet, vms)?;

    columns[0].push(directory.column);
    columns[1]
        .extend([Some(labels.vm), Some(labels.host), labels.group, labels.pinned].iter().flatten());
    let rules = [labels.group, labels.pinned]
        .into_iter()
        .flatten()
        .map(|column| vms.title(column).to_owned());
    notes.push(format!(
        "columns used: {}",
        resources.into_iter().chain(rules).collect::<Vec<_>>().join(", ")
    ));
    let ignored = [hosts.ignored(&columns[0]), vms.ignored(&columns[1])];
    for (table, titles) in [hosts, vms].iter().zip(&ignored).filter(|pair| !pair.1.is_empty()) {
        notes.push(format!("ignored in {}: {}", table.file, titles.join(", ")));
    }
    Ok(Reading { fleet, ignored, notes })
}

/// The columns of the VMs' table that are no resources.
struct Labels {
    vm: usize,
    host: usize,
    group: Option<usize>,
    pinned: Option<usize>,
}

/// The hosts by name.
struct Directory<'a> {
    table: &'a Table,
    column: usize,
    exact: FxHashMap<&'a str, u32>,
    /// `None` where two names differ only in case.
    caseless: FxHashMap<String, Option<u32>>,
}

impl<'a> Directory<'a> {
    fn new(table: &'a Table) -> Result<Self> {
        let column = table.column("host")?;
        let Some(last) = table.rows().checked_sub(1) else {
            return Err(table.header_error("expected a host below the header, found none"));
        };
        if TOTALS.contains(&table::key(table.cell(last, column)).as_str()) {
            return Err(table.error(last, "expected a host, found a row of totals; remove it"));
        }
        let mut caseless = FxHashMap::default();
        for row in 0..table.rows() {
            let entry = caseless.entry(table.cell(row, column).to_lowercase());
            entry.and_modify(|found| *found = None).or_insert(Some(row as u32));
        }
        Ok(Self { table, column, exact: table.rows_by_name(column)?, caseless })
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.exact.get(name).copied().or_else(|| *self.caseless.get(&name.to_lowercase())?)
    }

    fn hosts(&self, drained: &[String]) -> Result<Vec<Host>> {
        let host =
            |row| Host { name: self.table.cell(row, self.column).to_owned(), is_drained: false };
        let mut hosts: Vec<Host> = (0..self.table.rows()).map(host).collect();
        for name in drained {
            let host = self
                .find(name.trim())
                .ok_or_else(|| anyhow!("--drain: {} has no host {name:?}", self.table.file))?;
            hosts[host as usize].is_drained = true;
        }
        Ok(hosts)
    }
}

/// In each table, the columns of numbers that the other has too.
fn resource_columns(hosts: &Table, vms: &Table, skipped: &[String]) -> Result<[Vec<usize>; 2]> {
    let mut columns = [Vec::new(), Vec::new()];
    for (in_hosts, name) in hosts.names().iter().enumerate() {
        let Some(in_vms) = vms.names().iter().position(|other| other == name) else { continue };
        let is_wanted = !RESERVED.contains(&name.as_str()) && !skipped.contains(name);
        if is_wanted && (hosts.is_numeric(in_hosts) || vms.is_numeric(in_vms)) {
            columns[0].push(hosts.column(name)?);
            columns[1].push(vms.column(name)?);
        }
    }
    match columns[0].len() {
        1..=MOST_RESOURCES => Ok(columns),
        0 => Err(vms.header_error(format!(
            "expected a column of numbers that {} has too, found none; --column NAME=HEADER renames one",
            hosts.file
        ))),
        found => Err(hosts.header_error(format!("expected at most {MOST_RESOURCES} resources, found {found}; --ignore leaves one out"))),
    }
}

fn read_vms(
    fleet: &mut Fleet,
    table: &Table,
    labels: &Labels,
    directory: &Directory,
) -> Result<()> {
    table.rows_by_name(labels.vm)?;
    let mut groups: FxHashMap<&str, u32> = FxHashMap::default();
    for row in 0..table.rows() {
        let Some(home) = directory.find(table.cell(row, labels.host)) else {
            return Err(table.error(
                row,
                format!(
                    "unknown host {:.80?}: it is not in {}",
                    table.cell(row, labels.host),
                    directory.table.file
                ),
            ));
        };
        let group =
            labels.group.map(|column| table.cell(row, column)).filter(|name| !name.is_empty());
        let group = group.map(|name| {
            *groups.entry(name).or_insert_with(|| {
                fleet.groups.push(name.to_owned());
                fleet.groups.len() as u32 - 1
            })
        });
        let is_pinned = labels.pinned.map_or(Ok(false), |column| table.is_yes(row, column))?;
        fleet.vms.push(Vm { name: table.cell(row, labels.vm).to_owned(), home, group, is_pinned });
    }
    Ok(())
}

/// Returns each resource in words, with its allowances.
fn read_sizes(
    fleet: &mut Fleet,
    [hosts, vms]: [&Table; 2],
    columns: &[Vec<usize>; 2],
    args: &RuleArgs,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let names: Vec<String> =
        columns[0].iter().map(|&column| hosts.names()[column].clone()).collect();
    let overcommit = Ratios::new("--overcommit", &args.overcommit, &names)?;
    let usable = Ratios::new("--headroom", &args.headroom, &names)?;
    let (of_hosts, of_vms, mut described) =
        (hosts.numbers(&columns[0]), vms.numbers(&columns[1]), Vec::new());
    for (resource, name) in names.into_iter().enumerate() {
        let (capacities, is_cut) = of_hosts.amounts(columns[0][resource], Rounding::Down)?;
        let (needs, is_raised) = of_vms.amounts(columns[1][resource], Rounding::Up)?;
        let capacities: Vec<Amount> =
            capacities.into_iter().map(|amount| overcommit.apply(resource, amount)).collect();
        let exact = units::common_unit(needs.iter().copied());
        let largest = capacities.iter().chain(&needs).copied().max().unwrap_or(0);
        let unit = unit_for(exact, largest);
        if is_cut || is_raised || exact % unit != 0 {
            let step = units::text(unit);
            notes.push(format!(
                "note: in {name}, VMs are rounded up and hosts down, by less than {step}"
            ));
        }
        let rooms: Vec<Amount> =
            capacities.iter().map(|&capacity| usable.apply(resource, capacity)).collect();
        for (host, capacity) in (0..).zip(capacities) {
            fleet.capacities.of_mut(host)[resource] =
                (capacity / unit) as f64 + (capacity % unit) as f64 / unit as f64;
            fleet.limits.of_mut(host)[resource] = (rooms[host as usize] / unit) as i64;
        }
        for (vm, need) in (0..).zip(needs) {
            fleet.needs.of_mut(vm)[resource] = units::units_up(need, unit) as i64;
        }
        described.push(describe(&name, overcommit.get(resource), usable.get(resource)));
        fleet.resources.push(Resource { name, unit, rooms });
    }
    Ok(described)
}

/// The `exact` unit, unless `largest` is too many of those. Then a power of ten.
fn unit_for(exact: Amount, largest: Amount) -> Amount {
    let least = units::units_up(largest, MOST_UNITS).max(1);
    if exact >= least {
        exact
    } else {
        10i128.pow((least - 1).checked_ilog10().map_or(0, |log| log + 1))
    }
}

fn describe(name: &str, overcommit: f64, usable: f64) -> String {
    let times = (overcommit != 1.0).then(|| format!("overcommitted {overcommit} times"));
    let free = (usable != 1.0)
        .then(|| format!("{} kept free", crate::fleet::format::percent(1.0 - usable)));
    let remarks: Vec<String> = times.into_iter().chain(free).collect();
    if remarks.is_empty() { name.to_owned() } else { format!("{name} ({})", remarks.join(", ")) }
}

/// Fails at a VM that is too large for every host, even an empty one.
fn confirm_fits(fleet: &Fleet, vms: &Table) -> Result<()> {
    let holds = |host: u32, vm: u32| {
        fleet
            .needs
            .of(vm)
            .iter()
            .zip(fleet.capacities.of(host))
            .all(|(&need, &capacity)| need as f64 <= capacity)
    };
    let (mut confirmed, mut roomy) = (FxHashSet::default(), 0);
    for vm in fleet.vm_numbers() {
        if holds(roomy, vm) || holds(fleet.vm(vm).home, vm) || !confirmed.insert(fleet.needs.of(vm))
        {
            continue;
        }
        roomy = fleet.host_numbers().find(|&host| holds(host, vm)).ok_or_else(|| {
            let sizes = fleet.resources.iter().zip(fleet.needs.of(vm));
            let sizes: Vec<String> = sizes
                .map(|(resource, &need)| format!("{} {}", resource.name, resource.text(need)))
                .collect();
            let cause =
                format!("{:?} fits on no host: it needs {}", fleet.vm(vm).name, sizes.join(", "));
            vms.error(
                vm as usize,
                cause + "; see --overcommit, or --ignore for a column that is no resource",
            )
        })?;
    }
    Ok(())
}
