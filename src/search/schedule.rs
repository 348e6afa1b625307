//! The settings of one search: acceptance rule, temperatures and move weights.

use std::fmt;

/// The rule that decides whether a losing move is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// Simulated annealing: a loss `d` passes with probability `exp(-d / temperature)`.
    #[default]
    Annealing,
    /// Threshold accepting: a loss passes if it is at most the temperature.
    Threshold,
    /// Late acceptance: a state passes if it is no worse than the one so many moves ago.
    Late(usize),
    /// Hill climbing: no loss passes.
    HillClimbing,
}

/// How the temperature goes from its start to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cooling {
    /// By equal factors.
    #[default]
    Geometric,
    /// By equal steps.
    Linear,
}

/// What a search does when it has stalled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnStall {
    /// It ends, and leaves the rest of the budget to what follows.
    #[default]
    Stop,
    /// Its temperature curve starts over, and takes the rest of the budget.
    Reheat,
}

/// The temperatures of a search, in units of cost. [`Schedule::between`] pins them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Temperatures {
    /// The first.
    pub start: f64,
    /// The last.
    pub end: f64,
    /// Whether the search found one or both itself.
    pub are_automatic: bool,
}

/// A temperature that is negative, infinite or not a number.
#[derive(Clone, Copy, Debug)]
pub struct BadTemperature(f64);

impl fmt::Display for BadTemperature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected a finite temperature of at least 0, found {}", self.0)
    }
}

impl std::error::Error for BadTemperature {}

/// How to search. The default is geometric annealing at automatic temperatures.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The rule for losing moves.
    pub acceptance: Acceptance,
    /// The shape of the temperature curve.
    #[cfg(not(unused = "any_temperature"))]
    pub cooling: Cooling,
    /// The first temperature, in units of cost. `None` takes it from a pilot run.
    #[cfg(not(unused = "any_temperature"))]
    pub start_temperature: Option<f64>,
    /// The last temperature. `None` takes it from a pilot run.
    #[cfg(not(unused = "any_temperature"))]
    pub end_temperature: Option<f64>,
    /// How many times the curve starts over. The cycles are equally long.
    #[cfg(not(unused = "reheats"))]
    pub reheats: u32,
    /// How often each kind of move is tried, relative to the others. A missing weight is 1.
    pub weights: Vec<f64>,
    /// Whether to shift the weights toward the kinds that gain most per unit of work.
    #[cfg(not(unused = "adapt_weights"))]
    pub adapt_weights: bool,
    /// After so many moves with no new best and no further fall of the cost, the search has
    /// stalled. With 0, it never has.
    #[cfg(not(unused = "stall_moves"))]
    pub stall_moves: u64,
    /// What it does then.
    #[cfg(not(all(unused = "stall_moves", unused = "on_stall")))]
    pub on_stall: OnStall,
    /// If it has any, the temperatures at even steps of the progress.
    pub(super) curve: Vec<f64>,
}

#[cfg(not(unused = "any_temperature"))]
impl Schedule {
    /// Geometric annealing from `start` to `end`.
    ///
    /// # Panics
    /// If [`validate`](Self::validate) refuses one of them.
    #[track_caller]
    pub fn between(start: f64, end: f64) -> Self {
        let schedule =
            Self { start_temperature: Some(start), end_temperature: Some(end), ..Self::default() };
        schedule.assert_valid();
        schedule
    }

    /// Fails at a temperature that is negative, infinite or not a number.
    pub fn validate(&self) -> Result<(), BadTemperature> {
        let mut given = self.start_temperature.into_iter().chain(self.end_temperature);
        match given.find(|temperature| !(0.0..f64::INFINITY).contains(temperature)) {
            Some(temperature) => Err(BadTemperature(temperature)),
            None => Ok(()),
        }
    }

    #[track_caller]
    pub(super) fn assert_valid(&self) {
        if let Err(error) = self.validate() {
            panic!("{error}");
        }
    }

    /// A schedule that has one temperature, or a shape of its own, takes only its curve's ends.
    pub(super) fn fill_in_ends(&mut self) {
        let given = (self.start_temperature, self.end_temperature);
        let Some((start, end)) = self.ends() else { return };
        if given != (None, None) || self.cooling != Cooling::Geometric {
            self.curve.clear();
            let start = *self.start_temperature.get_or_insert(start.max(given.1.unwrap_or(0.0)));
            self.end_temperature.get_or_insert(end.min(start));
        }
    }

    fn temperature_between_ends(&self, progress: f64) -> f64 {
        let Some((start, end)) = self.ends() else {
            return 0.0;
        };
        match self.cooling {
            Cooling::Geometric if start > 0.0 && end > 0.0 => start * (end / start).powf(progress),
            // No factor leads to zero, so a curve with a zero in it is a line.
            _ => (start + (end - start) * progress).max(0.0),
        }
    }
}

impl Schedule {
    pub(super) fn needs_calibration(&self) -> bool {
        #[cfg(not(unused = "any_temperature"))]
        if self.start_temperature.is_some() && self.end_temperature.is_some() {
            return false;
        }
        matches!(self.acceptance, Acceptance::Annealing | Acceptance::Threshold)
    }

    /// The first and the last temperature, if it has any.
    pub(super) fn ends(&self) -> Option<(f64, f64)> {
        #[cfg(not(unused = "any_temperature"))]
        if self.curve.is_empty() {
            let has_temperature =
                matches!(self.acceptance, Acceptance::Annealing | Acceptance::Threshold);
            return self.start_temperature.zip(self.end_temperature).filter(|_| has_temperature);
        }
        // A curve's last part only quenches.
        Some((*self.curve.first()?, self.curve[self.curve.len() * 19 / 20]))
    }

    pub(super) fn temperature(&self, progress: f64) -> f64 {
        #[cfg(not(unused = "reheats"))]
        let progress = {
            let cycles = progress * (f64::from(self.reheats) + 1.0);
            cycles - cycles.floor().min(f64::from(self.reheats))
        };
        #[cfg(not(unused = "any_temperature"))]
        if self.curve.is_empty() {
            return self.temperature_between_ends(progress);
        }
        let step = (progress * self.curve.len() as f64) as usize;
        self.curve.get(step).or(self.curve.last()).map_or(0.0, |temperature| *temperature)
    }
}
