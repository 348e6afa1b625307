//! Place virtual machines on the fewest servers.

mod answer;
mod bound;
mod case;
mod construct;
mod ejection;
mod fleet;
mod generate;
mod improve;
mod kernels;
mod patterns;
mod plot;
mod repair;
mod timeline;
mod tooling;

pub use answer::Answer;
pub use case::{Case, LARGEST_NODE, Size, Vm};
#[cfg(feature = "tools")]
pub use plot::charts;

use bound::Bound;
use construct::Style;
use improve::Improver;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Model, Schedule, Search};
use repair::Repair;
use std::time::Duration;

/// The most that a pass over a large case takes for each request, between two readings of the
/// clock. On a case that fits the cache, the margin for writing covers that.
const LONGEST_STEP_NANOS: u64 = 35;
const CACHED_REQUESTS: usize = 500_000;

pub struct VmScheduling;

/// The parameters, which `configs/vm.toml` explains.
pub struct Params {
    schedule: Schedule,
    migration_targets: usize,
    swap_partners: usize,
    penalty_rises: f64,
    rounding: f32,
    style: Style,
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
        settings.retire(&["construct.retries", "construct.retry_share"]);
        // Nothing is gained unless servers close.
        settings.number("moves.close", 1e-3..=1e9)?;
        Ok(Params {
            schedule: settings.schedule(Repair::MOVES)?,
            migration_targets: settings.number("migration_targets", 1..=10_000)?,
            swap_partners: settings.number("swap_partners", 1..=100_000)?,
            penalty_rises: settings.number("price_rises", 0.0..=1.0)?,
            rounding: settings.number("rounding", 0.001..=0.7)?,
            style: Style {
                focus: settings.number("construct.focus", 0.0..=50.0)?,
                tightness: settings.number("construct.tightness", 0.0..=1.0)?,
                lead: settings.number("construct.lead", 0.0..=10.0)?,
                reserve: settings.number("construct.reserve", 0.0..=5.0)?,
            },
        })
    }

    fn solve(
        case: &Case,
        params: &Params,
        start: Option<Answer>,
        search: &mut Search,
    ) -> (Answer, Summary) {
        let uncached = case.requests.len().saturating_sub(CACHED_REQUESTS) as u64;
        search.budget().reserve(Duration::from_nanos(LONGEST_STEP_NANOS * uncached));
        let mut bound = Bound::by_volume(case);
        let mut best = construct::first_answer(case, bound.servers, search);
        let others = [start, construct::best_fit_decreasing(case, search.budget())];
        for other in others.into_iter().flatten() {
            best.keep_better(other);
        }
        search.snapshot(|| Self::answer_text(case, &best));
        bound.tighten(case, best.servers, search.budget());
        if best.servers > bound.servers {
            Improver::run(case, params, &bound, &mut best, search);
        }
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
