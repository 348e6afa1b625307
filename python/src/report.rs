//! What every model tells of its outcome, as a dict.

use lehr::models::{Solved, Status};
use pyo3::prelude::*;
use std::collections::BTreeMap;

#[derive(IntoPyObject)]
pub struct Report {
    pub status: &'static str,
    pub cost: f64,
    pub bound: Option<f64>,
    pub costs: BTreeMap<String, f64>,
    /// Each rule's name, its amount, its items, and its sum.
    pub broken: Vec<(String, f64, Vec<usize>, Option<usize>)>,
    pub phases: Vec<Phase>,
    pub warnings: Vec<String>,
}

/// Its name, its seconds, its moves, and its first and last temperature.
type Phase = (&'static str, f64, u64, Option<(f64, f64)>);

impl Report {
    pub fn of(outcome: &impl Solved) -> Self {
        let phases = outcome.statistics().phases.iter();
        Self {
            status: match outcome.status() {
                Status::Optimal => "optimal",
                Status::Valid => "valid",
                _ => "invalid",
            },
            cost: outcome.cost(),
            bound: outcome.bound(),
            costs: outcome.costs_by_rule(),
            broken: outcome
                .broken()
                .into_iter()
                .map(|it| (it.name, it.amount, it.items, it.sum))
                .collect(),
            phases: phases
                .map(|it| {
                    (
                        it.name,
                        it.time.as_secs_f64(),
                        it.moves,
                        it.temperatures.map(|it| (it.start, it.end)),
                    )
                })
                .collect(),
            warnings: outcome.statistics().warnings.clone(),
        }
    }
}
