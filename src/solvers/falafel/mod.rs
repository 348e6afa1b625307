//! Fit the most packs into sacks.

mod answer;
mod bound;
mod case;
mod construct;
mod exact;
mod generate;
mod moves;
mod plot;
mod subsets;
mod tooling;

use answer::Answer;
use case::Case;
use lehr::problem::{Anytime, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Model, Schedule, Search};
use moves::Stuffing;

pub struct FalafelPacking;

/// The parameters, which `configs/falafel.toml` explains.
pub struct Params {
    schedule: Schedule,
    repartition_packs: usize,
    first_share: f64,
    exact_share: f64,
    most_slack: f64,
    exact: exact::Params,
}

impl Anytime for FalafelPacking {
    type Case = Case;
    type Params = Params;
    type Answer = Answer;

    const GOAL: Goal = Goal::Maximise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Params> {
        // Nothing is gained unless packs are admitted.
        settings.number("moves.admit", 1e-3..=1e9)?;
        let temperature = |key| settings.number(key, 0.0..=1e4);
        Ok(Params {
            schedule: settings.schedule(Stuffing::MOVES)?,
            repartition_packs: settings.number("repartition_packs", 6..=28)?,
            first_share: settings.number("exact.wait", 0.0..=1.0)?,
            exact_share: settings.number("exact.share", 0.0..=1.0)?,
            most_slack: settings.number("exact.most_slack", 0.0..=1e3)?,
            exact: exact::Params {
                lookups: settings.number("exact.lookups", 1000..=5_000_000)?,
                moves_per_filling: settings.number("exact.moves_per_filling", 1..=100_000)?,
                temperatures: [
                    temperature("exact.start_temperature")?,
                    temperature("exact.end_temperature")?,
                ],
                reward: settings.number("exact.reward", 0.0..=100.0)?,
                most_moves: settings.number("exact.most_moves", 1..=1_000_000_000)?,
                release: settings.number("exact.release", 0.01..=1.0)?,
                bias: settings.number("exact.bias", 0.0..=10.0)?,
                commit: settings.number("exact.commit", 0.0..=1.0)?,
            },
        })
    }

    fn solve(
        case: &Case,
        params: &Params,
        start: Option<Answer>,
        search: &mut Search,
    ) -> (Answer, Summary) {
        let bound = bound::bound(case);
        let greedy = construct::construct(case, bound);
        let mut best = start.filter(|start| start.placed() >= greedy.placed()).unwrap_or(greedy);

        let weight: i64 = case.weights[..bound].iter().sum();
        let mean_weight = weight as f64 / bound.max(1) as f64;
        let mut schedule = params.schedule.clone();
        for temperature in [&mut schedule.start_temperature, &mut schedule.end_temperature] {
            *temperature = temperature.map(|share| share * mean_weight);
        }
        let anneal = |best: &mut Answer, search: &mut Search| {
            if best.placed() < bound {
                let text = |state: &Stuffing| Self::answer_text(case, &state.valid);
                let outcome = search.anneal_watched(
                    Stuffing::new(case, params, bound, best),
                    &schedule,
                    text,
                );
                best.clone_from(&outcome.best.valid);
            }
        };

        let slack = case.capacities.iter().sum::<i64>() - weight;
        if slack as f64 <= params.most_slack * mean_weight {
            search.with_share(params.first_share, |search| anneal(&mut best, search));
            if best.placed() < bound {
                let filled = search.with_share(params.exact_share, |search| {
                    exact::fill(case, bound, &params.exact, search)
                });
                best = filled.unwrap_or(best);
            }
        }
        anneal(&mut best, search);
        let summary = best.summary(case, bound);
        (best, summary)
    }

    fn write(case: &Case, answer: &Answer, output: &mut Writer) -> Result<()> {
        answer.write(case, output)
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Answer> {
        Answer::read(case, answer)
    }
}
