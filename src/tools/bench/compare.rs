//! Paired comparisons, in which the case is the unit.

use crate::Rng;
use crate::tools::shared::entry::figure;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::collections::BTreeMap;
use std::fmt;

/// The chance that equal solvers are told apart. It is below 5%, since no test is exact for all data.
const FALSE_ALARMS: f64 = 0.04;
/// With fewer cases, no verdict is given.
const LEAST_CASES: usize = 3;
/// Up to the first count, even a clean sweep is too likely for a test by signs. From the second
/// on, Student's t is as good.
const SIGNS_HELP: (usize, usize) = (5, 500);
const SIGN_DRAWS: u32 = 4000;

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::tools) struct Comparison {
    pub wins: usize,
    pub losses: usize,
    pub ties: usize,
    /// Above 0, the new run is better.
    pub mean_difference: f64,
    /// The 95% confidence interval of the mean, by Student's t. It needs three cases.
    pub interval: Option<(f64, f64)>,
    /// Whether the difference is beyond what noise explains.
    #[serde(default)]
    pub is_real: bool,
    /// What makes the two runs less than comparable.
    #[serde(default)]
    pub caveats: Vec<String>,
    /// Whether each difference is a share of the better of its two values.
    #[serde(default)]
    pub is_relative: bool,
}

pub(in crate::tools) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    if count > 0.0 { sum / count } else { 0.0 }
}

/// The mean of some differences and its standard error, with Student's distribution for their ratio.
pub(in crate::tools) fn estimate(differences: &[f64]) -> Option<(f64, f64, StudentsT)> {
    let (centre, freedom) = (mean(differences.iter().copied()), differences.len() as f64 - 1.0);
    let variance = mean(differences.iter().map(|difference| (difference - centre).powi(2)));
    Some((centre, (variance / freedom).sqrt(), StudentsT::new(0.0, 1.0, freedom).ok()?))
}

impl Comparison {
    /// From each pair's lead, with the checksum of its case. The pairs of one case count once.
    pub fn new(leads: impl IntoIterator<Item = (u32, f64)>) -> Self {
        let mut by_case = BTreeMap::<u32, Vec<f64>>::new();
        for (case, lead) in leads {
            by_case.entry(case).or_default().push(lead);
        }
        let differences: Vec<f64> =
            by_case.values().map(|leads| mean(leads.iter().copied())).collect();
        let count = |test: fn(&&f64) -> bool| differences.iter().filter(test).count();
        let estimate = estimate(&differences).filter(|_| differences.len() >= LEAST_CASES);
        let is_real = estimate.is_some_and(|(centre, error, t)| {
            let is_far = centre.abs() > t.inverse_cdf(1.0 - FALSE_ALARMS / 2.0) * error;
            match differences.len() {
                // A few equal differences say nothing of their spread.
                few if few <= SIGNS_HELP.0 => is_far && error > 1e-9 * centre.abs(),
                some if some < SIGNS_HELP.1 => {
                    is_far && chance_by_signs(&differences) <= FALSE_ALARMS
                }
                _ => is_far,
            }
        });
        Self {
            wins: count(|difference| **difference > 0.0),
            losses: count(|difference| **difference < 0.0),
            ties: count(|difference| **difference == 0.0),
            mean_difference: mean(differences.iter().copied()),
            interval: estimate.map(|(centre, error, t)| {
                let reach = t.inverse_cdf(0.975) * error;
                (centre - reach, centre + reach)
            }),
            is_real,
            caveats: Vec::new(),
            is_relative: false,
        }
    }

    pub fn is_clear_gain(&self) -> bool {
        self.is_real && self.mean_difference > 0.0
    }
}

/// How often random signs give as large a sum. Between equal solvers each sign is a coin's toss,
/// whatever the scores' distribution.
fn chance_by_signs(differences: &[f64]) -> f64 {
    let (observed, mut rng) = (differences.iter().sum::<f64>().abs() * (1.0 - 1e-12), Rng::new(0));
    let mut draw =
        || differences.iter().map(|&it| if rng.bits() >> 63 == 0 { it } else { -it }).sum::<f64>();
    (0..SIGN_DRAWS).filter(|_| draw().abs() >= observed).count() as f64 / f64::from(SIGN_DRAWS)
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { wins, losses, ties, mean_difference, interval, .. } = self;
        let figure =
            |value: f64| if self.is_relative { figure(100.0 * value) + "%" } else { figure(value) };
        write!(
            f,
            "wins {wins}, losses {losses}, ties {ties}; mean gain {}",
            figure(*mean_difference)
        )?;
        let Some((low, high)) = *interval else {
            return write!(f, "; so few cases cannot tell it from noise");
        };
        let verdict = match self.is_real {
            true if *mean_difference > 0.0 => "a real gain",
            true => "a real loss",
            false if low > 0.0 || high < 0.0 => "too few cases to be sure",
            false => "within the noise",
        };
        write!(f, " (95% confidence interval {} to {}): {verdict}", figure(low), figure(high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(differences: &[f64]) -> Comparison {
        Comparison::new((0..).zip(differences.iter().copied()))
    }

    #[test]
    fn the_interval_is_students() {
        // The mean is 3, the standard error √(2.5 / 5), and t at 4 degrees of freedom 2.776.
        let comparison = of(&[1.0, 2.0, 3.0, 4.0, 5.0]);
        let (low, high) = comparison.interval.unwrap();
        assert!((low - 1.0368).abs() < 1e-3 && (high - 4.9632).abs() < 1e-3);
        assert!(comparison.is_clear_gain());
        assert!(of(&[1.0, -1.0, 0.0]).to_string().ends_with("within the noise"));
    }

    #[test]
    fn reruns_of_one_case_count_once() {
        let comparison = Comparison::new([(7, 0.2); 8]);
        assert!(comparison.wins == 1 && comparison.interval.is_none() && !comparison.is_real);
    }

    #[test]
    fn equal_solvers_are_seldom_told_apart_and_unequal_ones_are() {
        let scores: [fn(&mut Rng, usize) -> f64; 5] = [
            |rng, _| rng.normal(0.0, 1.0),
            |rng, _| rng.below(2) as f64,
            |rng, _| rng.below(2) as f64 + rng.unit() / 100.0,
            |rng, _| rng.unit(),
            |rng, case| rng.normal(0.0, 2.0).exp() * (1 + case * case) as f64,
        ];
        let rng = &mut Rng::new(1);
        for (score, cases) in scores
            .into_iter()
            .flat_map(|score| [1, 2, 3, 4, 5, 6, 8, 20].map(|cases| (score, cases)))
        {
            let mut alarm = || {
                of(&Vec::from_iter((0..cases).map(|case| score(rng, case) - score(rng, case))))
                    .is_real
            };
            let alarms = (0..3000).filter(|_| alarm()).count();
            assert!(alarms <= 150, "{alarms} of 3000 at {cases} cases");
        }
        let mut found = || of(&[(); 20].map(|()| rng.normal(1.0, 1.0))).is_clear_gain();
        assert!((0..200).filter(|_| found()).count() > 185);
    }
}
