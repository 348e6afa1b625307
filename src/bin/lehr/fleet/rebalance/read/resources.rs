//! Which column of the hosts' table goes with which of the VMs'.

use super::source::Source;
use crate::fleet::format::{listed, quoted};
use crate::fleet::table::{self, CORES, MEMORY};
use anyhow::Result;

const MOST_RESOURCES: usize = 20;
/// These have a meaning of their own, even where they are not read.
const RESERVED: [&str; 5] = ["", "group", "pinned", "cluster", "cost"];

/// One resource.
pub struct Pair {
    pub name: String,
    /// Every name that a flag may give it.
    pub aliases: Vec<String>,
    /// In the hosts' table and in the VMs'.
    pub columns: [usize; 2],
}

/// Columns of one name go together, and then columns of one quantity, such as `RAM (MiB)` and
/// `Memory GB`.
pub fn pairs(hosts: &mut Source, vms: &mut Source) -> Result<Vec<Pair>> {
    let mut pairs = Vec::new();
    let (capacities, needs) = (sizes(hosts), sizes(vms));
    for by_name in [true, false] {
        for &capacity in &capacities {
            let (own, name) = (hosts.table.measure(capacity), &hosts.table.names()[capacity]);
            let is_known = pairs.iter().any(|pair: &Pair| pair.aliases.contains(&own.quantity));
            let is_match = |&need: &usize| {
                let is_numeric = || hosts.table.is_numeric(capacity) || vms.table.is_numeric(need);
                let is_alike = match by_name {
                    true => vms.table.names()[need] == *name,
                    false => {
                        let is_new = !is_known && !own.is_allotment && !own.quantity.is_empty();
                        is_new && vms.table.measure(need).quantity == own.quantity
                    }
                };
                is_alike && is_numeric()
            };
            let Some(need) = needs.iter().copied().find(is_match) else { continue };
            confirm_single(hosts, &capacities, capacity)?;
            confirm_single(vms, &needs, need)?;
            let keys = [table::key(hosts.table.title(capacity)), table::key(vms.table.title(need))];
            let pair = Pair {
                name: if by_name { name.clone() } else { own.quantity.clone() },
                aliases: keys.into_iter().chain([own.quantity.clone()]).collect(),
                columns: [hosts.mark_used(capacity), vms.mark_used(need)],
            };
            pairs.push(pair);
        }
    }
    pairs.sort_by_key(|pair| pair.columns);
    for quantity in [MEMORY, CORES] {
        if !pairs.iter().any(|pair| pair.aliases.iter().any(|alias| alias == quantity)) {
            confirm_unpaired(vms, &needs, hosts, quantity)?;
            if quantity == MEMORY {
                confirm_unpaired(hosts, &capacities, vms, quantity)?;
            }
        }
    }
    match pairs.len() {
        1..=MOST_RESOURCES => Ok(pairs),
        0 => Err(vms.table.header_error(format!(
            "expected a column of numbers that {} has too and that is a size, found none among \
             {:.200}; --column NAME=HEADER renames one",
            hosts.table.file,
            format!("{:?}", vms.ignored()),
        ))),
        found => Err(hosts.table.header_error(format!(
            "expected at most {MOST_RESOURCES} resources, found {found}; --ignore leaves one out"
        ))),
    }
}

/// A note on the columns of numbers that both tables have, and that were not taken for sizes.
pub fn passed_over(hosts: &Source, vms: &Source) -> Option<String> {
    let is_numeric =
        |source: &Source, column: usize| source.is_free(column) && source.table.is_numeric(column);
    let is_shared = |&column: &usize| {
        let name = &hosts.table.names()[column];
        let is_twin = |other: usize| vms.table.names()[other] == *name && is_numeric(vms, other);
        !RESERVED.contains(&name.as_str())
            && (0..vms.table.width()).any(is_twin)
            && is_numeric(hosts, column)
    };
    let shared =
        (0..hosts.table.width()).filter(|_| hosts.table.maker().is_none()).filter(is_shared);
    let titles: Vec<String> = shared.map(|column| quoted(hosts.table.title(column))).collect();
    (!titles.is_empty()).then(|| {
        let titles = listed(titles.into_iter());
        format!("note: taken for usage figures or labels: {titles}; --column NAME=HEADER makes one a resource")
    })
}

/// The columns that could be resources, with the most clearly named first.
fn sizes(source: &Source) -> Vec<usize> {
    let table = &source.table;
    let is_size = |&column: &usize| {
        let name = &table.names()[column];
        // Beside `maxdisk`, `disk` is what is in use.
        let has_maximum =
            ["max", "max_"].iter().any(|max| table.names().contains(&format!("{max}{name}")));
        source.is_free(column)
            && table.measure(column).is_size
            && !RESERVED.contains(&name.as_str())
            && !has_maximum
            && !table.is_percentage(column)
    };
    let mut columns: Vec<usize> = (0..table.width()).filter(is_size).collect();
    columns.sort_by_key(|&column| table.measure(column).rank);
    columns
}

/// Fails if another of the `sizes` has the column's name.
fn confirm_single(source: &Source, sizes: &[usize], column: usize) -> Result<()> {
    let names = source.table.names();
    if sizes.iter().any(|&other| other != column && names[other] == names[column]) {
        let cause = format!("expected one column `{}`, found two", names[column]);
        return Err(source.table.header_error(cause));
    }
    Ok(())
}

/// Fails if `source` has a size of the quantity and `other` only a doubtful figure, since a plan
/// that left the quantity out would be wrong.
fn confirm_unpaired(
    source: &Source,
    sizes: &[usize],
    other: &Source,
    quantity: &str,
) -> Result<()> {
    let is_about = |source: &Source, column: usize| {
        source.table.measure(column).quantity == quantity
            && !source.is_skipped(column)
            && source.table.is_numeric(column)
    };
    let size = sizes.iter().find(|&&column| is_about(source, column));
    let doubtful = (0..other.table.width()).find(|&column| is_about(other, column));
    let (Some(&size), Some(doubtful)) = (size, doubtful) else { return Ok(()) };
    let (size, doubtful) = (source.table.title(size), other.table.title(doubtful));
    Err(other.table.header_error(format!(
        "{doubtful:?} looks like a usage figure, and no other column goes with {size:?} in {}; \
         give --column {quantity}={doubtful:?} to use it as a size, or --ignore {quantity}",
        source.table.file
    )))
}
