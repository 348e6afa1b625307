//! A plan, and what makes one better than another.

use super::cluster::{Cluster, Faults};

/// Peaks that are closer than this are the same.
pub const PEAK_PRECISION: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Goal {
    /// The fewest hosts in use, then the fewest steps
    Consolidate,
    /// The lowest peak share of any resource on any host, then the fewest steps
    Balance,
}

impl Goal {
    /// The figure that the goal wants low.
    pub fn level(self, cluster: &Cluster) -> f64 {
        match self {
            Self::Consolidate => cluster.hosts_in_use() as f64,
            Self::Balance => cluster.peak(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub vm: u32,
    pub from: u32,
    pub to: u32,
}

pub struct Plan<'a> {
    pub steps: Vec<Step>,
    pub end: Cluster<'a>,
    pub faults: Faults,
    pub level: f64,
}

impl<'a> Plan<'a> {
    pub fn new(steps: Vec<Step>, end: Cluster<'a>, goal: Goal) -> Self {
        Self { faults: end.all_faults(), level: goal.level(&end), steps, end }
    }

    pub fn reaches(&self, level: f64) -> bool {
        self.level <= level + PEAK_PRECISION
    }

    /// The rules come first, then the goal, and then the number of steps.
    pub fn beats(&self, other: &Self) -> bool {
        let by_level = other.reaches(self.level).cmp(&self.reaches(other.level));
        self.faults
            .cmp(&other.faults)
            .then(by_level)
            .then(self.steps.len().cmp(&other.steps.len()))
            .is_lt()
    }
}
