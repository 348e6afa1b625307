//! `lehr route`: a day of dispatch work, from VROOM's JSON to VROOM's JSON.

mod report;

use crate::fleet::format::counted;
use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, FromArgMatches};
use lehr::models::Solved;
use lehr::models::routing::vroom::Input;
use lehr::models::routing::{Plan, Routing};
use lehr::tools::kit::{self, OwnCommand, ProcessClock, Run, RunArgs};
use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The time that is kept back for each task's JSON and its part in a report, and for freeing each
/// row of a matrix.
const WRITING: Duration = Duration::from_nanos(2500);
const DRAWING: Duration = Duration::from_micros(4);

pub const COMMAND: OwnCommand = OwnCommand {
    parser: Args::command,
    run: |flags, clock| run(&Args::from_arg_matches(flags)?, clock),
};

/// Plan the routes of vehicles, from VROOM's JSON to VROOM's JSON
#[derive(clap::Parser)]
#[command(name = "route", mut_arg("json", |flag| flag.hide(true)))]
struct Args {
    /// The jobs, shipments, vehicles and matrices [default: standard input]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Where there are coordinates and no matrices, estimate by straight lines at this speed
    #[arg(long, value_name = "KMH")]
    speed: Option<f64>,
    #[command(flatten)]
    run: RunArgs,
}

fn run(args: &Args, clock: &ProcessClock) -> Result<()> {
    let has_input = args.input.is_some() || !std::io::stdin().is_terminal();
    ensure!(has_input, "expected --input FILE, or JSON on standard input");
    let path = args.input.as_deref().unwrap_or(Path::new("-"));
    let run = Run::open(&args.run, &[path], clock)?;
    let (name, source) = kit::open_input(path)?;
    let input = Input::read(source, args.speed).with_context(|| name.clone())?;
    // These bear on whether the plan may be used, so --quiet does not hide them.
    input.warnings().iter().for_each(|warning| kit::tell(format!("warning: {warning}")));

    let day = input.day();
    let tasks = day.jobs.len() + 2 * day.shipments.len();
    let writing = (WRITING + DRAWING * u32::from(run.has_report())) * tasks as u32;
    let plan = run.search(writing, |search| day.solve(search))?.with_context(|| name.clone())?;
    let summary = summary(day, &plan, tasks);
    run.finish(input.write(&plan).into_bytes(), &name, &summary, |page| {
        report::draw(page, &input, &plan)
    })
}

fn summary(day: &Routing, plan: &Plan, tasks: usize) -> Vec<String> {
    let mut lines =
        Vec::from_iter(plan.statistics().warnings.iter().map(|it| format!("note: {it}")));
    let present = Vec::from_iter(day.vehicles.iter().map(|it| it.present_route.clone()));
    if present.iter().any(|route| !route.is_empty()) {
        lines.push(match day.evaluate(&present) {
            Ok(present) => {
                let served = counted(tasks - present.unassigned.len(), "task");
                format!("note: the present plan serves {served} at a cost of {:.0}", present.cost)
            }
            Err(error) => format!("note: the present plan was mended: {error}"),
        });
    }
    let mut reasons = BTreeMap::new();
    plan.unassigned.iter().for_each(|task| *reasons.entry(task.reason).or_insert(0) += 1);
    lines.extend(
        reasons
            .iter()
            .map(|(reason, &count)| format!("left out: {} for {reason}", counted(count, "task"))),
    );
    let cost: f64 = plan.routes.iter().fold(0.0, |total, route| total + route.cost.round());
    lines.push(format!(
        "route: {} of {} on {}, at a cost of {cost}",
        tasks - plan.unassigned.len(),
        counted(tasks, "task"),
        counted(plan.routes.len(), "vehicle"),
    ));
    lines
}
