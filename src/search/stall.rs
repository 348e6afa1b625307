//! Noticing that a search has stopped getting anywhere.

/// A search has stalled if it finds no new best, and no new low since its cost was highest.
/// The second half keeps a run that is still cooling from a good start from looking stalled.
pub(super) struct Stall {
    /// These three are signed as losses.
    best: f64,
    highest: f64,
    lowest: f64,
    /// The count of moves when one of them last changed.
    since: u64,
}

impl Stall {
    pub const NONE: Self =
        Self { best: f64::INFINITY, highest: f64::NEG_INFINITY, lowest: f64::INFINITY, since: 0 };

    /// How many moves it has lasted, given the costs after `moves` moves in all.
    pub fn length(&mut self, current: f64, best: f64, moves: u64) -> u64 {
        if current > self.highest || current < self.lowest || best < self.best {
            self.lowest = if current > self.highest { current } else { self.lowest.min(current) };
            (self.highest, self.best, self.since) = (self.highest.max(current), best, moves);
        }
        moves - self.since
    }
}
