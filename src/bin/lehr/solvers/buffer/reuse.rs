//! How often the pages of one class have come back, at each age.

use super::ages::BINS;

/// What has faded below this is set to zero, since tiny floats are slow.
const NEGLIGIBLE: f32 = 1e-6;

#[inline]
pub fn faded(value: f32, kept: f32) -> f32 {
    if value.abs() > NEGLIGIBLE { value * kept } else { 0.0 }
}

/// By bin: the pages that came back at that age, and those that had the chance to.
#[derive(Clone)]
pub struct Tally {
    pub returns: [f32; BINS],
    pub chances: [f32; BINS],
}

impl Tally {
    pub const EMPTY: Self = Self { returns: [0.0; BINS], chances: [0.0; BINS] };

    /// Keeps the share `kept` of each bin, and adds `other`.
    pub fn fade_and_add(&mut self, kept: &[f32], other: &Self) {
        for (own, other) in
            [(&mut self.returns, &other.returns), (&mut self.chances, &other.chances)]
        {
            for ((own, other), kept) in own.iter_mut().zip(other).zip(kept) {
                *own = faded(*own, *kept) + other;
            }
        }
    }

    /// The chance of coming back within a bin, with `guess` counted as `weight` pages.
    #[inline]
    pub fn chance(&self, bin: usize, guess: f32, weight: f32) -> f32 {
        (self.returns[bin] + weight * guess) / (self.chances[bin] + weight)
    }
}

#[derive(Clone)]
pub struct ReuseStats {
    /// Since the last update.
    new: Tally,
    /// Since then too: the pages that passed each bin less those that passed the next.
    passages: [f32; BINS],
    /// Before that, fading.
    pub remembered: Tally,
    pub is_used: bool,
}

impl ReuseStats {
    pub const EMPTY: Self =
        Self { new: Tally::EMPTY, passages: [0.0; BINS], remembered: Tally::EMPTY, is_used: false };

    /// Notes that `pages` pages have waited from one point of the bins to another, and that
    /// `returns` of them came back there.
    #[inline]
    pub fn note(&mut self, from: (usize, f32), to: (usize, f32), pages: f32, returns: f32) {
        self.new.returns[to.0] += returns;
        self.pass(from, -pages);
        self.pass(to, pages);
    }

    #[inline]
    fn pass(&mut self, (bin, part): (usize, f32), pages: f32) {
        self.passages[bin] += pages;
        self.new.chances[bin] += pages * part;
        self.is_used = true;
    }

    /// Moves what is new into the memory, which keeps these shares of each bin in use.
    pub fn remember(&mut self, kept: &[f32]) {
        let mut beyond = 0.0;
        for bin in (0..kept.len()).rev() {
            self.new.chances[bin] += beyond;
            beyond += std::mem::take(&mut self.passages[bin]);
        }
        self.remembered.fade_and_add(kept, &self.new);
        self.new = Tally::EMPTY;
    }
}
