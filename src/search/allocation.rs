//! Which temperatures a pilot run tries, and how much time the run proper spends at each.

/// How many temperatures a pilot measures.
pub(super) const LEVELS: usize = 40;
/// A temperature matters to the changes between these multiples of it.
const SMALLEST_CHANGE: f64 = 0.3;
const LARGEST_CHANGE: f64 = 15.0;
/// The candidates for each level of a pilot.
const CANDIDATES: usize = 20;

/// A pilot has lagged if the fall that is left has grown by this factor at this level.
const LAG_RISE: f64 = 1.5;
const LAG_LEVEL: usize = 5;
/// A run starts where this share of the pilot's fall in cost was still to come.
const FALL_TO_COME: f64 = 0.55;
/// It starts at most this many times below its pilots, or twice that from a good start.
const MOST_LAG: f64 = 4.0;
/// A fall of this many times what annealing gains is far above anything that is decided.
const FAR_ABOVE: f64 = 100.0;
/// A run that keeps its start begins at this share of the greatest activity.
const FIRST_MOTION: f64 = 0.15;

/// Below this share of the greatest activity, the state is freezing.
const FREEZING: f64 = 0.25;
/// Above this share, it mixes so fast that it needs little time.
const FLUID: f64 = 0.5;
/// The least share of a full level's time that either of those leaves.
const LEAST_WEIGHT: f64 = 0.3;
/// A second scale of loss counts if it has this share of the greatest activity.
const GAP_ACTIVITY: f64 = 0.05;
/// The time for a level falls no faster than its temperature to this power.
const TAIL_POWER: f64 = 2.5;
/// A level needs full time while the fall that is left, and the losses that it could take, are these
/// shares of what a longer pilot gained over a shorter one.
const FALL_AT_STAKE: f64 = 0.25;
const TURNOVER_AT_STAKE: f64 = 0.2;
/// The share of the time that is spread evenly, so that no level is skipped and the end is cold.
const EVEN_SHARE: f64 = 0.03;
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

/// A pilot's temperatures for changes of these sizes, and the usual ratio of one to the one before.
///
/// They go from above most changes to far below. A gap between two scales of change, as between a
/// huge penalty and the other costs, is left out.
pub(super) fn ladder(sizes: &mut [f64]) -> Option<(Vec<f64>, f64)> {
    sizes.sort_unstable_by(f64::total_cmp);
    let hot = *sizes.get(sizes.len() * 9 / 10)?;
    let cold = sizes[sizes.len() / 200] / LARGEST_CHANGE;
    let count = (LEVELS * CANDIDATES) as f64;
    let ratio = ((cold.ln() - hot.ln()) / count).exp();
    let matters = |temperature: &f64| {
        let first = sizes.partition_point(|&size| size < temperature * SMALLEST_CHANGE);
        sizes.get(first).is_some_and(|&size| size <= temperature * LARGEST_CHANGE)
    };
    let candidates = std::iter::successors(Some(hot), |hotter| Some(hotter * ratio));
    let kept: Vec<f64> = candidates.take(count as usize).filter(matters).collect();
    let levels = (0..LEVELS).map(|level| kept[level * kept.len() / LEVELS]).collect();
    Some((levels, ratio.powf(kept.len() as f64 / LEVELS as f64)))
}

/// Whether the pilot had so few moves that its cost went on rising while it cooled.
pub(super) fn has_lagged(levels: &[Level]) -> bool {
    levels[LAG_LEVEL].fall > LAG_RISE * levels[0].fall.max(levels[1].fall)
}

/// The levels from where a state is disordered enough to lose its faults. `gain` is what annealing
/// is worth.
pub(super) fn from_disorder(levels: &[Level], gain: f64, is_start_good: bool) -> &[Level] {
    let fall = levels.iter().map(|level| level.fall).fold(0.0, f64::max);
    let coldest_with =
        |wanted: f64| levels.iter().rposition(|level| level.fall >= wanted).unwrap_or(0);
    if gain > 0.0 && FAR_ABOVE * gain < FALL_TO_COME * fall {
        let levels = &levels[coldest_with(FAR_ABOVE * gain)..];
        // At the scale of a penalty, the last few faults outlast all that the run could gain.
        return &levels[levels.iter().position(|level| level.temperature < gain).unwrap_or(0)..];
    }
    // A pilot with too few moves lags behind its temperature, and so would put the start too low.
    let most_lag = if is_start_good { 2.0 * MOST_LAG } else { MOST_LAG };
    let is_warm = |level: &&Level| level.temperature * most_lag > levels[0].temperature;
    &levels[coldest_with(FALL_TO_COME * fall).min(levels.iter().take_while(is_warm).count() - 1)..]
}

/// The levels from where a state begins to move, without losing its structure.
pub(super) fn from_first_motion(levels: &[Level]) -> &[Level] {
    let wanted = FIRST_MOTION * greatest_activity(levels);
    &levels[levels.iter().rposition(|level| level.activity >= wanted).unwrap_or(0)..]
}

/// Temperatures at even steps of a run. Each level reaches down to `ratio` times its temperature.
pub(super) fn steps(levels: &[Level], ratio: f64, worth_of_time: f64) -> Vec<f64> {
    let greatest = greatest_activity(levels);
    let (mut weights, mut colder) = (vec![0.0; levels.len()], f64::MIN_POSITIVE);
    for (level, weight) in levels.iter().zip(&mut weights).rev() {
        colder = colder.max(level.activity);
        let activity = level.activity / greatest;
        let mut by_activity =
            (activity / FREEZING).sqrt().min(FLUID / activity).clamp(LEAST_WEIGHT, 1.0);
        // Less activity than further down marks the gap between two scales of loss.
        if colder >= GAP_ACTIVITY * greatest && 2.0 * level.activity < colder {
            by_activity *= 2.0 * level.activity / colder;
        }
        let turnover = greatest * level.temperature * level.tries;
        let at_stake = (level.fall / FALL_AT_STAKE).min(turnover / TURNOVER_AT_STAKE)
            / (worth_of_time + f64::MIN_POSITIVE);
        *weight = by_activity * at_stake.clamp(0.0, 1.0) + f64::EPSILON;
    }
    // A long run goes on moving some way below where its pilot froze.
    for level in 1..weights.len() {
        weights[level] = weights[level].max(weights[level - 1] * ratio.powf(TAIL_POWER));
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
