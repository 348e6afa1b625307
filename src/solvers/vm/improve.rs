//! Shares the time out among constructors, sweeps with ejections, and the closing of servers.

use super::answer::Answer;
use super::bound::Bound;
use super::case::Case;
use super::construct::{self, Constructor, Sweep};
use super::ejection::EjectionSweep;
use super::fleet::{NOWHERE, Packing};
use super::repair::{Repair, Task};
use super::timeline::Timeline;
use super::{Params, VmScheduling};
use lehr::problem::Anytime;
use lehr::{Acceptance, Schedule, Search};
use std::time::Duration;

/// About how long a sweep takes for each VM, and for each server that the VM is scored on.
const SWEEP_NANOS_PER_VM: usize = 600;
const SWEEP_NANOS_PER_SERVER: usize = 1;
/// About how long it takes to free a search's tables on a slow machine, for each VM and cell.
const TEARDOWN_NANOS_PER_VM: usize = 80;
const TEARDOWN_NANOS_PER_CELL: usize = 8;
/// A node's own lists count as this many cells.
const CELLS_PER_NODE: usize = 30;
/// Building the tables takes this many times as long as freeing them.
const SETUP_FACTOR: u32 = 4;

/// The share of the time left for the second of the largest-first constructors.
const RIVAL_SHARE: f64 = 0.15;
/// The first sweep with ejections aims to save this share of the gap, and later ones the second.
const FIRST_AMBITION: f64 = 0.55;
const LATER_AMBITION: f64 = 0.15;
/// The first gets this share of the time left, and so many times what a plain sweep took.
const FIRST_SHARE: f64 = 0.15;
const SWEEP_SLOWNESS: f64 = 4.0;
/// A sweep that cannot finish gains nothing, so it leaves some of the budget to closings.
const MOST_SWEEP_SHARE: f64 = 0.97;
/// How long the first closing may take right after the first sweep, as a share of the time left.
const TRIAL_PATIENCE: f64 = 0.02;
/// The same share for a round in which closings lead. It doubles with each round.
const FIRST_CLOSING_PATIENCE: f64 = 0.1;
/// Sweeps and closings take turns. Whichever has done better gets the larger share of the time left.
const ROUNDS: usize = 6;
const LEADING_SHARE: f64 = 0.9;
const TRAILING_SHARE: f64 = 0.3;
/// Where the mean VM takes more than this share of a node, every move changes much. Closings are
/// then hotter, by up to the second figure, and rely less on rising penalties.
const SMALL_SHARE: f64 = 0.22;
const MOST_HEAT: f64 = 30.0;

pub struct Improver<'a> {
    case: &'a Case,
    params: &'a Params,
    bound: &'a Bound,
    timeline: &'a Timeline,
    best: &'a mut Answer,
    /// The fewest servers that a sweep has reached by itself.
    swept: usize,
}

impl Improver<'_> {
    /// Goes on until `best` meets the bound or the budget ends.
    pub fn run(
        case: &Case,
        params: &Params,
        bound: &Bound,
        best: &mut Answer,
        search: &mut Search,
    ) {
        let Some(timeline) = Timeline::new(case, bound, best.servers, params, search.budget())
        else {
            return;
        };
        let mut improver =
            Improver { case, params, bound, timeline: &timeline, best, swept: usize::MAX };
        // Buckets would cost most of what there is to gain.
        if 2 * timeline.least_servers > bound.servers + improver.best.servers {
            improver.fit_in_exact_time(search);
        }
        improver.use_timeline(search);
        // Rounding keeps the timeline from the bound, or its tables take too long to build.
        while improver.best.servers > bound.servers && !search.budget().exhausted() {
            improver.fit_in_exact_time(search);
            search.budget().spend(case.requests.len() as u64);
        }
    }

    fn fit_in_exact_time(&mut self, search: &mut Search) {
        let peak = |resource: usize| {
            self.timeline.loads.iter().fold(0.0, |peak: f32, load| peak.max(load[resource]))
        };
        let servers = self.bound.servers..self.best.servers;
        let found = construct::fit_exactly(self.case, servers, [peak(0), peak(1)], search);
        self.offer(found, search);
    }

    /// `None` means that there is nothing more to gain on the timeline, or no time.
    fn use_timeline(&mut self, search: &mut Search) -> Option<()> {
        if self.bound.is_lumpy {
            let methods = [Constructor::balanced, Constructor::first_fit];
            for (method, share) in methods.into_iter().zip([1.0, RIVAL_SHARE]) {
                let constructor = self.constructor(search)?;
                let packing = search.with_share(share, |search| method(&constructor, search));
                self.offer(packing.map(|packing| Answer::new(self.case, packing.homes)), search);
            }
        }
        let sweep = self.constructor(search)?.sweep(search.budget())?;
        let time_before = search.budget().time_left();
        let packing = self.constructor(search)?.peak_first(&sweep, search);
        let times = time_before.zip(search.budget().time_left());
        let plain_share = times.map_or(0.0, |(before, now)| (before - now).div_duration_f64(now));
        if let Some(packing) = packing {
            self.swept = packing.servers;
            self.offer(Some(Answer::new(self.case, packing.homes)), search);
        }
        search.budget().reserve(self.teardown());
        for round in 0..ROUNDS {
            if round == 1 {
                self.close_servers(&sweep, TRIAL_PATIENCE, search);
            }
            if !self.are_sweeps_leading() {
                let patience = FIRST_CLOSING_PATIENCE * (1 << round) as f64;
                search.with_share(LEADING_SHARE, |search| {
                    self.close_servers(&sweep, patience, search)
                });
            }
            let (ambition, share) = match round {
                0 => (FIRST_AMBITION, (FIRST_SHARE + SWEEP_SLOWNESS * plain_share).min(1.0)),
                _ if self.are_sweeps_leading() => (LATER_AMBITION, 1.0),
                _ => (LATER_AMBITION, TRAILING_SHARE),
            };
            self.sweep_with_ejections(&sweep, ambition, share, search);
        }
        self.close_servers(&sweep, f64::INFINITY, search)
    }

    fn are_sweeps_leading(&self) -> bool {
        self.swept <= self.best.servers + 1
    }

    /// For packings that beat the best answer, unless the timeline has none or the time is up.
    fn constructor<'a>(&self, search: &mut Search) -> Option<Constructor<'a>>
    where
        Self: 'a,
    {
        if self.best.servers <= self.timeline.least_servers || search.budget().out_of_time() {
            return None;
        }
        Some(Constructor::new(self.timeline, self.params.style, self.best.servers - 1))
    }

    fn sweep_with_ejections(
        &mut self,
        sweep: &Sweep,
        ambition: f64,
        share: f64,
        search: &mut Search,
    ) -> Option<()> {
        let constructor = self.constructor(search)?;
        if search.budget().exhausted()
            || !search.budget().has_time_for(self.sweep_time() + self.teardown() * SETUP_FACTOR)
        {
            return None;
        }
        let gap = self.best.servers - self.timeline.least_servers;
        let servers = self.best.servers - (ambition * gap as f64).ceil() as usize;
        let packing =
            Packing { servers, ..constructor.fill_peak(sweep, servers, search.budget())? };
        let work_before = constructor.work_before(sweep);
        let to_beat = self.best.servers;
        let state = EjectionSweep::new(self.timeline, sweep, packing, to_beat, &work_before, share);
        let mut schedule = Schedule::default();
        schedule.acceptance = Acceptance::HillClimbing;
        let outcome = search.with_share(MOST_SWEEP_SHARE, |search| search.anneal(state, &schedule));
        let homes = outcome.best.packing.homes;
        if !homes.contains(&NOWHERE) {
            self.offer(Some(Answer::new(self.case, homes)), search);
            self.swept = self.best.servers;
        }
        Some(())
    }

    fn close_servers(&mut self, sweep: &Sweep, patience: f64, search: &mut Search) -> Option<()> {
        if self.best.servers <= self.timeline.least_servers
            || search.budget().exhausted()
            || !search.budget().has_time_for(self.teardown() * SETUP_FACTOR)
        {
            return None;
        }
        let packing = Packing::of(self.best, self.timeline, search.budget())?;
        let Self { timeline, params, .. } = *self;
        let heat = (self.case.mean_share() / SMALL_SHARE).powi(4).clamp(1.0, MOST_HEAT);
        let mut schedule = params.schedule.clone();
        for temperature in [&mut schedule.start_temperature, &mut schedule.end_temperature] {
            *temperature = temperature.map(|temperature| temperature * heat);
        }
        let (to_beat, penalty_rises) = (self.best.servers, params.penalty_rises / heat.sqrt());
        let task = Task { timeline, params, sweep, to_beat, patience, penalty_rises };
        let answer =
            |state: &Repair| Some(Answer::new(self.case, state.valid_homes.as_deref()?.clone()));
        let text = |state: &Repair| {
            VmScheduling::answer_text(self.case, answer(state).as_ref().unwrap_or(self.best))
        };
        let state = search.anneal_watched(Repair::new(task, packing), &schedule, text).best;
        self.offer(answer(&state), search);
        Some(())
    }

    fn offer(&mut self, answer: Option<Answer>, search: &mut Search) {
        if let Some(answer) = answer {
            self.best.keep_better(answer);
            search.snapshot(|| VmScheduling::answer_text(self.case, self.best));
        }
    }

    fn sweep_time(&self) -> Duration {
        let per_vm = SWEEP_NANOS_PER_VM + SWEEP_NANOS_PER_SERVER * self.best.servers;
        Duration::from_nanos((per_vm * self.case.vms.len()) as u64)
    }

    fn teardown(&self) -> Duration {
        let cells = 2 * self.best.servers * (self.timeline.loads.len() + CELLS_PER_NODE);
        Duration::from_nanos(
            (TEARDOWN_NANOS_PER_VM * self.case.vms.len() + TEARDOWN_NANOS_PER_CELL * cells) as u64,
        )
    }
}
