//! Place virtual machines on the fewest servers.

mod answer;
mod bound;
mod case;
mod construct;
mod fleet;
mod generate;
mod kernels;
mod moves;
mod patterns;
mod plot;
mod prices;
mod squeeze;
mod timeline;
mod tooling;

use answer::Answer;
use bound::Bound;
use case::Case;
use construct::{Constructor, Style};
use fleet::Packing;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Model, Schedule, Search};
use squeeze::Squeeze;
use std::time::Duration;
use timeline::Timeline;

/// About how long it takes to free one cell of the search's tables, on a slow machine.
const TEARDOWN_NANOS_PER_ITEM: u64 = 8;

pub struct VmScheduling;

/// The parameters, which `configs/vm.toml` explains.
pub struct Params {
    schedule: Schedule,
    migration_targets: usize,
    swap_partners: usize,
    price_rises: f64,
    rounding: f32,
    style: Style,
    retries: usize,
    retry_share: f64,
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
        // Nothing is gained unless servers close.
        settings.number("moves.close", 1e-3..=1e9)?;
        Ok(Params {
            schedule: settings.schedule(Squeeze::MOVES)?,
            migration_targets: settings.number("migration_targets", 1..=10_000)?,
            swap_partners: settings.number("swap_partners", 1..=100_000)?,
            price_rises: settings.number("price_rises", 0.0..=1.0)?,
            rounding: settings.number("rounding", 0.001..=0.7)?,
            style: Style {
                focus: settings.number("construct.focus", 0.0..=50.0)?,
                tightness: settings.number("construct.tightness", 0.0..=1.0)?,
                lead: settings.number("construct.lead", 0.0..=10.0)?,
                reserve: settings.number("construct.reserve", 0.0..=5.0)?,
            },
            retries: settings.number("construct.retries", 0..=10_000)?,
            retry_share: settings.number("construct.retry_share", 0.0..=1.0)?,
        })
    }

    fn solve(
        case: &Case,
        params: &Params,
        start: Option<Answer>,
        search: &mut Search,
    ) -> (Answer, Summary) {
        let mut best = construct::best_fit(case, case.events(), search.budget());
        let others = [start, construct::best_fit_decreasing(case, search.budget())];
        others.into_iter().flatten().for_each(|other| best.keep_better(other));
        search.snapshot(|| Self::answer_text(case, &best));
        let bound = Bound::new(case, search.budget());
        if best.servers > bound.servers {
            improve(case, params, &bound, &mut best, search);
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

/// Constructs and anneals on a compressed timeline. `None` means that time ran out on the way.
fn improve(
    case: &Case,
    params: &Params,
    bound: &Bound,
    best: &mut Answer,
    search: &mut Search,
) -> Option<()> {
    let timeline = Timeline::new(case, bound, best.servers, params, search.budget())?;
    let packing =
        match Constructor::new(&timeline, params, best.servers).best(bound.few_flavours, search) {
            Some(packing) => {
                best.keep_better(timeline.answer(case, &packing.homes));
                packing
            }
            None => Packing::of(best, &timeline, search.budget())?,
        };
    // Neither building the search's tables nor freeing them can be cut short.
    let items = 10 * case.vms.len() + 2 * packing.servers * (timeline.loads.len() + 30);
    let teardown = Duration::from_nanos(TEARDOWN_NANOS_PER_ITEM * items as u64);
    search.budget().reserve(teardown);
    let has_time = search.budget().time_left().is_none_or(|time| time > 3 * teardown);
    if best.servers > timeline.least_servers && has_time && !search.budget().exhausted() {
        let text = |state: &Squeeze| {
            let mut answer = best.clone();
            state
                .valid_homes
                .iter()
                .for_each(|homes| answer.keep_better(timeline.answer(case, homes)));
            VmScheduling::answer_text(case, &answer)
        };
        let outcome =
            search.anneal_watched(Squeeze::new(&timeline, packing, params), &params.schedule, text);
        best.keep_better(timeline.answer(case, &outcome.best.valid_homes?));
    }
    Some(())
}
