//! The automatic temperature curve, which corrects itself by the moves that pass.

use super::schedule::TemperatureHint;
use super::stats::MoveStats;

/// Losses that are this many times smaller than a temperature belong to another scale of cost.
pub(super) const SCALE_GAP: f64 = 16.0;
/// How many times in a run the curve is checked.
const CHECKS: f64 = 100.0;
/// A check that finds it too hot lowers it by this factor.
const CORRECTION: f64 = 0.7;
/// It takes this many losses to tell their size.
const FEWEST_LOSSES: u64 = 5;
/// The last temperature stays at least this many times below the first.
const NARROWEST_RANGE: f64 = 4.0;
/// In this last share of the run, the curve bends down to zero.
const QUENCH_SHARE: f64 = 0.2;

/// Geometric cooling, whose hot part is cut short when it proves useless.
#[derive(Clone)]
pub(super) struct Thermostat {
    start: f64,
    end: f64,
    /// The progress and the temperature of the latest correction. The curve goes through them.
    corrected: (f64, f64),
    /// How much further the moves may raise the cost.
    headroom: f64,
    /// The number of the latest check, and what the moves have done since.
    check: u32,
    unchecked: MoveStats,
}

impl Thermostat {
    /// The run is too hot while its moves have raised the cost by more than `most_rise`.
    pub fn new(start: f64, end: f64, most_rise: f64) -> Self {
        Self {
            start,
            end: end.min(start / NARROWEST_RANGE),
            corrected: (0.0, start),
            headroom: most_rise,
            check: 0,
            unchecked: MoveStats::default(),
        }
    }

    /// That of a hint that names both temperatures.
    pub fn hinted(hint: TemperatureHint) -> Option<Self> {
        let TemperatureHint::Between(start, end) = hint else { return None };
        let is_usable = |number: f64| (0.0..f64::INFINITY).contains(&number);
        (is_usable(start) && is_usable(end)).then(|| Self::new(start, end, f64::INFINITY))
    }

    /// The ends of the geometric curve as it now stands.
    pub fn ends(&self) -> (f64, f64) {
        (self.geometric(0.0), self.end)
    }

    pub fn at(&self, progress: f64) -> f64 {
        self.geometric(progress) * ((1.0 - progress) / QUENCH_SHARE).min(1.0).powi(2)
    }

    fn geometric(&self, progress: f64) -> f64 {
        let (since, temperature) = self.corrected;
        if self.end == 0.0 {
            // No factor leads to zero, so the quench alone cools.
            return temperature;
        }
        let exponent = (progress - since) / (1.0 - since);
        (temperature * (self.end / temperature).powf(exponent)).min(self.start)
    }

    /// Takes note of a round, in which the walk had one of `states` states.
    ///
    /// It goes by the moves' deltas and not by the cost, which a change of the penalties shifts.
    pub fn observe(&mut self, progress: f64, round: &MoveStats, states: f64) {
        self.unchecked.add(round);
        let check = (progress * CHECKS) as u32;
        if std::mem::replace(&mut self.check, check) == check || progress > 1.0 - QUENCH_SHARE {
            return;
        }
        let MoveStats { gain, loss, losses, .. } = std::mem::take(&mut self.unchecked);
        self.headroom += (gain - loss) / states;
        let (temperature, mean_loss) = (self.geometric(progress), loss / losses as f64);
        if losses >= FEWEST_LOSSES && 2.0 * SCALE_GAP * mean_loss < temperature {
            // A large penalty is settled, and the other costs are not being annealed at all.
            self.corrected = (progress, temperature / NARROWEST_RANGE);
            self.end = self.end.min(mean_loss / NARROWEST_RANGE.powi(2));
        } else if self.headroom < 0.0 && temperature > NARROWEST_RANGE * self.end {
            self.corrected = (progress, CORRECTION * temperature);
        }
    }
}
