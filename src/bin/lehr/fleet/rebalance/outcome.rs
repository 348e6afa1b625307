//! From a fleet to a plan that has been checked.

use super::causes;
use super::clusters::{self, Request, timed};
use super::fleet::Fleet;
use super::plan::{self, Goal, PRECISION, Step};
use super::replay::Replay;
use super::state::State;
use super::survival::Restarts;
use super::unmet::{self, Unmet};
use anyhow::{Context, Result, ensure};
use lehr::Search;
use std::time::Duration;

/// In passes over all VMs: the longest stretch between two readings of the clock together with the
/// final checks, and what each further cluster's plan may add once the time is up.
const RESERVE: u32 = 11;
const CLUSTERS_RESERVE: u32 = 6;
/// The same in tests of every host's failure.
const SURVIVAL_RESERVE: u32 = 8;
const TIME_PER_TEST: Duration = Duration::from_nanos(20);
/// With time for fewer passes than this, all of it goes to the level.
const AMPLE_TIME: u32 = 500;

pub struct Outcome<'a> {
    pub start: State<'a>,
    pub steps: Vec<Step>,
    pub end: State<'a>,
    pub unmet: Vec<Unmet<'a>>,
    /// The hosts whose failure would strand VMs at the start.
    pub exposed_at_start: usize,
    /// No plan has a lower cost or peak. Unknown if a rule stays broken.
    pub bound: Option<f64>,
    pub reaches_bound: bool,
    /// Whether a better plan was given up for `--min-gain`.
    pub is_held_back: bool,
    /// The time that a fleet of this size should get, if it had less and may have needed more.
    pub wanted_time: Option<Duration>,
}

/// Fails only if the planner has a bug.
pub fn find<'a>(
    fleet: &'a Fleet,
    mut request: Request,
    search: &mut Search,
) -> Result<Outcome<'a>> {
    let (start, pass) = timed(search, || State::new(fleet));
    let (exposure, survival) = timed(search, || plan::exposure(&start));
    let passes = RESERVE + CLUSTERS_RESERVE * u32::from(fleet.clusters.len() > 1);
    let explaining =
        TIME_PER_TEST * (fleet.vms.len() * fleet.hosts.len()).min(causes::MOST_TESTS) as u32;
    let has_faults = start.all_faults().count + exposure[0] > 0;
    search.budget().reserve(
        pass.saturating_mul(passes)
            .saturating_add(
                survival.saturating_mul(SURVIVAL_RESERVE * u32::from(fleet.must_survive)),
            )
            .saturating_add(explaining * u32::from(has_faults)),
    );
    let ample_time = pass.saturating_mul(AMPLE_TIME);
    request.task.is_hurried = !search.budget().has_time_for(ample_time);

    let proposal = clusters::plan(&start, request, search);
    let mut end = start.clone();
    for step in &proposal.steps {
        end.shift(step.vm, step.to);
    }
    let unmet = unmet::list(&end, proposal.steps.len(), request.task.most_steps);
    verify(&proposal.steps, &end, &unmet, request.task.most_steps)
        .context("the plan failed its own check and is not printed; this is a bug in lehr")?;

    let reaches_bound =
        proposal.score.levels.first().is_none_or(|&level| level <= proposal.bound + PRECISION);
    let unit = fleet.cost_unit.filter(|_| request.task.goal == Goal::Consolidate).unwrap_or(1.0);
    let is_best = unmet.is_empty() && (reaches_bound || proposal.is_held_back);
    Ok(Outcome {
        exposed_at_start: exposure[0],
        bound: (unmet.is_empty() && request.task.goal != Goal::Repair)
            .then_some(proposal.bound * unit),
        reaches_bound,
        is_held_back: proposal.is_held_back,
        wanted_time: (request.task.is_hurried && !is_best).then_some(ample_time),
        steps: proposal.steps,
        start,
        end,
        unmet,
    })
}

/// Fails unless every step is safe, and the plan is called sound exactly if it is.
fn verify(steps: &[Step], end: &State, unmet: &[Unmet], most_steps: usize) -> Result<()> {
    ensure!(steps.len() <= most_steps, "it has more steps than --max-moves");
    let mut replay = Replay::of(end.fleet, steps)?;
    let is_sound = replay.is_sound()
        && (!end.fleet.must_survive || {
            let mut restarts = Restarts::new(end);
            replay.survives(|host| restarts.after_failure_of(host).ok())
        });
    ensure!(is_sound == unmet.is_empty(), "it misreports the rules that it leaves broken");
    Ok(())
}
