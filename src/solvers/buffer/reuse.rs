//! How often the pages of one class have come back, at each age.

use super::ages::{BINS, bin_of};

/// What has faded below this is set to zero, since tiny floats are slow.
const NEGLIGIBLE: f32 = 1e-6;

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
                *own = if *own > NEGLIGIBLE { *own * kept } else { 0.0 } + other;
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
    /// The same observations, remembered for long and for a short while.
    pub lasting: Tally,
    pub recent: Tally,
    pub is_used: bool,
}

impl ReuseStats {
    pub const EMPTY: Self = Self {
        new: Tally::EMPTY,
        passages: [0.0; BINS],
        lasting: Tally::EMPTY,
        recent: Tally::EMPTY,
        is_used: false,
    };

    /// Notes that `pages` pages have waited from one age to another.
    #[inline]
    pub fn note_wait(&mut self, from: u32, to: u32, pages: f32) {
        self.pass(bin_of(from), -pages);
        self.pass(bin_of(to), pages);
    }

    /// The same, and that they came back then, which uses up their whole chance in that bin.
    #[inline]
    pub fn note_return(&mut self, from: u32, to: u32, pages: f32) {
        let bin = bin_of(to).0;
        self.new.returns[bin] += pages;
        self.pass(bin_of(from), -pages);
        self.pass((bin, 1.0), pages);
    }

    #[inline]
    fn pass(&mut self, (bin, part): (usize, f32), pages: f32) {
        self.passages[bin] += pages;
        self.new.chances[bin] += pages * part;
        self.is_used = true;
    }

    /// Moves what is new into both memories, which keep these shares of each bin in use.
    pub fn remember(&mut self, lasting_share: &[f32], recent_share: &[f32]) {
        let mut beyond = 0.0;
        for bin in (0..lasting_share.len()).rev() {
            self.new.chances[bin] += beyond;
            beyond += std::mem::take(&mut self.passages[bin]);
        }
        self.lasting.fade_and_add(lasting_share, &self.new);
        self.recent.fade_and_add(recent_share, &self.new);
        self.new = Tally::EMPTY;
    }
}
