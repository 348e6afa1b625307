//! How the trials of a study compare.

use super::journal::{Study, Trial};
use crate::tools::bench::ranking::{self, Ranking};
use crate::tools::bench::{estimate, mean};
use statrs::distribution::ContinuousCDF;

/// A candidate is dropped when one that is as good as the leader would be so far behind only this
/// often: after two cases, and after more.
const DROPPING_CHANCES: [f64; 2] = [0.04, 0.08];

/// Turns what a trial got on each case into a merit, of which more is better.
pub(super) struct Objective {
    pub ranking: Ranking,
    is_relative: bool,
    /// For each case, the current config's value and the best of any trial.
    current: Vec<Option<f64>>,
    best_known: Vec<Option<f64>>,
    /// Each trial's mean merit. For one that was dropped, it is an estimate.
    pub values: Vec<f64>,
    /// The best trial that met all cases; of equals, the first.
    pub leader: Option<usize>,
}

impl Objective {
    pub fn of(study: &Study, minimises: bool, trials: &[Trial]) -> Self {
        let ranking = Ranking::of(minimises, trials.iter().flat_map(Trial::figures).flatten());
        let outcomes: Vec<_> = trials.iter().map(|trial| trial.outcomes(ranking)).collect();
        let current = outcomes.first().cloned().unwrap_or_default();
        let best_known = (0..current.len())
            .map(|case| ranking.best(outcomes.iter().filter_map(|trial| *trial.get(case)?)))
            .collect();
        let mut objective = Self {
            ranking,
            is_relative: study.relative,
            current,
            best_known,
            values: Vec::new(),
            leader: None,
        };

        let merits: Vec<Vec<f64>> = trials.iter().map(|trial| objective.merits(trial)).collect();
        let means: Vec<f64> = merits.iter().map(|merits| mean(merits.iter().copied())).collect();
        let finished = (0..trials.len()).rev().filter(|&trial| !trials[trial].dropped);
        objective.leader = finished.max_by(|&a, &b| means[a].total_cmp(&means[b]));
        let leader = objective.leader.unwrap_or(0);
        let behind = |trial: usize| {
            mean(merits[trial].iter().zip(&merits[leader]).map(|(own, best)| own - best))
        };
        let value = |trial: usize| {
            if trials[trial].dropped {
                means[leader] + behind(trial).min(0.0)
            } else {
                means[trial]
            }
        };
        // Nothing is known of a trial that was killed, but the sampler should not go there again.
        let worst = (0..trials.len()).map(value).fold(f64::INFINITY, f64::min);
        objective.values = (0..trials.len())
            .map(|trial| if trials[trial].killed.is_some() { worst } else { value(trial) })
            .collect();
        objective
    }

    pub fn merits(&self, trial: &Trial) -> Vec<f64> {
        let merit = |(case, value): (usize, Option<f64>)| {
            let current = self.current.get(case).copied().flatten();
            if self.is_relative {
                let known = self.best_known.get(case).copied().flatten();
                return ranking::relative(value, self.ranking.best(known.into_iter().chain(value)));
            }
            let sign = if self.ranking == Ranking::LowResult { -1.0 } else { 1.0 };
            value
                .map_or(sign * current.unwrap_or(0.0) + self.ranking.lead(None, current), |value| {
                    sign * value
                })
        };
        trial.outcomes(self.ranking).into_iter().enumerate().map(merit).collect()
    }

    /// By how much `new` is better than `old` on a case that no trial has met.
    pub fn lead(&self, new: Option<f64>, old: Option<f64>) -> f64 {
        if self.is_relative {
            self.ranking.relative_lead(new, old)
        } else {
            self.ranking.lead(new, old)
        }
    }

    /// What a mean merit is called, and its sign as people read it.
    pub fn unit(&self) -> (&'static str, f64) {
        match self.ranking {
            _ if self.is_relative => ("mean relative score", 1.0),
            Ranking::LowResult => ("mean result", -1.0),
            Ranking::HighScore => ("mean score", 1.0),
        }
    }
}

/// Whether a candidate with these leads over the leader is not worth its other cases.
pub(super) fn is_clear_loser(leads: &[f64]) -> bool {
    let Some((centre, error, t)) = estimate(leads) else { return false };
    // Two equal leads say nothing of their spread.
    let is_known = leads.len() > 2 || error > 0.0;
    is_known
        && centre + t.inverse_cdf(1.0 - DROPPING_CHANCES[usize::from(leads.len() > 2)]) * error
            < 0.0
}

#[test]
fn dropping_spares_better_candidates_and_saves_most_of_the_worse_ones_runs() {
    const CANDIDATES: usize = 2000;
    let rng = &mut crate::Rng::new(1);
    // How many are dropped, and the share of all runs that is made.
    let mut simulate = |cases: usize, lead: f64, step: f64| {
        let (mut dropped, mut runs) = (0, 0);
        for _ in 0..CANDIDATES {
            let leads: Vec<f64> =
                (0..cases).map(|_| (rng.normal(lead, 1.0) / step).round() * step).collect();
            let stop = (1..cases).find(|&count| is_clear_loser(&leads[..count]));
            (dropped, runs) = (dropped + usize::from(stop.is_some()), runs + stop.unwrap_or(cases));
        }
        (dropped as f64 / CANDIDATES as f64, runs as f64 / (CANDIDATES * cases) as f64)
    };
    for (cases, step) in [(6, 1e-9), (20, 1e-9), (20, 1.0), (40, 1e-9)] {
        let lost = simulate(cases, 0.5, step).0;
        assert!(lost < 0.07, "{lost} of the better ones at {cases} cases");
    }
    assert!(simulate(20, 0.5 / 2f64.sqrt(), 1e-9).0 < 0.1);
    assert!(simulate(20, -1.0, 1e-9).1 < 0.25 && simulate(20, -3.0, 1e-9).1 < 0.15);
}
