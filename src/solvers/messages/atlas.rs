//! A coarse map of all cores, on which a chain is routed through sixteen of them at once.
//!
//! Time is cut into slots. The map says what it costs to run a type in a slot, and what delay
//! costs there. It is a little out of date and a little optimistic, and only picks where to look.

use super::guide::{DelayPrices, Guide};
use super::jobs::{Job, Jobs};
use super::kernels::{self, LANES, Lanes};
use super::lane::Lane;

/// One point of score in the map's integers.
const POINT: f32 = 64.0;
/// A message of mean length in the map's integers.
const MEAN_TIME: f32 = 4096.0;
/// Types beyond this many share rows.
const ROWS: usize = 256;

#[derive(Clone)]
pub struct Atlas {
    slots: usize,
    slots_per_time: f32,
    mean_time: f32,
    /// By group of cores, then type, then slot.
    openings: Vec<[u8; LANES]>,
    /// By group of cores, then slot.
    prices: Vec<Lanes>,
    /// For each core, the entries of `openings` that its blocks have lowered.
    marks: Vec<Vec<u32>>,
    costs: Vec<Lanes>,
}

impl Atlas {
    pub fn new(jobs: &Jobs, cores: usize, slots_per_message: f32) -> Self {
        let chain_len = jobs.all.len() as f32 / jobs.chains.len() as f32;
        let slots = ((slots_per_message * chain_len) as usize).clamp(32, 256);
        let (groups, load) =
            (cores.div_ceil(LANES), jobs.mean_time * jobs.all.len() as f32 / cores as f32);
        Self {
            slots,
            slots_per_time: slots as f32 / load,
            mean_time: jobs.mean_time,
            openings: vec![[POINT as u8; LANES]; groups * ROWS * slots],
            prices: vec![[0; LANES]; groups * slots],
            marks: vec![Vec::new(); cores],
            costs: vec![[0; LANES]; slots],
        }
    }

    pub fn redraw(&mut self, core: usize, lane: &Lane, prices: &DelayPrices, guide: &Guide) {
        let (group, column, marks) = (core / LANES, core % LANES, &mut self.marks[core]);
        marks.drain(..).for_each(|entry| self.openings[entry as usize][column] = POINT as u8);
        // The ends of the blocks first, without a branch, since they are hard to predict.
        marks.resize(lane.len(), 0);
        let mut blocks = 0;
        for gap in 1..lane.len() {
            marks[blocks] = gap as u32;
            blocks += usize::from(lane.kinds[gap] != lane.kinds[gap - 1]);
        }
        marks.truncate(blocks + 1);
        marks.last_mut().into_iter().for_each(|last| *last = lane.len() as u32);
        let mut start = 0;
        for mark in marks {
            let slot =
                ((lane.time_at(start) as f32 * self.slots_per_time) as usize).min(self.slots - 1);
            let entry = (group * ROWS + usize::from(lane.kinds[start]) % ROWS) * self.slots + slot;
            self.openings[entry][column] = (POINT * guide.block_cost(*mark as usize - start)) as u8;
            start = std::mem::replace(mark, entry as u32) as usize;
        }
        let (scale, mut gap) = (POINT * self.mean_time * 65536.0 / MEAN_TIME, 0);
        for (slot, entry) in self.prices[group * self.slots..][..self.slots].iter_mut().enumerate()
        {
            let middle = ((slot as f32 + 0.5) / self.slots_per_time) as i32;
            while lane.finishes.get(gap + 8).is_some_and(|&finish| finish < middle) {
                gap += 8;
            }
            entry[column] = (prices.at(gap) * scale) as u16;
        }
    }

    /// The estimated cost of `chain` on each core of a group.
    pub fn estimate(&mut self, chain: &[Job], group: usize, guide: &Guide) -> [f32; LANES] {
        self.costs.fill([0; LANES]);
        let prices = &self.prices[group * self.slots..];
        for job in chain.iter().rev() {
            let openings =
                &self.openings[(group * ROWS + usize::from(job.kind) % ROWS) * self.slots..];
            let time = (job.time as f32 / self.mean_time * MEAN_TIME) as u16;
            let first_late = ((job.due - guide.centre) as f32 * self.slots_per_time + 0.5) as usize;
            kernels::extend_chain(
                &mut self.costs,
                openings,
                prices,
                time,
                first_late,
                POINT as u16,
            );
        }
        self.costs[0].map(|cost| f32::from(cost) / POINT)
    }
}
