//! What a judge runs: read, state the model, solve, write. The answer has a line for each van, with
//! a count and then its clients in order, from 1.

use crate::case::Case;
use lehr::models::sequences::{self, Sequences};
use lehr::problem::{Anytime, Error, Reader, Result, Settings, Summary, Writer};
use lehr::{Goal, Schedule, Search};

/// A distance, with a score that is higher for a shorter one.
pub fn summary(distance: f64) -> Summary {
    Summary::new(distance, 1e12 / (1.0 + distance))
}

pub struct Routing;

impl Anytime for Routing {
    type Case = Case;
    type Params = Schedule;
    /// Each van's clients.
    type Answer = Vec<Vec<usize>>;

    const GOAL: Goal = Goal::Minimise;
    const TIME_MS: u64 = 900;

    fn read(input: &mut Reader) -> Result<Case> {
        Case::read(input)
    }

    fn params(settings: &Settings) -> Result<Schedule> {
        settings.schedule(sequences::MOVES)
    }

    fn try_solve(
        case: &Case,
        schedule: &Schedule,
        start: Option<Self::Answer>,
        search: &mut Search,
    ) -> Result<(Self::Answer, Summary)> {
        let mut model = Sequences::new(case, case.clients.len(), case.vans);
        model.set_schedule(schedule);
        if let Some(routes) = start {
            model.start_from(&routes);
        }
        // This is what `--snapshots` writes.
        let text = |routes: &[Vec<usize>]| Self::answer_text(case, &routes.to_vec());
        let outcome = model.solve_watched(search, text).map_err(Error::malformed)?;
        let plan = outcome.into_complete().map_err(Error::broken_rule)?;
        Ok((plan.sequences, summary(plan.cost)))
    }

    fn write(_case: &Case, routes: &Self::Answer, output: &mut Writer) -> Result<()> {
        for route in routes {
            output.int(route.len());
            output.line(route.iter().map(|client| client + 1))?;
        }
        Ok(())
    }

    fn read_answer(case: &Case, answer: &mut Reader) -> Result<Self::Answer> {
        case.read_routes(answer)
    }
}
