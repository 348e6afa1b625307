//! Finding a plan: repair the fleet, lower the goal's level, and then save steps.
//!
//! Each attempt sets a target, drafts where the VMs should end up, packs them into the target,
//! and orders and prunes the steps. Only the plan that comes of that is judged.

mod bound;
mod choose;
mod demand;
mod draft;
mod evict;
mod exhaustive;
mod order;
mod packer;
mod prune;
#[cfg(test)]
mod tests;

use super::cluster::Cluster;
use super::fleet::{self, Fleet};
use super::plan::{Goal, PEAK_PRECISION, Plan};
use crate::solvers::placement::Layout;
use bound::Bounds;
use choose::Requirement;
use draft::{Draft, Target};
use lehr::{Budget, Search};
use order::{Order, Urgency};
use std::cell::{LazyCell, OnceCell};
use std::time::Duration;

/// The most of what is left of the budget for a search of all plans, for mending, for the level,
/// and within such a phase for one attempt.
const EXHAUSTIVE_SHARE: f64 = 0.5;
const REPAIR_SHARE: f64 = 0.5;
const LOWERING_SHARE: f64 = 0.7;
const ATTEMPT_SHARE: f64 = 0.3;
/// The moves of the shortest attempt, for each VM and in any case.
const MOVES_PER_VM: u64 = 32;
const LEAST_MOVES: u64 = 500;
/// The share of the distance to the bound that one attempt tries to cover.
const STRIDE: f64 = 0.8;
const SHORTEST_PEAK_STRIDE: f64 = 1e-4;
/// The most spare room that a choice of hosts asks for.
const MARGIN: f64 = 0.1;
/// No stretch between two readings of the clock takes longer, in passes over all VMs.
const LONGEST_STRETCH: u32 = 8;
/// With time for fewer passes than this, all of it goes to the level.
const AMPLE_TIME: u32 = 500;

pub struct Outcome<'a> {
    pub start: Cluster<'a>,
    pub plan: Plan<'a>,
    /// No plan has a lower level. Unknown if a rule stays broken.
    pub bound: Option<f64>,
    /// The time that a fleet of this size should get, if it had less and may have needed more.
    pub wanted_time: Option<Duration>,
}

pub fn plan<'a>(
    fleet: &'a Fleet,
    goal: Goal,
    most_steps: usize,
    search: &mut Search,
) -> Outcome<'a> {
    let before = search.budget().elapsed();
    let start = Cluster::new(fleet);
    let pass = search.budget().elapsed().saturating_sub(before);
    search.budget().reserve(pass.saturating_mul(LONGEST_STRETCH));
    let proven = search.with_share(EXHAUSTIVE_SHARE, |search| {
        exhaustive::best_plan(&start, goal, most_steps, search.budget())
    });
    match proven {
        Some(plan) => Outcome {
            start,
            bound: (plan.faults.count == 0).then_some(plan.level),
            plan,
            wanted_time: None,
        },
        None => by_attempts(start, goal, most_steps, pass.saturating_mul(AMPLE_TIME), search),
    }
}

fn by_attempts<'a>(
    start: Cluster<'a>,
    goal: Goal,
    most_steps: usize,
    ample_time: Duration,
    search: &mut Search,
) -> Outcome<'a> {
    let is_hurried = !search.budget().has_time_for(ample_time);
    let (fleet, instance) = (start.fleet, OnceCell::new());
    let layout = || Layout::new(instance.get_or_init(|| packer::instance(fleet)));
    let layout: LazyCell<Layout, &dyn Fn() -> _> = LazyCell::new(&layout);
    let best = Plan::new(Vec::new(), start.clone(), goal);
    let mut planner = Planner { start, goal, most_steps, layout: &|| &layout, best };

    search.with_share(REPAIR_SHARE, |search| planner.repair(search));
    let repaired = planner.best.end.clone();
    let bounds = Bounds::new(&planner.start, &repaired, goal);
    let bound = bounds.level(planner.best.level, most_steps, search.budget());
    let is_sound = planner.best.faults.count == 0;
    let share = if is_hurried { 1.0 } else { LOWERING_SHARE };
    search.with_share(share, |search| planner.lower(&bounds, bound, &repaired, search));
    planner.shorten(&bounds, &repaired, search);
    let is_best = planner.best.reaches(bound);
    let bound = if is_best { planner.best.level } else { bound };
    let wanted_time = (is_hurried && !(is_sound && is_best)).then_some(ample_time);
    Outcome {
        start: planner.start,
        plan: planner.best,
        bound: is_sound.then_some(bound),
        wanted_time,
    }
}

struct Planner<'a, 'b> {
    start: Cluster<'a>,
    goal: Goal,
    most_steps: usize,
    /// Made when it is first needed, which on a huge fleet may be never.
    layout: &'b dyn Fn() -> &'b Layout<'b>,
    best: Plan<'a>,
}

impl<'a> Planner<'a, '_> {
    /// Tries all faults at once, and then random parts of what is left.
    fn repair(&mut self, search: &mut Search) {
        let fleet = self.start.fleet;
        let mut round = 0;
        while self.best.faults.count > 0 && (round == 0 || !search.budget().exhausted()) {
            let is_whole = round < 2 || search.rng().chance(0.25);
            let mut draft = Draft::new(if is_whole { &self.start } else { &self.best.end });
            for host in fleet.host_numbers() {
                if fleet.host(host).is_drained {
                    draft.empty(host);
                } else {
                    draft.relieve(host, fleet.limits.of(host), search.rng());
                }
            }
            // What is left now is pinned.
            if draft.cluster.all_faults() >= self.best.faults {
                return;
            }
            if !is_whole {
                let share = (draft.lifted().len() as f64).powf(-search.rng().unit());
                draft.retain(|_| search.rng().chance(share));
            }
            let is_open = |host| !fleet.host(host).is_drained && !draft.cluster.is_faulty(host);
            let target = Target {
                limits: fleet.limits.clone(),
                is_open: fleet.host_numbers().map(is_open).collect(),
            };
            // The first plan is made whatever the time, as a constructor's answer is.
            let mut endless = Search::new(Budget::iterations(0), search.rng().bits());
            self.attempt(
                draft,
                &target,
                self.most_steps,
                round,
                if round == 0 { &mut endless } else { search },
            );
            round += 1;
        }
    }

    /// Takes long strides towards the bound, shorter ones after a failure, and in the end the
    /// shortest again and again.
    fn lower(&mut self, bounds: &Bounds, bound: f64, repaired: &Cluster<'a>, search: &mut Search) {
        let shortest = if self.goal == Goal::Consolidate { 1.0 } else { SHORTEST_PEAK_STRIDE };
        let (mut stride, mut retries, mut failed) = (f64::INFINITY, 0, None);
        while !self.best.reaches(bound) && !search.budget().exhausted() {
            stride = stride.min(STRIDE * (self.best.level - bound));
            let is_shortest = stride <= shortest;
            let level = match self.goal {
                Goal::Consolidate => self.best.level - stride.floor().max(1.0),
                Goal::Balance => {
                    self.best.level - if is_shortest { 2.0 * PEAK_PRECISION } else { stride }
                }
            };
            let target = self.target(bounds, level, retries > 0, search);
            // Nearby peaks may come to the very same limits.
            let is_new = |target: &Target| {
                is_shortest
                    || self.goal == Goal::Consolidate
                    || failed.as_ref() != Some(&target.limits)
            };
            if let Some(target) = target.filter(is_new) {
                // Moves that suited one level may be wasted on the next.
                let is_afresh = if retries == 0 {
                    self.most_steps < usize::MAX
                } else {
                    search.rng().chance(0.5)
                };
                let draft = draft_for(
                    &target,
                    bounds,
                    if is_afresh { repaired } else { &self.best.end },
                    search,
                );
                self.attempt(draft, &target, self.most_steps, retries, search);
                failed = Some(target.limits);
            }
            search.budget().spend(1);
            if self.best.reaches(level) {
                (stride, retries) = (2.0 * stride.max(shortest), 0);
            } else if is_shortest {
                retries += 1;
            } else {
                stride /= 2.0;
            }
        }
    }

    /// Looks for fewer steps to the same level.
    fn shorten(&mut self, bounds: &Bounds, repaired: &Cluster<'a>, search: &mut Search) {
        let mut round = 0;
        while !search.budget().exhausted() {
            let fewest = bounds.steps(self.best.level);
            if self.best.steps.len() <= fewest {
                return;
            }
            let is_afresh = round % 2 == 1;
            let target = if is_afresh || self.goal == Goal::Balance {
                self.target(bounds, self.best.level, true, search)
            } else {
                let mut target = bounds.rules.clone();
                (0..)
                    .zip(&mut target.is_open)
                    .for_each(|(host, is_open)| *is_open &= self.best.end.is_in_use(host));
                Some(target)
            };
            if let Some(target) = target {
                let draft = draft_for(
                    &target,
                    bounds,
                    if is_afresh { repaired } else { &self.best.end },
                    search,
                );
                self.attempt(draft, &target, fewest, round / 2 + 1, search);
            }
            search.budget().spend(1);
            round += 1;
        }
    }

    fn target(
        &self,
        bounds: &Bounds,
        level: f64,
        is_varied: bool,
        search: &mut Search,
    ) -> Option<Target> {
        if self.goal == Goal::Balance {
            return Some(bounds.within_peak(level + PEAK_PRECISION / 2.0));
        }
        let margin = MARGIN * if is_varied { 2.0 * search.rng().unit().powi(3) } else { 0.5 };
        choose::choose(
            bounds,
            &Requirement { hosts: level as usize, margin, most_steps: self.most_steps },
            search,
        )
    }

    /// Keeps the plan that comes of a draft, if it is the best. Packing stops at `enough` moved
    /// VMs, and every second `round` gives it twice the moves, every fourth four times, and so on.
    fn attempt(
        &mut self,
        draft: Draft<'a>,
        target: &Target,
        enough: usize,
        round: u32,
        search: &mut Search,
    ) {
        let (fleet, mut rng) = (self.start.fleet, lehr::Rng::new(search.rng().bits()));
        // Packing and parking are what takes long, so a plan that is made with no budget has neither.
        let may_park = !search.budget().exhausted();
        let Some(draft) = draft.settle(target, &mut rng, search.budget()) else { return };
        let moved =
            draft.host_of.iter().zip(&self.start.host_of).filter(|(now, home)| now != home).count();
        let is_within = |host| fleet::is_within(draft.loads.of(host), target.limits.of(host));
        let mut packed = None;
        if (moved > enough || !target.open_hosts().all(is_within)) && !search.budget().exhausted() {
            let strategy = if enough < self.most_steps || moved > enough {
                &packer::SHORTENING
            } else {
                &packer::FITTING
            };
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
        // Even a part of the mending is worth having.
        let goals = packed.as_ref().or(Some(&draft.host_of)
            .filter(|_| self.best.faults.count > 0 || target.open_hosts().all(is_within)));
        let Some(goals) = goals else { return };
        for first in [Urgency::Mending, Urgency::InTheWay] {
            let Order { mut steps, cluster: mut end, has_parked, .. } =
                Order::new(&self.start, goals, first, may_park, &mut rng, search.budget());
            let is_direct = !has_parked && end.host_of == *goals;
            for step in steps.drain(self.most_steps.min(steps.len())..).rev() {
                end.shift(step.vm, step.from);
            }
            let Some(steps) = prune::prune(steps, &mut end, self.goal, search.budget()) else {
                return;
            };
            let plan = Plan::new(steps, end, self.goal);
            if plan.beats(&self.best) {
                self.best = plan;
            }
            // Mending first may use up room that the others needed to pass each other.
            if is_direct || !may_park || self.start.all_faults().count == 0 {
                return;
            }
        }
    }
}

/// `base` with the VMs lifted that the target has no room for.
fn draft_for<'a>(
    target: &Target,
    bounds: &Bounds,
    base: &Cluster<'a>,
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
