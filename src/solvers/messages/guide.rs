//! The smoothed score that moves are chosen by. The exact score then accepts or rejects them.
//!
//! Lateness rises gradually around the deadline instead of at once. Its slope gives delay a price.

use super::Params;
use super::kernels::{self, CHUNK};
use super::lane::Lane;

/// The smoothed score at one point of the search.
#[derive(Clone, Copy, Default)]
pub struct Guide {
    /// Lateness goes from 0 to 1 as the slack falls from `centre + width` to `centre - width`.
    pub centre: i32,
    pub width: i32,
    /// What it costs to join a block of one message. It is less for larger blocks.
    pub small_block: f32,
    /// The size of the random costs that keep the choices varied.
    pub noise: f32,
}

impl Guide {
    pub fn at(progress: f64, params: &Params, mean_time: f32) -> Self {
        let progress = progress as f32;
        let [start, end] = params.smoothing;
        let width = (mean_time * start * (end / start).powf(progress.powf(params.patience)))
            .clamp(1.0, 1e7);
        Self {
            centre: (width * params.margin) as i32,
            width: width as i32,
            small_block: params.small_block * (1.0 - progress).sqrt(),
            noise: params.noise * (1.0 - progress),
        }
    }

    /// The least slack with no lateness at all.
    #[inline]
    pub fn safe_slack(&self) -> i32 {
        self.centre + self.width
    }

    #[inline]
    pub fn lateness(&self, slack: i32) -> f32 {
        let x = ((self.centre - slack) as f32 / self.width as f32).clamp(-1.0, 1.0);
        0.5 + x - 0.5 * x * x.abs()
    }

    /// The cost of joining a block of `size`, or of opening one if that is 0.
    #[inline]
    pub fn block_cost(&self, size: usize) -> f32 {
        if size == 0 { 1.0 } else { self.small_block / size as f32 }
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
    pub fn refresh(&mut self, lane: &Lane, guide: &Guide) {
        if std::mem::replace(&mut self.is_fresh, true) {
            return;
        }
        let chunks = lane.len().div_ceil(CHUNK);
        self.by_chunk.resize(chunks + 2, 0.0);
        kernels::crowding(&lane.slacks, guide.centre, guide.width, &mut self.by_chunk[..chunks]);
        self.by_chunk[chunks..].fill(0.0);
        let (scale, mut later) = ((guide.width as f32).powi(-2), 0.0);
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
