//! What only the command line needs. None of it goes into a flattened file.

use crate::case::Case;
use crate::solver::{Shop, summary};
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

/// The Gantt chart shows the steps of the first jobs, up to this many steps.
const MOST_DRAWN: usize = 5000;
/// The jobs take this many colours in turn.
const COLOURS: usize = 8;

impl Tooling for Shop {
    const NAME: &'static str = "__name__";
    const RESULT: &'static str = "cost";
    const CONFIG: &'static str = include_str!("../configs/__name__.toml");
    const SPACE: &'static str = include_str!("../tuning/__name__.toml");
    const GENERATOR: &'static str = "# The number of jobs.\nsize = 20";

    /// It does not use the model, so that it can find a rule that the model lacks.
    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        let (mut busy, mut ready, mut makespan, mut tardiness) = (Vec::new(), 0, 0, 0);
        for (step, start) in case.steps.iter().zip(case.read_starts(answer)?) {
            if start < ready {
                return Err(answer.broken_rule(format!("job {} is out of order", step.job)));
            }
            let end = start + step.duration;
            busy.push((step.machine, start, end));
            makespan = makespan.max(end);
            tardiness += step.due.map_or(0, |due| (end - due).max(0));
            ready = if step.due.is_some() { 0 } else { end };
        }
        busy.sort_unstable();
        for (&(machine, _, end), &(next, start, _)) in busy.iter().zip(&busy[1..]) {
            if machine == next && start < end {
                return Err(answer.broken_rule(format!("machine {machine} is booked twice")));
            }
        }
        Ok(summary((makespan + tardiness) as f64))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        let (jobs, mut route) = (options.number("size", 1..=100_000)?, [0, 1, 2, 3, 4, 5]);
        output.line([jobs, 6])?;
        for _ in 0..jobs {
            rng.shuffle(&mut route);
            output.line([300 + rng.range(0..50 * jobs), 6])?;
            for machine in route {
                output.line([machine, rng.range(1..100)])?;
            }
        }
        Ok(())
    }

    /// A Gantt chart, with a row for each machine.
    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        let case = Case::read(input)?;
        let starts = case.read_starts(answer)?;
        let mut groups = vec![Vec::new(); COLOURS];
        for (step, start) in case.steps.iter().zip(starts).take(MOST_DRAWN) {
            let (row, end) = (step.machine as f64, start + step.duration);
            let corners = [(start as f64, row - 0.4), (end as f64, row + 0.4)];
            groups[step.job % COLOURS].push(corners);
        }
        let mut chart = Chart::new("Gantt chart", "time", "machine");
        for (job, boxes) in groups.into_iter().enumerate() {
            chart = chart.boxes(&format!("jobs {job}, {}, …", job + COLOURS), boxes);
        }
        Ok(vec![chart])
    }
}
