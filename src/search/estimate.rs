//! The first and the last temperature, from the sizes of a model's gains and losses.
//!
//! With ample time, a run starts at the mean loss of a random move, and ends well below the typical
//! gain of a descent. The further that descent was from its end, the colder the run, since it could
//! not repair what heat destroys. The constants were fitted on `benches/temperatures`.

use super::thermostat::Thermostat;

/// The typical gain is this quantile of a descent's gains.
const TYPICAL_QUANTILE: f64 = 0.4;
/// It is at least this share of the mean loss. With real numbers, a descent polishes without end.
const SMALLEST_GAIN: f64 = 0.003;
/// A start is good if its descent gains less than this share of what the heated copy's does.
const GOOD_START: f64 = 0.03;
/// It is annealed like any other if the copy gets within this share of its gain from it.
const WITHIN_REACH: f64 = 0.4;
/// The factors of the two temperatures.
const START_FACTOR: f64 = 0.24;
const END_FACTOR: f64 = 0.13;
/// The gains of an unfinished descent go on shrinking. Each doubling of its time multiplies them by
/// at least this, and the run has this many doublings for each unit of the late share of moves.
const LEAST_SHRINKAGE: f64 = 0.3;
const DOUBLINGS_TO_COME: f64 = 8.0;

/// The improving moves of one round.
#[derive(Clone, Copy)]
pub(super) struct Gains {
    pub count: f64,
    pub sum: f64,
}

/// What a run at temperature zero has shown.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    all: Gains,
    typical_gain: f64,
    /// The share of the gain that came in the second half. It is near 0 if there was ample time.
    late_share: f64,
    /// The expected size of the gains late in the run, as a share of the typical one.
    shrinkage: f64,
    /// The cost at the end, signed as a loss.
    pub cost: f64,
}

impl Descent {
    pub fn new(halves: [Vec<Gains>; 2], cost: f64) -> Self {
        let total = |rounds: &[Gains]| Gains {
            count: rounds.iter().map(|round| round.count).sum(),
            sum: rounds.iter().map(|round| round.sum).sum(),
        };
        let mut rounds = halves.concat();
        let (all, late) = (total(&rounds), total(&halves[1]));
        let mean = |gains: &Gains| gains.sum / gains.count;
        rounds.sort_unstable_by(|a, b| mean(a).total_cmp(&mean(b)));
        let mut smaller = 0.0;
        let typical = rounds.iter().find(|round| {
            smaller += round.count;
            smaller > TYPICAL_QUANTILE * all.count
        });
        let (late_share, shrinkage) = if late.count > 0.0 {
            let per_doubling = (mean(&late) / mean(&all)).clamp(LEAST_SHRINKAGE, 1.0);
            (late.sum / all.sum, per_doubling.powf(DOUBLINGS_TO_COME * late.count / all.count))
        } else {
            (0.0, 1.0)
        };
        let shrinkage = shrinkage.max(LEAST_SHRINKAGE.powi(2));
        Self { all, typical_gain: typical.map_or(0.0, mean), late_share, shrinkage, cost }
    }
}

/// `own` is the descent from the user's start. `mean_loss` is 0 if it is not known, and `factor`
/// is the model's hint.
pub(super) fn estimate(own: Descent, heated: Descent, mean_loss: f64, factor: f64) -> Thermostat {
    let mean_loss = if mean_loss > 0.0 { mean_loss } else { own.typical_gain };
    let typical_gain = |descent: Descent| descent.typical_gain.max(SMALLEST_GAIN * mean_loss);
    let setback = (heated.cost - own.cost).max(0.0);
    let is_start_good = own.all.sum < GOOD_START * heated.all.sum;
    let discards_start = is_start_good && setback < WITHIN_REACH * heated.all.sum;
    let guide = if discards_start { heated } else { own };
    // A good start's own descent is short however little time there is.
    let late_share = if is_start_good { heated.late_share } else { own.late_share };

    // Where time is very short, the start is near the typical gain whatever random moves lose.
    let ratio = typical_gain(guide) / mean_loss / late_share.powi(2);
    let start = mean_loss * (START_FACTOR * ratio.cbrt().min(ratio)).min(1.0);
    let end = END_FACTOR * typical_gain(guide).min(typical_gain(heated));
    // A rise in cost of that much could undo every improving move of a descent.
    let disorder = |descent: Descent| descent.all.count * typical_gain(descent);
    let rise = disorder(guide).max(disorder(heated));
    let most_rise = if discards_start { rise + setback } else { rise };
    Thermostat::new(factor * start * guide.shrinkage.sqrt(), end * guide.shrinkage, most_rise)
}
