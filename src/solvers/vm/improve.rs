//! Shares the time out among constructors, sweeps with repair, and the closing of servers.

use super::answer::Answer;
use super::bound::Bound;
use super::case::Case;
use super::construct::{self, Constructor, Style, Sweep};
use super::fleet::Packing;
use super::repair::{Pace, Repair, Task};
use super::timeline::Timeline;
use super::{Params, VmScheduling};
use lehr::problem::Anytime;
use lehr::{Rng, Search};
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
/// The first sweep with repair aims to save one server in so many of the gap, and later ones less.
const FIRST_AMBITION: usize = 4;
const LATER_AMBITION: usize = 20;
/// How long it may spend on overload before it settles for less, as a share of its time.
const SWEEP_PATIENCE: f64 = 0.6;
/// How long a closing may take right after a sweep.
const CLOSING_PATIENCE: f64 = 0.01;
/// And in the first round of closings alone. It doubles with each round.
const FIRST_CLOSING_PATIENCE: f64 = 0.1;
/// Sweeps and closings take turns. Whichever has done better gets the larger share of the time left.
const ROUNDS: usize = 6;
const LEADING_SHARE: f64 = 0.9;
const TRAILING_SHARE: f64 = 0.3;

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
        let mut rng = Rng::new(search.rng().bits());
        let servers = self.bound.servers..self.best.servers;
        let found = construct::fit_exactly(
            self.case,
            servers,
            [peak(0), peak(1)],
            &mut rng,
            search.budget(),
        );
        self.offer(found, search);
    }

    /// `None` means that there is nothing more to gain on the timeline, or no time.
    fn use_timeline(&mut self, search: &mut Search) -> Option<()> {
        let mut style = self.params.style;
        if self.bound.is_lumpy {
            let methods = [Constructor::balanced, Constructor::first_fit];
            for (method, share) in methods.into_iter().zip([1.0, RIVAL_SHARE]) {
                let constructor = self.constructor(style, search)?;
                let packing = search.with_share(share, |search| method(&constructor, search));
                self.offer(packing.map(|packing| Answer::new(self.case, packing.homes)), search);
            }
        }
        let mut sweep = self.constructor(style, search)?.sweep(search.budget())?;
        let packing = self.constructor(style, search)?.peak_first(&sweep, search);
        if let Some(packing) = packing {
            self.swept = packing.servers;
            self.offer(Some(Answer::new(self.case, packing.homes)), search);
        }
        search.budget().reserve(self.teardown());
        for round in 0..ROUNDS {
            if !self.are_sweeps_leading() {
                let patience = FIRST_CLOSING_PATIENCE * (1 << round) as f64;
                search.with_share(LEADING_SHARE, |search| {
                    self.close_servers(&sweep, patience, search)
                });
            }
            let share = if self.are_sweeps_leading() { LEADING_SHARE } else { TRAILING_SHARE };
            if round > 1 {
                style = self.params.style.varied(search.rng());
                sweep = self.constructor(style, search)?.sweep(search.budget())?;
            }
            search.with_share(share, |search| self.sweep_with_repair(&sweep, style, round, search));
        }
        self.close_servers(&sweep, f64::INFINITY, search)
    }

    fn are_sweeps_leading(&self) -> bool {
        self.swept <= self.best.servers + 1
    }

    /// For packings that beat the best answer, unless the timeline has none or the time is up.
    fn constructor<'a>(&self, style: Style, search: &mut Search) -> Option<Constructor<'a>>
    where
        Self: 'a,
    {
        if self.best.servers <= self.timeline.least_servers || search.budget().out_of_time() {
            return None;
        }
        Some(Constructor::new(self.timeline, style, self.best.servers - 1))
    }

    fn sweep_with_repair(
        &mut self,
        sweep: &Sweep,
        style: Style,
        round: usize,
        search: &mut Search,
    ) -> Option<()> {
        let constructor = self.constructor(style, search)?;
        if search.budget().exhausted()
            || !search.budget().has_time_for(self.sweep_time() + self.teardown() * SETUP_FACTOR)
        {
            return None;
        }
        let gap = self.best.servers - self.timeline.least_servers;
        let servers = self.best.servers
            - gap.div_ceil(if round == 0 { FIRST_AMBITION } else { LATER_AMBITION });
        let packing =
            Packing { servers, ..constructor.fill_peak(sweep, servers, search.budget())? };
        let pace = Pace::new(SWEEP_PATIENCE, CLOSING_PATIENCE);
        let closings = self.anneal(sweep, packing, pace, search)?;
        self.swept = self.best.servers + closings - 1;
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
        self.anneal(sweep, packing, Pace::new(f64::INFINITY, patience), search);
        Some(())
    }

    /// Places the VMs that `packing` lacks, and closes servers. Returns how many, if that gained.
    fn anneal(
        &mut self,
        sweep: &Sweep,
        packing: Packing,
        pace: Pace,
        search: &mut Search,
    ) -> Option<usize> {
        let task = Task {
            timeline: self.timeline,
            params: self.params,
            sweep,
            to_beat: self.best.servers,
        };
        let waiting = sweep.waiting(&packing);
        let answer =
            |state: &Repair| Some(Answer::new(self.case, state.valid_homes.as_deref()?.clone()));
        let text = |state: &Repair| {
            VmScheduling::answer_text(self.case, answer(state).as_ref().unwrap_or(self.best))
        };
        let repair = Repair::new(task, packing, &waiting, pace);
        let state = search.anneal_watched(repair, &self.params.schedule, text).best;
        let (found, closings) = (answer(&state), state.closings);
        self.offer(found, search);
        (closings > 0).then_some(closings)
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
