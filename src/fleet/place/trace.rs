//! A trace's VMs, and their starts and ends in order.

use crate::fleet::format::counted;
use crate::fleet::table::{DateOrder, Moment, Role, Rounding, Table};
use crate::fleet::units::{self, Amount};
use anyhow::Result;

pub const ROLE: Role = Role {
    flag: "trace",
    required: &["vm", "start", "end", "memory", "cores"],
    most_rows: 2_000_000,
};
pub const RESOURCES: [&str; 2] = ["memory", "cores"];

/// The order of what happens at one moment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    End,
    /// A VM that ends as it starts still needs room, if only for an instant.
    Instant,
    Start,
}

pub struct Event {
    pub row: u32,
    pub is_start: bool,
}

pub struct Trace<'a> {
    pub names: Vec<&'a str>,
    /// Memory and cores.
    pub sizes: Vec<[Amount; 2]>,
    pub events: Vec<Event>,
    pub notes: Vec<String>,
}

impl<'a> Trace<'a> {
    pub fn read(table: &'a Table, server: [Amount; 2], order: Option<DateOrder>) -> Result<Self> {
        let used: Vec<usize> =
            ROLE.required.iter().map(|name| table.column(name)).collect::<Result<_>>()?;
        let (name, times, resources) = (used[0], [used[1], used[2]], [used[3], used[4]]);
        if table.rows() == 0 {
            return Err(table.header_error("expected a VM below the header, found none"));
        }
        table.rows_by_name(name)?;
        let names = (0..table.rows()).map(|row| table.cell(row, name)).collect();
        let mut trace = Self {
            names,
            sizes: vec![[0; 2]; table.rows()],
            events: Vec::new(),
            notes: Vec::from_iter(table.note.clone()),
        };
        let ignored = table.ignored(&used);
        if !ignored.is_empty() {
            trace.notes.push(format!("ignored in {}: {}", table.file, ignored.join(", ")));
        }
        trace.read_times(table, times, order)?;
        trace.read_sizes(table, resources, server)?;
        Ok(trace)
    }

    fn read_sizes(
        &mut self,
        table: &Table,
        columns: [usize; 2],
        server: [Amount; 2],
    ) -> Result<()> {
        let numbers = table.numbers(&columns);
        for (resource, name) in RESOURCES.iter().enumerate() {
            let (amounts, is_rounded) = numbers.amounts(columns[resource], Rounding::Up)?;
            if is_rounded {
                self.notes
                    .push(format!("note: {name} is rounded up to {} decimals", units::DECIMALS));
            }
            for (row, amount) in amounts.into_iter().enumerate() {
                if amount > server[resource] {
                    let (vm, needed, most) =
                        (self.names[row], units::text(amount), units::text(server[resource]));
                    return Err(table.error(row, format!("{vm:?} fits on no server: it needs {needed} {name}, and a server has {most}")));
                }
                self.sizes[row][resource] = amount;
            }
        }
        Ok(())
    }

    fn read_times(
        &mut self,
        table: &Table,
        columns: [usize; 2],
        order: Option<DateOrder>,
    ) -> Result<()> {
        let [starts, ends] = table.times(columns, order)?;
        let mut turns: Vec<(Moment, Turn, u32)> = Vec::with_capacity(2 * table.rows());
        for (row, (start, end)) in starts.into_iter().zip(ends).enumerate() {
            let start = start.ok_or_else(|| table.unexpected(row, columns[0], "a time"))?;
            if end.is_some_and(|end| end < start) {
                let expected =
                    format!("a time no earlier than the start, {:?},", table.cell(row, columns[0]));
                return Err(table.unexpected(row, columns[1], &expected));
            }
            if end == Some(start) {
                turns.push((start, Turn::Instant, row as u32));
            } else {
                turns.push((start, Turn::Start, row as u32));
                turns.extend(end.map(|end| (end, Turn::End, row as u32)));
            }
        }
        turns.sort_unstable();
        let instants = turns.iter().filter(|turn| turn.1 == Turn::Instant).count();
        if instants > 0 {
            let vms = counted(instants, "VM");
            self.notes.push(format!(
                "note: the end equals the start for {vms}, which got room for an instant"
            ));
        }
        for (_, turn, row) in turns {
            self.events.extend((turn != Turn::End).then_some(Event { row, is_start: true }));
            self.events.extend((turn != Turn::Start).then_some(Event { row, is_start: false }));
        }
        Ok(())
    }

    /// The servers that the highest total of either resource needs.
    pub fn volume_bound(&self, server: [Amount; 2]) -> usize {
        let by = |resource: usize| {
            let (mut load, mut peak) = (0, 0);
            for event in &self.events {
                let size = self.sizes[event.row as usize][resource];
                load += if event.is_start { size } else { -size };
                peak = peak.max(load);
            }
            units::units_up(peak, server[resource]) as usize
        };
        by(0).max(by(1)).max(1)
    }
}
