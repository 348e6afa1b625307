//! The settings of one search: acceptance rule, temperatures and move weights.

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

/// How to search. The default is geometric annealing at automatic temperatures.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The rule for losing moves.
    pub acceptance: Acceptance,
    /// The shape of the temperature curve.
    pub cooling: Cooling,
    /// The first temperature, in units of cost. `None` takes it from the model's deltas.
    pub start_temperature: Option<f64>,
    /// The last temperature. `None` takes it from the model's deltas.
    pub end_temperature: Option<f64>,
    /// How many times the curve starts over. The cycles are equally long.
    pub reheats: u32,
    /// How often each kind of move is tried, relative to the others. A missing weight is 1.
    pub weights: Vec<f64>,
    /// Whether to shift the weights toward the kinds that gain most per unit of work.
    pub adapt_weights: bool,
}

impl Schedule {
    /// Geometric annealing from `start` to `end`.
    pub fn between(start: f64, end: f64) -> Self {
        Self { start_temperature: Some(start), end_temperature: Some(end), ..Self::default() }
    }

    pub(super) fn needs_calibration(&self) -> bool {
        matches!(self.acceptance, Acceptance::Annealing | Acceptance::Threshold)
            && (self.start_temperature.is_none() || self.end_temperature.is_none())
    }

    pub(super) fn temperature(&self, progress: f64) -> f64 {
        let (Acceptance::Annealing | Acceptance::Threshold, Some(start), Some(end)) =
            (self.acceptance, self.start_temperature, self.end_temperature)
        else {
            return 0.0;
        };
        let reheats = f64::from(self.reheats);
        let cycles = progress * (reheats + 1.0);
        let phase = cycles - cycles.floor().min(reheats);
        let temperature = match self.cooling {
            Cooling::Geometric if start > 0.0 && end > 0.0 => start * (end / start).powf(phase),
            // No factor leads to zero, so a curve with a zero in it is a line.
            _ => start + (end - start) * phase,
        };
        temperature.max(0.0)
    }
}
