//! The main search. Each attempt sets a target, drafts where the VMs should end up, and packs
//! them into the target.

use super::bound::Bounds;
use super::choose::{self, Requirement};
use super::draft::Draft;
use super::target::Target;
use super::{Planner, packer};
use crate::fleet::rebalance::fleet;
use crate::fleet::rebalance::plan::{Goal, PRECISION};
use crate::fleet::rebalance::state::State;
use crate::solvers::placement::Layout;
use lehr::{Budget, Search};

/// The most that one attempt gets of what is left of its phase.
const ATTEMPT_SHARE: f64 = 0.3;
/// The moves of the shortest attempt, for each VM and in any case.
const MOVES_PER_VM: u64 = 32;
const LEAST_MOVES: u64 = 500;
/// The share of the distance to the bound that one attempt tries to cover.
const STRIDE: f64 = 0.8;
const SHORTEST_PEAK_STRIDE: f64 = 1e-4;
/// The most spare room that a choice of hosts asks for.
const MARGIN: f64 = 0.1;

pub struct Attempts<'a> {
    /// Made when it is first needed, which on a huge fleet may be never.
    pub layout: &'a dyn Fn() -> &'a Layout<'a>,
}

/// The work on one level.
pub struct Stage<'a, 'b> {
    /// Where the best plan ended when the stage began.
    base: State<'a>,
    bounds: Bounds<'a, 'b>,
    /// No plan that leaves the closed hosts as they are has a lower level.
    pub bound: f64,
}

impl Attempts<'_> {
    /// Tries all faults at once, and then random parts of what is left.
    pub fn repair(&self, planner: &mut Planner, search: &mut Search) {
        let fleet = planner.start.fleet;
        let mut round = 0;
        while planner.best.score.faults.count > 0 && (round == 0 || !search.budget().exhausted()) {
            let is_whole = round < 2 || search.rng().chance(0.25);
            let mut draft = Draft::new(if is_whole { planner.start } else { &planner.best.end });
            draft.lift_faults(search.rng());
            // What is left now cannot be cured.
            if draft.state.all_faults() >= planner.best.score.faults {
                return;
            }
            if !is_whole {
                let share = (draft.lifted().len() as f64).powf(-search.rng().unit());
                draft.retain(|_| search.rng().chance(share));
            }
            let is_open = |host| fleet.host(host).takes_vms() && !draft.state.is_overloaded(host);
            let target = Target {
                limits: fleet.limits.clone(),
                is_open: fleet.host_numbers().map(is_open).collect(),
            };
            // The first plan is made whatever the time, as a constructor's answer is.
            let mut endless = Search::new(Budget::iterations(0), search.rng().bits());
            let search = if round == 0 { &mut endless } else { &mut *search };
            self.attempt(planner, draft, &target, planner.most_steps, round, search);
            round += 1;
        }
    }

    /// Lowers one level after another, and returns the last stage.
    pub fn lower<'a, 'b>(
        &self,
        planner: &mut Planner<'a, 'b>,
        search: &mut Search,
    ) -> Stage<'a, 'b> {
        loop {
            let (base, depth) = (planner.best.end.clone(), planner.best.score.levels.len());
            let level = planner.best.score.open_level();
            let bounds = Bounds::new(planner.start, &base, planner.objective, level);
            let bound = bounds.level(level, planner.most_steps, search.budget());
            let mut stage = Stage { base, bounds, bound };
            self.lower_stage(planner, &stage, search);
            if planner.best.score.levels.len() == depth {
                return stage;
            }
            if search.budget().exhausted() {
                stage.bound = 0.0;
                return stage;
            }
        }
    }

    /// Takes long strides towards the bound, shorter ones after a failure, and in the end the
    /// shortest again and again.
    fn lower_stage<'a>(
        &self,
        planner: &mut Planner<'a, '_>,
        stage: &Stage<'a, '_>,
        search: &mut Search,
    ) {
        let is_by_cost = planner.objective.goal == Goal::Consolidate;
        let shortest = if is_by_cost { 1.0 } else { SHORTEST_PEAK_STRIDE };
        let (mut stride, mut retries, mut failed) = (f64::INFINITY, 0, None);
        let depth = planner.best.score.levels.len();
        while !planner.best.score.reaches(stage.bound)
            && planner.best.score.levels.len() == depth
            && !search.budget().exhausted()
        {
            let reached = planner.best.score.open_level();
            stride = stride.min(STRIDE * (reached - stage.bound));
            let is_shortest = stride <= shortest;
            let level = match (is_by_cost, is_shortest) {
                (true, _) => reached - stride.floor().max(1.0),
                (false, true) => reached - 2.0 * PRECISION,
                (false, false) => reached - stride,
            };
            let target = target(planner, &stage.bounds, level, retries > 0, search);
            // Nearby peaks may come to the very same limits.
            let is_new = |target: &Target| {
                is_shortest || is_by_cost || failed.as_ref() != Some(&target.limits)
            };
            if let Some(target) = target.filter(is_new) {
                // Moves that suited one level may be wasted on the next.
                let is_afresh = if retries == 0 {
                    planner.most_steps < usize::MAX
                } else {
                    search.rng().chance(0.5)
                };
                let base = if is_afresh { &stage.base } else { &planner.best.end };
                let draft = draft_for(&target, &stage.bounds, base, search);
                self.attempt(planner, draft, &target, planner.most_steps, retries, search);
                failed = Some(target.limits);
            }
            search.budget().spend(1);
            if planner.best.score.reaches(level) {
                (stride, retries) = (2.0 * stride.max(shortest), 0);
            } else if is_shortest {
                retries += 1;
            } else {
                stride /= 2.0;
            }
        }
    }

    /// Looks for fewer steps to the same level.
    pub fn shorten<'a>(
        &self,
        planner: &mut Planner<'a, '_>,
        stage: &Stage<'a, '_>,
        search: &mut Search,
    ) {
        let (bounds, objective) = (&stage.bounds, planner.objective);
        let mut round = 0;
        while !search.budget().exhausted() {
            let level = planner.best.score.open_level();
            let fewest = bounds.steps(level);
            if planner.best.steps.len() <= fewest {
                return;
            }
            let is_afresh = round % 2 == 1;
            let target = if is_afresh || objective.goal != Goal::Consolidate {
                target(planner, bounds, level, true, search)
            } else {
                let mut target = bounds.rules.clone();
                for (host, is_open) in (0..).zip(&mut target.is_open) {
                    *is_open &= objective.is_charged(&planner.best.end, host);
                }
                Some(target)
            };
            if let Some(target) = target {
                let base = if is_afresh { &stage.base } else { &planner.best.end };
                let draft = draft_for(&target, bounds, base, search);
                self.attempt(planner, draft, &target, fewest, round / 2 + 1, search);
            }
            search.budget().spend(1);
            round += 1;
        }
    }

    /// Submits what comes of a draft. Packing stops at `enough` moved VMs, and every second `round`
    /// gives it twice the moves, every fourth four times, and so on.
    fn attempt(
        &self,
        planner: &mut Planner,
        draft: Draft,
        target: &Target,
        enough: usize,
        round: u32,
        search: &mut Search,
    ) {
        let (fleet, mut rng) = (planner.start.fleet, lehr::Rng::new(search.rng().bits()));
        // Packing and parking are what takes long, so a plan that is made with no budget has neither.
        let may_park = !search.budget().exhausted();
        let Some(draft) = draft.settle(target, &mut rng, search.budget()) else { return };
        let is_too_long = draft.moved() > enough;
        let is_within = |host| fleet::is_within(draft.loads.of(host), target.limits.of(host));
        let is_packed = target.open_hosts().all(is_within);
        let mut packed = None;
        if (is_too_long || !is_packed) && !search.budget().exhausted() {
            let is_shortening = enough < planner.most_steps || is_too_long;
            let strategy = if is_shortening { &packer::SHORTENING } else { &packer::FITTING };
            let moves = (LEAST_MOVES + MOVES_PER_VM * fleet.vms.len() as u64)
                << (round + 1).trailing_zeros();
            let layout = (self.layout)();
            packed = search.with_share(ATTEMPT_SHARE, |search| {
                search.with_moves(moves, |search| {
                    packer::pack(layout, &draft, target, enough, strategy, search)
                })
            });
        }
        search.budget().spend(1 + fleet.vms.len() as u64 / 16);
        // Even a part of a repair is worth having.
        let is_useful = is_packed || planner.best.score.faults.count > 0;
        if let Some(goals) = packed.as_ref().or(is_useful.then_some(&draft.host_of)) {
            planner.submit(goals, may_park, &mut rng, search.budget());
        }
    }
}

fn target(
    planner: &Planner,
    bounds: &Bounds,
    level: f64,
    is_varied: bool,
    search: &mut Search,
) -> Option<Target> {
    match planner.objective.goal {
        Goal::Repair => Some(bounds.rules.clone()),
        Goal::Balance => Some(bounds.within_peak(level + PRECISION / 2.0)),
        Goal::Consolidate => {
            let margin = MARGIN * if is_varied { 2.0 * search.rng().unit().powi(3) } else { 0.5 };
            choose::choose(
                bounds,
                &Requirement { cost: level, margin, most_steps: planner.most_steps },
                search,
            )
        }
    }
}

/// `base` with the VMs lifted that the target has no room for.
fn draft_for<'a>(
    target: &Target,
    bounds: &Bounds,
    base: &State<'a>,
    search: &mut Search,
) -> Draft<'a> {
    let mut draft = Draft::new(base);
    for host in bounds.rules.open_hosts() {
        if target.is_open[host as usize] {
            draft.relieve(host, target.limits.of(host), search.rng());
        } else {
            draft.empty(host);
        }
    }
    draft
}
