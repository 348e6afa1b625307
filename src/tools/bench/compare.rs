//! Paired comparisons of scores.

use crate::tools::shared::entry::figure;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::fmt;

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::tools) struct Comparison {
    pub wins: usize,
    pub losses: usize,
    pub ties: usize,
    pub mean_difference: f64,
    /// The 95% confidence interval of the mean, by Student's t. One pair gives none.
    pub interval: Option<(f64, f64)>,
}

pub(in crate::tools) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    if count > 0.0 { sum / count } else { 0.0 }
}

impl Comparison {
    /// From each pair's new score less its old one.
    pub fn new(differences: &[f64]) -> Self {
        let count = |test: fn(f64) -> bool| {
            differences.iter().filter(|&&difference| test(difference)).count()
        };
        let (centre, freedom) = (mean(differences.iter().copied()), differences.len() as f64 - 1.0);
        let error = (mean(differences.iter().map(|difference| (difference - centre).powi(2)))
            / freedom)
            .sqrt();
        let reach = StudentsT::new(0.0, 1.0, freedom).ok().map(|t| t.inverse_cdf(0.975) * error);
        Self {
            wins: count(|difference| difference > 0.0),
            losses: count(|difference| difference < 0.0),
            ties: count(|difference| difference == 0.0),
            mean_difference: centre,
            interval: reach.map(|reach| (centre - reach, centre + reach)),
        }
    }

    pub fn is_clear_gain(&self) -> bool {
        self.interval.is_some_and(|(low, _)| low > 0.0)
    }

    pub fn is_clear_loss(&self) -> bool {
        self.interval.is_some_and(|(_, high)| high < 0.0)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { wins, losses, ties, mean_difference, interval } = self;
        write!(
            f,
            "wins {wins}, losses {losses}, ties {ties}; mean score difference {}",
            figure(*mean_difference)
        )?;
        let Some((low, high)) = interval else {
            return write!(f, "; one pair cannot tell it from noise");
        };
        let verdict = match (self.is_clear_gain(), self.is_clear_loss()) {
            (true, _) => "a real gain",
            (_, true) => "a real loss",
            _ => "within the noise",
        };
        write!(f, " (95% confidence interval {} to {}): {verdict}", figure(*low), figure(*high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // The mean is 2, the standard error √(2.5 / 5), and t at 4 degrees of freedom 2.776.
        let comparison = Comparison::new(&[0.0, 1.0, 2.0, 3.0, 4.0]);
        let (low, high) = comparison.interval.unwrap();
        assert!((low - 0.0368).abs() < 1e-3 && (high - 3.9632).abs() < 1e-3);
        assert_eq!((comparison.wins, comparison.ties), (4, 1));
        assert!(comparison.is_clear_gain());
        assert!(Comparison::new(&[1.0, -1.0]).to_string().ends_with("within the noise"));
        assert!(Comparison::new(&[5.0]).interval.is_none());
    }
}
