//! The temperature as a function of the progress.

use super::schedule::{Cooling, Schedule};
use super::thermostat::Thermostat;

#[derive(Clone)]
pub(super) enum Curve {
    Geometric(f64, f64),
    Linear(f64, f64),
    Corrected(Thermostat),
}

impl Curve {
    pub fn constant(temperature: f64) -> Self {
        Self::Linear(temperature, temperature)
    }

    pub fn between(start: f64, end: f64, cooling: Cooling) -> Self {
        // No factor leads to zero, so a curve with a zero in it is a line.
        if cooling == Cooling::Geometric && start > 0.0 && end > 0.0 {
            Self::Geometric(start, end)
        } else {
            Self::Linear(start, end)
        }
    }

    /// This automatic curve, or only its ends if the schedule has a temperature or a shape of its own.
    pub fn completing(self, schedule: &Schedule) -> Self {
        let (start, end) = (schedule.start_temperature, schedule.end_temperature);
        if start.is_none() && end.is_none() && schedule.cooling == Cooling::Geometric {
            return self;
        }
        let (own_start, own_end) = self.ends();
        let start = start.unwrap_or(own_start.max(end.unwrap_or(0.0)));
        Self::between(start, end.unwrap_or(own_end.min(start)), schedule.cooling)
    }

    /// The first and the last temperature.
    pub fn ends(&self) -> (f64, f64) {
        match self {
            Self::Geometric(start, end) | Self::Linear(start, end) => (*start, *end),
            Self::Corrected(thermostat) => thermostat.ends(),
        }
    }

    pub fn at(&self, progress: f64) -> f64 {
        match self {
            Self::Geometric(start, end) => start * (end / start).powf(progress),
            Self::Linear(start, end) if start == end => *start,
            Self::Linear(start, end) => (start + (end - start) * progress).max(0.0),
            Self::Corrected(thermostat) => thermostat.at(progress),
        }
    }
}

/// How far along its curve a search is that goes through it `reheats + 1` times.
pub(super) fn within_cycle(progress: f64, reheats: u32) -> f64 {
    let cycles = progress * (f64::from(reheats) + 1.0);
    cycles - cycles.floor().min(f64::from(reheats))
}
