//! Chooses the next candidate.

use super::journal::{Study, Trial};
use super::space::Range;
use crate::tools::shared::config::Values;
use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tpe::TpeOptimizerBuilder;

/// The trials that are drawn at random before TPE has something to learn from.
const RANDOM_TRIALS: usize = 10;
/// The share of the trials that TPE counts as good.
const GOOD_SHARE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Sampler {
    /// A tree-structured Parzen estimator
    Tpe,
    /// Uniform draws, to compare with
    Random,
}

impl Sampler {
    /// It depends on the study and its trials alone, so a resumed search goes on as it would have.
    /// The first candidate changes nothing: it is the current config.
    pub fn suggest(self, study: &Study, trials: &[Trial], merits: &[f64]) -> Result<Values> {
        let mut rng =
            Xoshiro256PlusPlus::seed_from_u64(study.seed.rotate_left(32) ^ trials.len() as u64);
        let mut values = Values::new();
        for (key, range) in study.space.0.iter().filter(|_| !trials.is_empty()) {
            let axis = range.axis();
            let point = if self == Self::Random || trials.len() < RANDOM_TRIALS {
                rng.random_range(axis)
            } else {
                let is_categorical = matches!(range, Range::Categorical { .. });
                let estimator = if is_categorical {
                    tpe::histogram_estimator()
                } else {
                    tpe::parzen_estimator()
                };
                let mut optimizer = TpeOptimizerBuilder::new()
                    .gamma(GOOD_SHARE)
                    .build(estimator, tpe::range(axis.start, axis.end)?)?;
                for (trial, merit) in trials.iter().zip(merits) {
                    optimizer.tell(trial.point(study, key).unwrap_or(f64::NAN), -merit)?;
                }
                optimizer.ask(&mut rng)?
            };
            values.insert(key.clone(), range.value_at(point));
        }
        Ok(values)
    }
}
