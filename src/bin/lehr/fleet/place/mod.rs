//! `lehr place`: how many servers a trace of VMs needs.

mod grid;
mod trace;

use super::format::{self, counted};
use super::sheet::Sheet;
use super::table::{self, DateOrder, Suffix, Table, TableArgs};
use super::units::Amount;
use crate::solvers::vm::{self, Answer, Case, Size, Vm, VmScheduling};
use anyhow::Result;
use grid::Grid;
use lehr::problem::{Anytime, Settings, Tooling};
use lehr::tools::kit::{self, ProcessClock, Run, RunArgs};
use serde::Serialize;
use std::path::PathBuf;
use std::time::Duration;
use trace::{Capacity, RESOURCES, Trace};

/// The time that is kept back for each VM's line, and for its part in a report.
const WRITING: Duration = Duration::from_nanos(400);
const DRAWING: Duration = Duration::from_nanos(200);

/// Find how many servers a trace of VMs needs, and each VM's server
#[derive(clap::Parser)]
#[command(name = "place")]
pub struct Args {
    /// A table with the columns vm, start, end, memory and cores; an empty end means still running
    #[arg(long, value_name = "FILE")]
    trace: PathBuf,
    /// The memory of a whole server, in the trace's unit or with one of its own, such as 512GB
    #[arg(long, value_name = "M", value_parser = capacity)]
    memory: Capacity,
    /// The cores of a whole server
    #[arg(long, value_name = "C", value_parser = capacity)]
    cores: Capacity,
    /// With 2, a VM runs on one half of a server, or evenly on both if it is too large for one
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    nodes: u8,
    /// Whether the day or the month comes first, where the dates leave it in doubt
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    date_order: Option<DateOrder>,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    run: RunArgs,
}

fn capacity(text: &str) -> Result<Capacity, String> {
    let (number, unit) = match table::split_suffix(text) {
        (number, Suffix::Unit(unit)) => (number, Some(unit)),
        _ => (text, None),
    };
    match table::flag_amount(number)? {
        0 => Err("expected a number above 0".into()),
        amount => Ok(Capacity { amount, unit }),
    }
}

#[derive(Serialize)]
struct Outcome<'a> {
    servers: usize,
    bound: usize,
    notes: &'a [String],
    vms: Vec<Placed<'a>>,
}

#[derive(Serialize)]
struct Placed<'a> {
    vm: &'a str,
    server: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<&'static str>,
}

pub fn run(args: &Args, clock: &ProcessClock) -> Result<()> {
    let run = Run::open(&args.run, &[&args.trace], clock)?;
    let mut table = Table::read(&args.trace, &trace::ROLE, &args.table)?;
    args.table.confirm_mappings(&[&table])?;
    let file = table.file.clone();
    let trace = Trace::read(&mut table, [args.memory, args.cores], args.date_order)?;
    let grids = grids(args, &trace);
    let case = case(args, &trace, &grids);

    let params = params()?;
    let writing = (WRITING + DRAWING * u32::from(run.has_report())) * trace.names.len() as u32;
    let (answer, solved) =
        run.search(writing, |search| VmScheduling::solve(&case, &params, None, search))?;

    let mut summary = trace.notes.clone();
    let roundings = RESOURCES.iter().zip(&grids).filter_map(|(name, grid)| grid.note(name));
    summary.extend(roundings);
    // The solver's bound is one for the sizes that it was given.
    let is_exact = grids.iter().all(Grid::is_exact);
    let bound =
        solved.bound.filter(|_| is_exact).map_or(trace.volume_bound(), |bound| bound as usize);
    let vms = seats(args, &trace, &answer);
    let outcome = Outcome { servers: answer.servers, bound, notes: &summary, vms };
    let result = if args.run.json {
        format::json(&outcome)?
    } else {
        sheet(args, outcome.vms)?.finish(&mut summary)?
    };
    summary.push(format!(
        "place: {} of {} memory and {} cores for {}, bound {bound}",
        counted(answer.servers, "server"),
        args.memory,
        args.cores,
        counted(trace.names.len(), "VM"),
    ));
    run.finish(result, &file, &summary, |page| page.charts(&vm::charts(&case, &answer)))
}

fn params() -> Result<<VmScheduling as Anytime>::Params> {
    let mut settings = Settings::default();
    kit::add_toml(&mut settings, "configs/vm.toml", VmScheduling::CONFIG)?;
    Ok(VmScheduling::params(&settings)?)
}

/// For the tests and the fuzzer: places a trace briefly, if it can be read.
#[cfg(any(test, fuzzing))]
pub fn harness(bytes: &[u8]) {
    let args: Args =
        clap::Parser::parse_from("place --trace t --memory 128 --cores 32 --nodes 2".split(' '));
    let server = [args.memory, args.cores];
    let Ok(mut table) = Table::parse("t", bytes, &trace::ROLE, &args.table) else { return };
    let Ok(trace) = Trace::read(&mut table, server, None) else { return };
    let search = &mut lehr::Search::new(lehr::Budget::iterations(60), 0);
    let case = case(&args, &trace, &grids(&args, &trace));
    let (answer, _) = VmScheduling::solve(&case, &params().expect("a valid config"), None, search);
    assert!(answer.servers >= trace.volume_bound());
    sheet(&args, seats(&args, &trace, &answer)).expect("a table");
}

/// The solver's servers always have two nodes. Those with one are two halves that every VM spans.
fn spans_nodes(args: &Args, trace: &Trace, size: [Amount; 2]) -> bool {
    args.nodes == 1 || 2 * size[0] > trace.server[0] || 2 * size[1] > trace.server[1]
}

fn grids(args: &Args, trace: &Trace) -> [Grid; 2] {
    [0, 1].map(|resource| {
        // What a VM takes of a node, on a scale where a node is as large as a whole server.
        let part = |&size: &[Amount; 2]| {
            size[resource] * if spans_nodes(args, trace, size) { 1 } else { 2 }
        };
        Grid::new(trace.server[resource], &trace.sizes.iter().map(part).collect::<Vec<_>>())
    })
}

fn case(args: &Args, trace: &Trace, grids: &[Grid; 2]) -> Case {
    let never = trace.events.len() as u32;
    let capacity = Size { memory: grids[0].capacity, cores: grids[1].capacity };
    let mut case = Case { capacity, vms: Vec::new(), requests: Vec::new() };
    let mut numbers = vec![0; trace.sizes.len()];
    for (request, event) in (0..).zip(&trace.events) {
        let row = event.row as usize;
        if event.is_start {
            numbers[row] = case.vms.len();
            let size = Size { memory: grids[0].steps[row], cores: grids[1].steps[row] };
            let width = 1 + u32::from(spans_nodes(args, trace, trace.sizes[row]));
            case.vms.push(Vm { size, width, start: request, end: never });
        } else {
            case.vms[numbers[row]].end = request;
        }
        case.requests.push(numbers[row] as u32);
    }
    case
}

/// In the order of the trace.
fn seats<'a>(args: &Args, trace: &Trace<'a>, answer: &Answer) -> Vec<Placed<'a>> {
    let mut nodes = vec![0; trace.sizes.len()];
    for (event, &node) in trace.events.iter().filter(|event| event.is_start).zip(&answer.nodes) {
        nodes[event.row as usize] = node;
    }
    let seat = |(row, node): (usize, u32)| {
        let side = if spans_nodes(args, trace, trace.sizes[row]) {
            "both"
        } else {
            ["A", "B"][node as usize % 2]
        };
        Placed {
            vm: trace.names[row],
            server: node / 2 + 1,
            node: (args.nodes == 2).then_some(side),
        }
    };
    nodes.into_iter().enumerate().map(seat).collect()
}

fn sheet(args: &Args, seats: Vec<Placed>) -> Result<Sheet> {
    let width = 1 + usize::from(args.nodes);
    let mut sheet = Sheet::new(&["vm", "server", "node"][..width])?;
    for seat in seats {
        sheet.row(&[seat.vm, &seat.server.to_string(), seat.node.unwrap_or_default()][..width])?;
    }
    Ok(sheet)
}
