//! What a solve did with its budget.

use crate::Temperatures;
use std::fmt;
use std::time::Duration;

/// Where the time of a solve went, and what the user should know of it.
///
/// As text, it has a line for each phase and for each warning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// In the order in which each first ran.
    pub phases: Vec<Phase>,
    /// Sentences on what kept the search from doing better.
    pub warnings: Vec<String>,
}

/// One part of a solve. If it ran several times, its figures are the sums.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Phase {
    /// Such as "construct" or "anneal". The names may change with the method.
    pub name: &'static str,
    /// The wall-clock time that it took.
    pub time: Duration,
    /// The moves that it tried, on all threads.
    pub moves: u64,
    /// The temperatures of its last search.
    pub temperatures: Option<Temperatures>,
}

impl Statistics {
    /// The time of all phases.
    pub fn time(&self) -> Duration {
        self.phases.iter().map(|phase| phase.time).sum()
    }

    /// The moves of all phases.
    pub fn moves(&self) -> u64 {
        self.phases.iter().map(|phase| phase.moves).sum()
    }

    pub(super) fn add(&mut self, phase: Phase) {
        match self.phases.iter_mut().find(|known| known.name == phase.name) {
            Some(known) => {
                known.time += phase.time;
                known.moves += phase.moves;
                known.temperatures = phase.temperatures.or(known.temperatures);
            }
            None => self.phases.push(phase),
        }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} moves in {:.1?}", self.moves(), self.time())?;
        for Phase { name, time, moves, temperatures } in &self.phases {
            write!(f, "\n{name}: {time:.1?}")?;
            if *moves > 0 {
                write!(f, ", {moves} moves")?;
            }
            if let Some(Temperatures { start, end, .. }) = temperatures {
                write!(f, ", temperatures {start:.2e} to {end:.2e}")?;
            }
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

/// The statistics within an answer. Two answers are equal however long each took.
#[derive(Clone, Debug, Default)]
pub(super) struct Attached(pub Statistics);

impl PartialEq for Attached {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
