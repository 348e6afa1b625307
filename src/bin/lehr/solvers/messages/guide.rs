//! The smoothed score that moves are chosen by. The exact score then accepts or rejects them.
//!
//! Lateness rises gradually around the deadline instead of at once. Its slope gives delay a price.
//! The smoothing narrows during the search, as in Gu and Huang's search space smoothing (1994).

use super::Params;
use super::jobs::Jobs;
use super::kernels::{self, CHUNK};
use super::timetable::Timetable;

/// The smoothing is set for a core that runs this many messages for each one of a user.
/// With fewer it narrows in proportion, down to the second figure, and then only as the root.
const USUAL_SPACING: f32 = 300.0;
const NARROW: f32 = 0.4;
/// Beyond this, sums over a chunk would overflow.
const WIDEST: f32 = 1e7;
/// The cost of a small block is set for blocks of this mean size, and grows as its root.
const USUAL_BLOCK: f32 = 7.0;
/// Joining a block is always cheaper than opening one.
const HIGHEST_BLOCK_COST: f32 = 0.85;
/// Larger blocks cost the same as the last of these.
const BLOCK_SIZES: usize = 32;
/// A block's cost falls as its size to this power.
const SIZE_POWER: f32 = 0.62;
/// That cost and the noise fade as the share of the time left to these powers.
const BLOCK_FADE: f32 = 0.8;
const NOISE_FADE: f32 = 1.4;
/// At first lateness counts this much more than it does, since it is harder to repair later.
const EARLY_LATENESS: f32 = 0.38;

/// The smoothed score at one point of the search.
#[derive(Clone, Copy)]
pub struct Guide {
    /// Lateness sets in as the slack falls from `centre + width` to `centre - width`.
    pub centre: i32,
    pub width: i32,
    per_width: f32,
    /// What a message costs that is clearly late.
    pub late: f32,
    /// By size. Small blocks cost more, so that they die out.
    block_costs: [f32; BLOCK_SIZES],
    /// The size of the random costs that keep the choices varied.
    pub noise: f32,
}

impl Guide {
    pub fn at(progress: f32, params: &Params, jobs: &Jobs, mean_block: f32) -> Self {
        let ([start, end], left) = (params.smoothing, 1.0 - progress);
        let spacing = (jobs.core_len / jobs.chain_len / USUAL_SPACING).min(1.0);
        let narrowing = spacing.max(spacing.sqrt().min(NARROW));
        let smoothing = narrowing * start * (end / start).powf(progress.powf(params.patience));
        let width = (jobs.mean_time * smoothing).clamp(1.0, WIDEST).floor();
        let single = left.powf(BLOCK_FADE)
            * (params.small_block * (mean_block / USUAL_BLOCK).sqrt()).min(HIGHEST_BLOCK_COST);
        Self {
            centre: (width * params.margin) as i32,
            width: width as i32,
            per_width: 1.0 / width,
            late: 1.0 + EARLY_LATENESS * left,
            block_costs: std::array::from_fn(|size| {
                if size == 0 { 1.0 } else { single / (size as f32).powf(SIZE_POWER) }
            }),
            noise: params.noise * left.powf(NOISE_FADE),
        }
    }

    /// The least slack with no lateness at all.
    #[inline]
    pub fn safe_slack(&self) -> i32 {
        self.centre + self.width
    }

    #[inline]
    pub fn lateness(&self, slack: i32) -> f32 {
        let x = ((self.centre - slack) as f32 * self.per_width).clamp(-1.0, 1.0);
        self.late * (0.5 + x - 0.5 * x * x.abs())
    }

    /// The cost of joining a block of `size`, or of opening one if that is 0.
    #[inline]
    pub fn block_cost(&self, size: usize) -> f32 {
        self.block_costs[size.min(BLOCK_SIZES - 1)]
    }
}

/// What a unit of delay costs the messages after each gap of one core.
#[derive(Clone, Default)]
pub struct DelayPrices {
    /// The price at the start of each chunk, and a last one of 0.
    by_chunk: Vec<f32>,
    pub is_fresh: bool,
}

impl DelayPrices {
    pub fn refresh(&mut self, timetable: &Timetable, guide: &Guide) {
        if std::mem::replace(&mut self.is_fresh, true) {
            return;
        }
        let chunks = timetable.len().div_ceil(CHUNK);
        self.by_chunk.resize(chunks + 2, 0.0);
        kernels::crowding(
            &timetable.slacks,
            guide.centre,
            guide.width,
            &mut self.by_chunk[..chunks],
        );
        self.by_chunk[chunks..].fill(0.0);
        let (scale, mut later) = (guide.late * guide.per_width.powi(2), 0.0);
        for price in self.by_chunk.iter_mut().rev() {
            later += *price;
            *price = later * scale;
        }
    }

    #[inline]
    pub fn at(&self, gap: usize) -> f32 {
        let (here, next) = (self.by_chunk[gap / CHUNK], self.by_chunk[gap / CHUNK + 1]);
        here + (next - here) * ((gap % CHUNK) as f32 * (1.0 / CHUNK as f32))
    }
}
