//! Which of two results on one case is better, and by how much.

use serde::{Deserialize, Serialize};

/// The score of a result of 0, where a lower result is better.
const SCORE_OF_ZERO: f64 = 1e9;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::tools) enum Ranking {
    #[default]
    HighScore,
    LowResult,
}

impl Ranking {
    /// A minimising problem needs points that fall as its result rises. If it has none, and gives
    /// its cost as its score, then the result must decide. `figures` are results with their scores.
    pub fn of(minimises: bool, mut figures: impl Iterator<Item = (f64, f64)>) -> Self {
        let is_cost = |(result, score): (f64, f64)| {
            result != 0.0 && (score == result || score == score_of_cost(result))
        };
        if minimises && figures.any(is_cost) { Self::LowResult } else { Self::HighScore }
    }

    /// By how much `new` is better than `old`. `None` is a failure, which counts as a score of 0
    /// or as twice the other's cost, and never as the better of the two.
    pub fn lead(self, new: Option<f64>, old: Option<f64>) -> f64 {
        let failure =
            |other: f64| if self == Self::LowResult { other.abs().max(1.0) } else { other.abs() };
        match (new, old) {
            (Some(new), Some(old)) if self == Self::LowResult => old - new,
            (Some(new), Some(old)) => new - old,
            (Some(new), None) => failure(new),
            (None, Some(old)) => -failure(old),
            (None, None) => 0.0,
        }
    }

    /// The same as a share of the better of the two, so that every case weighs alike.
    pub fn relative_lead(self, new: Option<f64>, old: Option<f64>) -> f64 {
        let best = self.best(new.into_iter().chain(old));
        relative(new, best) - relative(old, best)
    }

    pub fn best(self, values: impl Iterator<Item = f64>) -> Option<f64> {
        values.reduce(if self == Self::LowResult { f64::min } else { f64::max })
    }
}

/// From 0 to 1. For positive values it is the smaller over the greater, as contests have it.
pub(in crate::tools) fn relative(value: Option<f64>, best: Option<f64>) -> f64 {
    match value.zip(best) {
        Some((value, best)) if value == best => 1.0,
        Some((value, best)) => (1.0 - (value - best).abs() / value.abs().max(best.abs())).max(0.0),
        None => 0.0,
    }
}

/// Points for a cost: above 0, and higher for a lower cost.
pub(super) fn score_of_cost(cost: f64) -> f64 {
    SCORE_OF_ZERO * if cost >= 0.0 { 1.0 / (1.0 + cost) } else { 1.0 - cost }
}
