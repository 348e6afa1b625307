//! When a search opens another server, and when it gives up. Times are shares of its budget.

/// Each server that a sweep opens makes it much easier, so it waits less for the next.
const OPENING_DECAY: f64 = 0.4;
/// A closing may take this many times as long as all closings before it.
const CLOSING_GROWTH: f64 = 6.0;

#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// How long a sweep may spend on overload before it opens the next server.
    per_opening: f64,
    /// How long the first closing may take.
    first_closing: f64,
    now: f64,
    /// The time spent on overload since the last opening.
    repairing: f64,
    /// When the packing was first valid, and when last.
    valid: Option<(f64, f64)>,
}

impl Pace {
    pub fn new(per_opening: f64, first_closing: f64) -> Self {
        Self { per_opening, first_closing, ..Self::default() }
    }

    pub fn advance(&mut self, now: f64, has_overload: bool) {
        if has_overload {
            self.repairing += (now - self.now).max(0.0);
        }
        self.now = now;
    }

    pub fn wants_opening(&self) -> bool {
        self.repairing > self.per_opening
    }

    pub fn note_opening(&mut self) {
        self.repairing = 0.0;
        self.per_opening *= OPENING_DECAY;
    }

    pub fn note_closing(&mut self) {
        self.valid = Some((self.valid.map_or(self.now, |(first, _)| first), self.now));
    }

    pub fn is_stuck(&self) -> bool {
        self.valid.is_some_and(|(first, last)| {
            self.now - last > self.first_closing + CLOSING_GROWTH * (last - first)
        })
    }
}
