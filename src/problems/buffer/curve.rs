//! A tenant's miss ratio under its own policy, measured for every size at once.
//!
//! A cache that keeps pages down to some worth holds a page until its worth first falls below
//! that. So each level of worth has a size, and a share of the requests that it would have hit.

use super::history::History;
use super::policy::Policy;

/// Levels of worth, four to a halving.
const LEVELS: usize = 128;

fn level_of(worth: f32) -> usize {
    ((1f32.to_bits().saturating_sub(worth.to_bits()) >> 21) as usize).min(LEVELS - 1)
}

#[derive(Default)]
pub struct MissCurve {
    /// By level, and fading with time: the hits, and the pages held × the requests.
    levels: Vec<(f32, f32)>,
    requests: f32,
    baseline_faults: f32,
    measured_at: (u32, u32),
    /// Sizes, ascending, with their miss ratios.
    points: Vec<(f32, f32)>,
    pub baseline_ratio: f32,
}

impl MissCurve {
    /// Notes the return of a page whose worth had sunk to `floor` at the lowest.
    pub fn note_return(&mut self, floor: f32) {
        self.levels.resize(LEVELS, (0.0, 0.0));
        self.levels[level_of(floor)].0 += 1.0;
    }

    pub fn measure(&mut self, history: &History, policy: &Policy, memory: f32) {
        self.levels.resize(LEVELS, (0.0, 0.0));
        let (then, faults_then) = std::mem::replace(&mut self.measured_at, (history.clock, history.baseline_faults));
        let elapsed = (history.clock - then) as f32;
        for page in &history.pages {
            self.levels[level_of(policy.floor(page.class, history.clock - page.last))].1 += elapsed;
        }
        self.requests += elapsed;
        self.baseline_faults += (history.baseline_faults - faults_then) as f32;
        self.baseline_ratio = self.baseline_faults / self.requests;
        let kept = (-elapsed / (memory * history.clock as f32)).exp();
        let mut point = (0.0, 1.0);
        self.points = vec![point];
        for level in &mut self.levels {
            point = (point.0 + level.1 / self.requests, point.1 - level.0 / self.requests);
            self.points.push(point);
            *level = (level.0 * kept, level.1 * kept);
        }
        self.requests *= kept;
        self.baseline_faults *= kept;
    }

    pub fn miss_ratio(&self, size: f32) -> f32 {
        let above = self.points.partition_point(|point| point.0 <= size);
        match (self.points.get(above.wrapping_sub(1)), self.points.get(above)) {
            (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (size - a.0) / (b.0 - a.0),
            (last, _) => last.map_or(0.0, |point| point.1),
        }
    }
}
