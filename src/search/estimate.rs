//! The first and the last temperature, from the sizes of a model's gains and losses.
//!
//! With ample time, a run starts at the mean loss of a random move, and ends well below the typical
//! gain of a descent. The further that descent was from its end, the colder the run, since it could
//! not repair what heat destroys. The constants were fitted on `benches/temperatures`.

use super::stats::Gains;
use super::thermostat::Thermostat;

/// The typical gain is this quantile of a descent's gains.
const TYPICAL_QUANTILE: f64 = 0.4;
/// It is at least this share of the later gains' mean, with each weighted by its size. Where sizes
/// span many orders of magnitude, a few large ones decide the cost.
const TAIL_SHARE: f64 = 0.2;
/// It is also at least this share of the mean loss. With real numbers, a descent polishes
/// without end.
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
        let total = |rounds: &[Gains]| rounds.iter().copied().fold(Gains::default(), Gains::plus);
        let mut rounds = halves.concat();
        let (all, late) = (total(&rounds), total(&halves[1]));
        if all.count == 0.0 {
            return Self { all, typical_gain: 0.0, late_share: 0.0, shrinkage: 1.0, cost };
        }
        let later = total(&rounds[round_at(&rounds, all.count / 2.0)..]);
        let tail = TAIL_SHARE * later.norm * (later.norm / later.sum);
        rounds.sort_unstable_by(|a, b| a.mean().total_cmp(&b.mean()));
        let quantile = rounds[round_at(&rounds, TYPICAL_QUANTILE * all.count)].mean();

        let per_doubling = (late.mean() / all.mean()).max(LEAST_SHRINKAGE);
        let shrinkage = per_doubling.powf(DOUBLINGS_TO_COME * late.count / all.count);
        Self {
            all,
            typical_gain: quantile.max(tail),
            late_share: late.sum / all.sum,
            shrinkage: shrinkage.max(LEAST_SHRINKAGE.powi(2)).max(tail / quantile).min(1.0),
            cost,
        }
    }
}

/// The round in which the number of improving moves passes `count`.
fn round_at(rounds: &[Gains], count: f64) -> usize {
    let mut so_far = 0.0;
    let has_passed = |round: &Gains| {
        so_far += round.count;
        so_far > count
    };
    rounds.iter().position(has_passed).unwrap_or(0)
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
