//! Place virtual machines on the fewest servers.

mod answer;
mod bound;
mod case;
mod draft;
mod fill;
mod generate;
mod hurry;
mod improve;
mod order;
mod patterns;
mod plot;
mod poll;
mod profile;
mod room_index;
mod rooms;
mod sort;
mod sweep;
#[cfg(test)]
mod tests;
mod tooling;
mod worth;

pub use answer::Answer;
pub use case::{Case, LARGEST_NODE, Size, Vm};
#[cfg(feature = "tools")]
pub use plot::charts;

use bound::Bound;
use improve::Improver;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Budget, Goal, Schedule, Search};
use std::time::Duration;

/// Best fit comes first if a case is too large for the cache, or if there may be no time for a
/// sweep. That takes about `SWEEP_SLOWNESS` times as long as reading the case. A VM that runs at
/// the peak takes up to `PEAK_SLOWNESS` times as long, and a sweep that ends among those is lost.
const CACHED_REQUESTS: usize = 500_000;
const SWEEP_SLOWNESS: f64 = 5.0;
const PEAK_SLOWNESS: f64 = 50.0;
/// The longest step between two readings of the clock takes up to this share of the time of best
/// fit. Otherwise the margin for writing covers it.
const LONGEST_STEP: f64 = 0.3;
/// A hurried packing takes about `HURRY` times as long as the volume bound, plus `CACHE_MISS` for
/// each request.
const HURRY: u32 = 3;
const CACHE_MISS: Duration = Duration::from_nanos(20);
/// Writing takes about as long as reading. The caller keeps back about this much for each request,
/// and a slow machine needs up to `SLOWEST_WRITING` times that. A longer reading has waited for its input.
const WRITING: Duration = Duration::from_nanos(50);
const SLOWEST_WRITING: u32 = 3;
/// The most of the budget that the LP bound may take.
const BOUND_SHARE: f64 = 0.15;

pub struct VmScheduling;

/// The parameters, which `configs/vm.toml` explains.
pub struct Params {
    schedule: Schedule,
    candidates: usize,
    area_share: f32,
    lookahead: f32,
    reserve: f64,
    age_weight: f32,
    weight_rise: f32,
    /// In the order of [`sweep::KINDS`].
    move_weights: [f64; 3],
}

impl Anytime for VmScheduling {
    type Case = Case;
    type Params = Params;
    type Answer = Answer;

    const GOAL: Goal = Goal::Minimise;
    const TIME_MS: u64 = 3800;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Params> {
        settings.retire(&[
            "rounding",
            "migration_targets",
            "swap_partners",
            "price_rises",
            "moves.close",
            "construct.focus",
            "construct.tightness",
            "construct.lead",
            "construct.retries",
            "construct.retry_share",
        ]);
        let mut schedule = settings.schedule(sweep::KINDS)?;
        let weights = std::mem::take(&mut schedule.weights);
        Ok(Params {
            schedule,
            candidates: settings.number("candidates", 1..=1000)?,
            area_share: settings.number("area_share", 0.0..=1.0)?,
            lookahead: settings.number("lookahead", 0.0..=10.0)?,
            reserve: settings.number("construct.reserve", 0.0..=5.0)?,
            age_weight: settings.number("age_weight", 0.0..=1000.0)?,
            weight_rise: settings.number("weight_rise", 0.0..=10.0)?,
            move_weights: std::array::from_fn(|kind| weights[kind]),
        })
    }

    fn solve(
        case: &Case,
        params: &Params,
        mut start: Option<Answer>,
        search: &mut Search,
    ) -> (Answer, Summary) {
        // Timing the first passes over the case shows how fast this machine is on it.
        let (mut bound, pass) = timed(search, |_| Bound::by_volume(case));
        let hurried_step = pass * HURRY / case.requests.len() as u32 + CACHE_MISS;
        let (reading, writing) = (search.budget().elapsed(), WRITING * case.requests.len() as u32);
        search.budget().reserve(reading.min(writing * SLOWEST_WRITING).saturating_sub(writing));
        let peak_share = bound.busiest_vms(case) as f64 / case.requests.len() as f64;
        let slowness = SWEEP_SLOWNESS.max(PEAK_SLOWNESS * peak_share);
        let sweep_time = reading.saturating_mul(slowness as u32);
        if case.requests.len() > CACHED_REQUESTS || !search.budget().has_time_for(sweep_time) {
            let (fitted, time) =
                timed(search, |budget| hurry::best_fit(case, hurried_step, budget));
            search.budget().reserve(time.mul_f64(LONGEST_STEP));
            start = start.filter(|start| start.servers <= fitted.servers).or(Some(fitted));
        }
        let known = start.as_ref().map_or(usize::MAX, |start| start.servers);
        search.with_share(BOUND_SHARE, |search| bound.tighten(case, known, search.budget()));
        let best = match start {
            Some(start) if known <= bound.servers => start,
            start => Improver::solve(case, params, &bound, start, hurried_step, search),
        };
        let summary = bound.summary(best.servers);
        (best, summary)
    }

    fn write(case: &Case, answer: &Answer, output: &mut Writer) -> Result<()> {
        answer.write(case, output)
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Answer> {
        Answer::read(case, answer)
    }
}

/// Also returns the time that `task` took. An interrupt, which ends all time, counts as none.
fn timed<T>(search: &mut Search, task: impl FnOnce(&mut Budget) -> T) -> (T, Duration) {
    let (before, result) = (search.budget().elapsed(), task(search.budget()));
    let time = search.budget().elapsed() - before;
    (result, if search.budget().out_of_time() { Duration::ZERO } else { time })
}
