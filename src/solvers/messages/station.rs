//! The search state: every core's schedule, and what the moves keep about it.

use super::Params;
use super::answer::Answer;
use super::atlas::Atlas;
use super::guide::{DelayPrices, Guide};
use super::jobs::Jobs;
use super::lane::{Edit, Lane};
use super::route::Router;
use lehr::Rng;

/// How many times the guide changes during a search.
const STAGES: f64 = 256.0;

#[derive(Clone)]
pub struct Core {
    pub lane: Lane,
    pub prices: DelayPrices,
    /// A random number that changes with the lane, so that an unchanged one need not be copied.
    pub version: u64,
    /// Whether this thread may change it.
    pub is_active: bool,
    edits_since_redraw: usize,
}

#[derive(Clone)]
pub struct Station<'a> {
    pub jobs: &'a Jobs,
    pub params: &'a Params,
    pub bound: i64,
    pub cores: Vec<Core>,
    /// Each user's core.
    pub homes: Vec<u16>,
    pub guide: Guide,
    stage: usize,
    /// The users in the order of their turns, and whose turn is next.
    turns: Vec<u32>,
    turn: usize,
    pub atlas: Atlas,
    pub router: Router,
    /// The move that was last proposed.
    pub edits: [Edit; 2],
    /// Scratch: the messages that a moving block must not pass.
    pub is_barrier: Vec<bool>,
}

impl<'a> Station<'a> {
    pub fn new(
        jobs: &'a Jobs,
        params: &'a Params,
        answer: &Answer,
        bound: u64,
        rng: &mut Rng,
    ) -> Self {
        let core = |indexes: &Vec<u32>| Core {
            lane: Lane::new(jobs, indexes.clone()),
            prices: DelayPrices::default(),
            version: 0,
            is_active: true,
            edits_since_redraw: usize::MAX / 2,
        };
        let mut turns: Vec<u32> = (0..jobs.chains.len() as u32).collect();
        rng.shuffle(&mut turns);
        let mut station = Self {
            jobs,
            params,
            bound: bound as i64,
            cores: answer.cores.iter().map(core).collect(),
            homes: vec![0; jobs.chains.len()],
            guide: Guide::default(),
            stage: usize::MAX,
            turns,
            turn: 0,
            atlas: Atlas::new(jobs, answer.cores.len(), params.slots),
            router: Router::default(),
            edits: Default::default(),
            is_barrier: vec![false; jobs.all.len() + 2],
        };
        (0..answer.cores.len()).for_each(|core| station.note_homes(core));
        station
    }

    pub fn answer(&self) -> Answer {
        Answer { cores: self.cores.iter().map(|core| core.lane.indexes.clone()).collect() }
    }

    /// Brings the guide up to the search's progress.
    #[inline]
    pub fn follow(&mut self, progress: f64) {
        let stage = (progress * STAGES) as usize;
        if std::mem::replace(&mut self.stage, stage) != stage {
            self.guide = Guide::at((stage + 1) as f64 / STAGES, self.params, self.jobs.mean_time);
            for core in 0..self.cores.len() {
                self.cores[core].prices.is_fresh = false;
                self.redraw_if_stale(core);
            }
        }
    }

    /// The next user in turn whose core is active.
    pub fn next_user(&mut self) -> Option<usize> {
        (0..self.turns.len()).find_map(|_| {
            self.turn = if self.turn + 1 < self.turns.len() { self.turn + 1 } else { 0 };
            let user = self.turns[self.turn] as usize;
            self.cores[usize::from(self.homes[user])].is_active.then_some(user)
        })
    }

    /// Carries out the first `count` edits.
    pub fn commit(&mut self, count: usize, version: u64) {
        for which in 0..count {
            let edit = &self.edits[which];
            let core = &mut self.cores[edit.core];
            core.lane.apply(self.jobs, edit);
            (core.version, core.prices.is_fresh) = (version, false);
            core.edits_since_redraw += edit.entering.len().max(edit.leaving.len());
            if let Some(&(_, index)) = edit.entering.first() {
                self.homes[self.jobs.all[index as usize].user as usize] = edit.core as u16;
            }
            self.redraw_if_stale(edit.core);
        }
    }

    /// Takes over a core from another thread.
    pub fn adopt(&mut self, core: usize, from: &Core) {
        self.cores[core] = Core { edits_since_redraw: usize::MAX / 2, ..from.clone() };
        self.stage = usize::MAX;
        self.note_homes(core);
    }

    fn note_homes(&mut self, core: usize) {
        for &index in &self.cores[core].lane.indexes {
            self.homes[self.jobs.all[index as usize].user as usize] = core as u16;
        }
    }

    fn redraw_if_stale(&mut self, number: usize) {
        let needs_atlas = self.cores.len() > 2;
        let core = &mut self.cores[number];
        if needs_atlas
            && core.edits_since_redraw as f32 > self.params.staleness * core.lane.len() as f32
        {
            core.edits_since_redraw = 0;
            core.prices.refresh(&core.lane, &self.guide);
            self.atlas.redraw(number, &core.lane, &core.prices, &self.guide);
        }
    }
}
