//! From what a pilot run saw at each temperature to the time that the run proper spends there.

/// A run starts where this share of the pilot's fall in cost was still to come.
const FALL_TO_COME: f64 = 0.55;
/// A stage that holds this many times what annealing gains is far above anything that is decided.
const FAR_ABOVE: f64 = 100.0;

/// Below this share of the greatest activity, the state is freezing.
const FREEZING: f64 = 0.05;
/// Above this share, it is so fluid that it needs little time.
const FLUID: f64 = 0.4;
/// The least share of a full level's time that either of those leaves.
const LEAST_LIVELINESS: f64 = 0.3;
/// A run that keeps its start begins at this share of the greatest activity.
const THAWING: f64 = 0.15;
/// A level needs full time while the fall that is left, and the losses that it could take, are these
/// shares of what a longer pilot gained over a shorter one.
const FALL_AT_STAKE: f64 = 0.1;
const TURNOVER_AT_STAKE: f64 = 0.2;
/// The share of the time that is spread evenly, so that no level is skipped and the end is cold.
const EVEN_SHARE: f64 = 0.1;
/// About how many temperatures a curve has.
const STEPS: f64 = 1000.0;

/// What a pilot saw at one temperature. Pilots list them from hot to cold.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub temperature: f64,
    /// By how much the cost was still to fall.
    pub fall: f64,
    pub tries: f64,
    /// The losses that were taken, per try and in units of the temperature, so that tiny ones
    /// hardly count.
    pub activity: f64,
}

/// The levels from where a state must melt to lose its faults. `gain` is what annealing is worth.
/// They start at most `most_lag` times below the pilot.
pub(super) fn melting(levels: &[Level], gain: f64, most_lag: f64) -> &[Level] {
    let fall = levels.iter().map(|level| level.fall).fold(0.0, f64::max);
    let coldest_with =
        |wanted: f64| levels.iter().rposition(|level| level.fall >= wanted).unwrap_or(0);
    if gain > 0.0 && FAR_ABOVE * gain < FALL_TO_COME * fall {
        return &levels[coldest_with(FAR_ABOVE * gain)..];
    }
    // A pilot with too few moves lags behind its temperature, and so would put the start too low.
    let is_warm = |level: &&Level| level.temperature * most_lag > levels[0].temperature;
    &levels[coldest_with(FALL_TO_COME * fall).min(levels.iter().take_while(is_warm).count() - 1)..]
}

/// The levels from where a state begins to move, without losing its shape.
pub(super) fn thawing(levels: &[Level]) -> &[Level] {
    let wanted = THAWING * greatest_activity(levels);
    &levels[levels.iter().rposition(|level| level.activity >= wanted).unwrap_or(0)..]
}

/// Temperatures at even steps of a run. Each level is `ratio` times as hot as the one before.
pub(super) fn spread(levels: &[Level], ratio: f64, worth_of_time: f64) -> Vec<f64> {
    let greatest = greatest_activity(levels);
    let (mut weights, mut colder) = (vec![0.0; levels.len()], f64::MIN_POSITIVE);
    for (level, weight) in levels.iter().zip(&mut weights).rev() {
        colder = colder.max(level.activity);
        let activity = level.activity / greatest;
        let liveliness =
            (activity / FREEZING).sqrt().min(FLUID / activity).clamp(LEAST_LIVELINESS, 1.0);
        // Less activity than further down marks the gap between two scales of loss.
        let is_in_gap = colder >= FREEZING * greatest && 2.0 * level.activity < colder;
        let liveliness =
            if is_in_gap { liveliness * 2.0 * level.activity / colder } else { liveliness };
        let turnover = greatest * level.temperature * level.tries;
        let at_stake = (level.fall / FALL_AT_STAKE).min(turnover / TURNOVER_AT_STAKE)
            / (worth_of_time + f64::MIN_POSITIVE);
        *weight = liveliness * at_stake.clamp(0.0, 1.0) + f64::EPSILON;
    }
    // A long run goes on moving some way below where its pilot froze.
    for level in 1..weights.len() {
        weights[level] = weights[level].max(weights[level - 1] * ratio * ratio.sqrt());
    }
    let total: f64 = weights.iter().sum();
    let mut curve = Vec::new();
    for (level, weight) in levels.iter().zip(weights) {
        let steps = (STEPS * (weight / total + EVEN_SHARE / levels.len() as f64)).ceil();
        curve.extend(
            (0..steps as u32).map(|step| level.temperature * ratio.powf(f64::from(step) / steps)),
        );
    }
    curve
}

fn greatest_activity(levels: &[Level]) -> f64 {
    levels.iter().map(|level| level.activity).fold(f64::MIN_POSITIVE, f64::max)
}
