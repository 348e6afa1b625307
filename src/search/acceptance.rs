//! Every acceptance rule, reduced to one number per move: the loss that it will tolerate.

use super::rng::Rng;
use super::schedule::Acceptance;
use std::sync::LazyLock;

const TABLE_LEN: usize = 8192;

/// The quantiles of `-ln(uniform)` in a random order, so that no move takes a logarithm.
static EXPONENTIAL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut table: Vec<f32> =
        (0..TABLE_LEN).map(|i| -((i as f32 + 0.5) / TABLE_LEN as f32).ln()).collect();
    Rng::new(0).shuffle(&mut table);
    // Twice over, so that a batch can start anywhere without wrapping round.
    table.repeat(2)
});
static CONSTANT: [f32; TABLE_LEN] = [1.0; TABLE_LEN];

/// The factors by which the temperature becomes a tolerance, for `count` moves.
pub(super) fn factors(rule: Acceptance, count: usize, rng: &mut Rng) -> &'static [f32] {
    match rule {
        Acceptance::Annealing => &EXPONENTIAL[rng.below(TABLE_LEN)..][..count],
        _ => &CONSTANT[..count],
    }
}

/// The earlier costs that late acceptance compares with, each signed as a loss.
pub(super) struct History {
    losses: Vec<f64>,
    oldest: usize,
}

impl History {
    pub fn new(rule: Acceptance, current: f64) -> Option<Self> {
        let Acceptance::Late(length) = rule else { return None };
        Some(Self { losses: vec![current; length.max(1)], oldest: 0 })
    }

    /// Records the current cost and returns the tolerance for the next move.
    ///
    /// An entry only ever falls, and a move must beat it outright. Otherwise small integer costs
    /// would bounce off the same ceiling for ever.
    #[cold]
    pub fn advance(&mut self, current: f64) -> f64 {
        let then = self.losses[self.oldest];
        self.losses[self.oldest] = then.min(current);
        self.oldest = if self.oldest + 1 == self.losses.len() { 0 } else { self.oldest + 1 };
        ((then - current) * (1.0 - f64::EPSILON)).max(0.0)
    }
}
