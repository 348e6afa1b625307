//! `lehr rebalance`: a plan for a running fleet.

mod allowance;
mod cluster;
mod fleet;
#[cfg(any(test, fuzzing))]
pub mod harness;
mod plan;
mod planner;
mod read;
mod report;
mod unmet;

use super::format::{self, counted, percent};
use super::sheet::Sheet;
use super::table::{Table, TableArgs};
use anyhow::Result;
use cluster::Cluster;
use lehr::problem::Error;
use lehr::tools::kit::{self, ProcessClock, Run, RunArgs};
use plan::{Goal, Plan};
use planner::Outcome;
use read::{Reading, RuleArgs};
use serde::Serialize;
use std::path::PathBuf;
use std::time::Duration;
use unmet::Unmet;

/// The time that is kept back for each VM's step, and for each cell of a report.
const WRITING: Duration = Duration::from_nanos(300);
const DRAWING: Duration = Duration::from_nanos(1200);
/// Standard error names so many broken rules. The JSON and the report have all.
const TOLD_RULES: usize = 20;

/// Plan the moves that consolidate or balance a fleet of VMs; nothing is contacted or changed
#[derive(clap::Parser)]
#[command(
    name = "rebalance",
    after_help = "Exit codes: 0 done; 1 the plan is safe, but leaves a rule broken; 2 bad input or usage."
)]
pub struct Args {
    /// A table with the column host, and a column of capacity for each resource
    #[arg(long, value_name = "FILE")]
    hosts: PathBuf,
    /// A table with the columns vm and host, the same resources, and perhaps group and pinned
    #[arg(long, value_name = "FILE")]
    vms: PathBuf,
    /// What the plan is for, once the rules are met
    #[arg(long, ignore_case = true)]
    goal: Goal,
    /// The most steps that the plan may have
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Serialize)]
struct Document<'a> {
    goal: Goal,
    resources: Vec<&'a str>,
    ignored: Ignored<'a>,
    before: Figures,
    after: Figures,
    bound: Option<f64>,
    unmet: &'a [Unmet<'a>],
    notes: &'a [String],
    steps: Vec<NamedStep<'a>>,
}

#[derive(Serialize)]
struct Ignored<'a> {
    hosts: &'a [String],
    vms: &'a [String],
}

#[derive(Clone, Copy, Serialize)]
struct Figures {
    hosts: usize,
    peak: f64,
    faults: usize,
}

impl Figures {
    fn of(cluster: &Cluster) -> Self {
        Self {
            hosts: cluster.hosts_in_use(),
            peak: cluster.peak(),
            faults: cluster.all_faults().count,
        }
    }

    fn describe(self) -> String {
        format!(
            "{} in use, peak {}, {}",
            counted(self.hosts, "host"),
            percent(self.peak),
            counted(self.faults, "fault")
        )
    }
}

#[derive(Serialize)]
struct NamedStep<'a> {
    step: usize,
    vm: &'a str,
    from: &'a str,
    to: &'a str,
}

pub fn run(args: &Args, clock: &ProcessClock) -> Result<()> {
    let run = Run::open(&args.run, &[&args.hosts, &args.vms], clock)?;
    let Reading { fleet, ignored, notes: mut summary } = {
        let hosts = Table::read(&args.hosts, &read::HOSTS, &args.table)?;
        let vms = Table::read(&args.vms, &read::VMS, &args.table)?;
        args.table.confirm_mappings(&[&hosts, &vms])?;
        read::read(&hosts, &vms, &args.rules)?
    };
    let most_steps = args.max_moves.unwrap_or(usize::MAX);
    let cells = if run.has_report() { fleet.hosts.len() * (fleet.resources.len() + 3) } else { 0 };
    let writing = WRITING * fleet.vms.len() as u32 + DRAWING * cells as u32;
    let outcome =
        run.search(writing, |search| planner::plan(&fleet, args.goal, most_steps, search))?;

    if let Some(time) = outcome.wanted_time {
        let ms = 1000 * (time.as_secs() + 1);
        summary
            .push(format!("note: the time was short for a fleet of this size; try --time-ms {ms}"));
    }
    let unmet = unmet::list(&outcome.plan, most_steps);
    let (before, after) = (Figures::of(&outcome.start), Figures::of(&outcome.plan.end));
    let steps = named_steps(&outcome.plan);
    let result = if args.run.json {
        let resources = fleet.resources.iter().map(|resource| resource.name.as_str()).collect();
        let ignored = Ignored { hosts: &ignored[0], vms: &ignored[1] };
        format::json(&Document {
            goal: args.goal,
            resources,
            ignored,
            before,
            after,
            bound: outcome.bound,
            unmet: &unmet,
            notes: &summary,
            steps,
        })?
    } else {
        sheet(steps)?.finish(&mut summary)?
    };
    summary.push(format!("before: {}", before.describe()));
    summary.push(format!(
        "after {}: {}",
        counted(outcome.plan.steps.len(), "step"),
        after.describe()
    ));
    summary.extend(describe_bound(args.goal, &outcome));
    let title = format!("A plan for {}", args.vms.display());
    run.finish(result, &title, &summary, |page| report::draw(page, &outcome, &unmet))?;

    if unmet.is_empty() {
        return Ok(());
    }
    unmet.iter().take(TOLD_RULES).for_each(|unmet| kit::tell(format!("left: {}", unmet.message)));
    let more = if unmet.len() > TOLD_RULES { "; --json and --report list all" } else { "" };
    Err(Error::broken_rule(format!(
        "every step is safe, but the plan leaves {} broken{more}",
        counted(unmet.len(), "rule")
    ))
    .into())
}

fn named_steps<'a>(plan: &Plan<'a>) -> Vec<NamedStep<'a>> {
    let fleet = plan.end.fleet;
    let named = |(number, step): (usize, &plan::Step)| NamedStep {
        step: number,
        vm: &fleet.vm(step.vm).name,
        from: &fleet.host(step.from).name,
        to: &fleet.host(step.to).name,
    };
    (1..).zip(&plan.steps).map(named).collect()
}

fn sheet(steps: Vec<NamedStep>) -> Result<Sheet> {
    let mut sheet = Sheet::new(&["step", "vm", "from", "to"])?;
    for NamedStep { step, vm, from, to } in steps {
        sheet.row(&[&step.to_string(), vm, from, to])?;
    }
    Ok(sheet)
}

fn describe_bound(goal: Goal, outcome: &Outcome) -> Option<String> {
    let bound = outcome.bound?;
    let figure = match goal {
        Goal::Consolidate => counted(bound as usize, "host"),
        Goal::Balance => format!("peak {}", percent(bound)),
    };
    Some(format!(
        "bound: {figure}{}",
        if outcome.plan.reaches(bound) { ", which the plan reaches" } else { "" }
    ))
}
