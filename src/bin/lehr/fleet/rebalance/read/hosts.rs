//! The hosts: which are there, their clusters, what they may take and what they cost.

use super::RuleArgs;
use super::source::{Source, is_among, names_in};
use crate::fleet::format::{counted, listed, quoted};
use crate::fleet::rebalance::fleet::{Fleet, Host};
use crate::fleet::table::{Maker, Rounding, Scale, Table};
use crate::fleet::units;
use anyhow::{Result, anyhow};
use rustc_hash::{FxHashMap, FxHashSet};

const STATE_COLUMNS: [&str; 5] =
    ["state", "status", "connection_state", "connectionstate", "power_state"];
const OFFLINE: [&str; 9] = [
    "offline",
    "down",
    "disconnected",
    "notresponding",
    "unknown",
    "off",
    "poweredoff",
    "stopped",
    "standby",
];
const MAINTENANCE: [&str; 3] = ["maintenance", "inmaintenance", "maintenancemode"];
const MAINTENANCE_COLUMNS: [&str; 4] =
    ["maintenance", "in_maintenance", "maintenance_mode", "in_maintenance_mode"];
/// The most units in a host's cost. The sum over all hosts is then exact in a float.
const MOST_COST_UNITS: i128 = 1 << 32;

/// The hosts by name.
pub struct Directory {
    pub file: String,
    /// Whether another program wrote the table. A VM's host may then be missing from it.
    pub is_export: bool,
    exact: FxHashMap<String, u32>,
    /// `None` where two names differ only in case.
    caseless: FxHashMap<String, Option<u32>>,
    /// In lower case.
    offline: FxHashSet<String>,
}

impl Directory {
    pub fn new(table: &Table, offline: Vec<String>) -> Result<Self> {
        if table.rows() == 0 {
            return Err(
                table.header_error("expected a host below the header, found none that is online")
            );
        }
        let (mut exact, mut caseless) = (FxHashMap::default(), FxHashMap::default());
        for (name, host) in table.rows_by_name(table.column("host")?)? {
            exact.insert(name.to_owned(), host);
            let entry = caseless.entry(name.to_lowercase());
            entry.and_modify(|found| *found = None).or_insert(Some(host));
        }
        let offline = offline.iter().map(|name| name.to_lowercase()).collect();
        Ok(Self {
            file: table.file.clone(),
            is_export: table.maker().is_some(),
            exact,
            caseless,
            offline,
        })
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.exact.get(name).copied().or_else(|| *self.caseless.get(&name.to_lowercase())?)
    }

    pub fn is_offline(&self, name: &str) -> bool {
        self.offline.contains(&name.to_lowercase())
    }

    fn named_by(&self, flag: &str, name: &str) -> Result<usize> {
        let host = self.find(name.trim()).map(|host| host as usize);
        host.ok_or_else(|| match self.is_offline(name.trim()) {
            true => anyhow!("{flag}: the host {name:?} is offline"),
            false => anyhow!("{flag}: {} has no host {name:?}", self.file),
        })
    }
}

/// Drops the rows of totals and the hosts that are offline, and returns the names of those.
pub fn drop_absent(
    hosts: &mut Source,
    vms: &mut Source,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let (name, home) = (hosts.required("host")?, vms.required("host")?);
    let connection = vms.optional(&["connection"])?;
    // For each host with a VM: whether vCenter has lost sight of all of them.
    let mut is_cut_off: FxHashMap<&str, bool> = FxHashMap::default();
    for row in 0..vms.table.rows() {
        *is_cut_off.entry(vms.table.cell(row, home)).or_insert(true) &=
            is_among(vms.cell(row, connection), &["disconnected"]);
    }
    is_cut_off.remove("");
    let homes: FxHashSet<String> = is_cut_off.keys().map(|name| name.to_lowercase()).collect();
    let has_vms = |table: &Table, row| homes.contains(&table.cell(row, name).to_lowercase());
    notes.extend(hosts.table.drop_totals(name, has_vms));

    let (state, health) = (hosts.optional(&STATE_COLUMNS)?, hosts.find(&["config_status"])?);
    let memory = hosts.find(&["memory"])?.filter(|_| hosts.table.maker().is_some());
    let offline = hosts.table.drop_rows(name, |table, row| {
        let says = |column: Option<usize>, words: &[&str]| {
            column.is_some_and(|column| is_among(table.cell(row, column), words))
        };
        // vCenter's gray means that it knows nothing of the host.
        let is_lost =
            is_cut_off.get(table.cell(row, name)).copied().unwrap_or(says(health, &["gray"]));
        is_lost || says(state, &OFFLINE) || says(memory, &["", "0"])
    });
    if !offline.is_empty() {
        let (count, names) = (counted(offline.len(), "host"), listed(offline.iter().map(quoted)));
        notes.push(format!("note: left out as offline, {count}: {names}"));
    }
    Ok(offline)
}

pub fn read(
    fleet: &mut Fleet,
    source: &mut Source,
    directory: &Directory,
    args: &RuleArgs,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (name, state) = (source.required("host")?, source.optional(&STATE_COLUMNS)?);
    let (in_maintenance, in_quarantine) =
        (source.flags(&MAINTENANCE_COLUMNS)?, source.flags(&["quarantine"])?);
    let mut resting = Vec::new();
    for (row, cluster) in clusters(source)?.into_iter().enumerate() {
        let mut host = Host::new(source.table.cell(row, name).to_owned(), cluster);
        host.is_excluded = in_maintenance[row]
            || in_quarantine[row]
            || is_among(source.cell(row, state), &MAINTENANCE);
        resting.extend(host.is_excluded.then(|| quoted(&host.name)));
        fleet.add_host(host);
    }
    if !resting.is_empty() {
        notes.push(format!(
            "note: in maintenance, and taking nothing: {}",
            listed(resting.into_iter())
        ));
    }
    for name in args.exclude.iter().filter(|name| !directory.is_offline(name)) {
        fleet.hosts[directory.named_by("--exclude", name)?].is_excluded = true;
    }
    for name in &args.drain {
        fleet.hosts[directory.named_by("--drain", name)?].is_drained = true;
    }
    Ok(())
}

/// Each host's cluster, numbered as they appear.
fn clusters(source: &mut Source) -> Result<Vec<u32>> {
    let (name, cluster) =
        (source.required("host")?, source.optional(&["cluster", "cluster_name"])?);
    let is_vsphere = source.table.maker() == Some(Maker::RvTools);
    // Two datacenters may each have a cluster of one name.
    let places = match cluster {
        Some(_) => [source.optional(&["datacenter"])?, source.optional(&["vcenter"])?],
        None => [None; 2],
    };
    let mut numbers = FxHashMap::default();
    let number = |row: usize| {
        let own = source.cell(row, cluster);
        let stands_alone = is_vsphere && cluster.is_some() && own.is_empty();
        let alone = stands_alone.then(|| source.table.cell(row, name));
        let next = numbers.len() as u32;
        *numbers.entry((own, alone, places.map(|place| source.cell(row, place)))).or_insert(next)
    };
    Ok((0..source.table.rows()).map(number).collect())
}

pub fn read_costs(fleet: &mut Fleet, source: &mut Source, notes: &mut Vec<String>) -> Result<()> {
    let Some(column) = source.find(&["cost"])?.filter(|&column| source.table.is_numeric(column))
    else {
        return Ok(());
    };
    source.mark_used(column);
    let (numbers, mut costs, mut free) = (source.table.numbers(&[column]), Vec::new(), Vec::new());
    for (row, host) in fleet.hosts.iter().enumerate() {
        let is_blank = names_in(source.table.cell(row, column)).next().is_none();
        free.extend(is_blank.then(|| quoted(&host.name)));
        costs.push(if is_blank {
            0
        } else {
            numbers.amount(row, column, Scale::plain(Rounding::Up))?[1]
        });
    }
    if !free.is_empty() {
        notes.push(format!("note: a cost of 0 is assumed for {}", listed(free.into_iter())));
    }
    let Some(highest) = costs.iter().copied().max().filter(|&cost| cost > 0) else { return Ok(()) };
    let unit =
        units::unit_within(units::common_unit(costs.iter().copied()), highest, MOST_COST_UNITS);
    for (host, cost) in fleet.hosts.iter_mut().zip(costs) {
        host.cost = units::units_up(cost, unit) as f64;
    }
    fleet.cost_unit = Some(unit as f64 / units::ONE as f64);
    Ok(())
}
