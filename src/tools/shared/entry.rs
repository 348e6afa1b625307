//! A problem with its types erased, which is how the tools see it.

use crate::Goal;
use crate::problem::judge::{self, Job};
use crate::problem::{
    Anytime, Chart, Dialogue, Exact, Online, Reader, Result, Settings, Summary, Tooling, Writer,
};
use crate::search::{Budget, Rng};
use anyhow::anyhow;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Anytime(Goal),
    Exact,
    Online,
    Dialogue,
}

type Run = fn(Job) -> Result<Summary>;

type ReadParams = Box<dyn Fn(&Settings) -> Result<()> + Send + Sync>;
/// Takes the options and the seed.
type Generate = Box<dyn Fn(&Settings, u64, &mut dyn Write) -> Result<()> + Send + Sync>;
type Check = Box<dyn Fn(&mut Reader, &mut Reader) -> Result<Summary> + Send + Sync>;

/// One row of the table of problems.
#[doc(hidden)]
#[non_exhaustive]
pub struct Entry {
    pub name: &'static str,
    pub result: &'static str,
    pub config: &'static str,
    pub space: &'static str,
    pub generator: &'static str,
    pub demo: &'static [&'static str],
    pub header_lines: usize,
    pub shape: Shape,
    /// Exact problems have no budget.
    pub time_ms: Option<u64>,

    pub run: Run,
    pub(crate) read_params: ReadParams,
    pub(crate) generate: Generate,
    pub plot: fn(&mut Reader, &mut Reader) -> Result<Vec<Chart>>,
    pub(crate) check: Check,
    pub(crate) check_start: Check,
    /// The program that has the problem, unless that is this one.
    pub(crate) owner: Option<PathBuf>,
}

impl Entry {
    /// The entry of a problem whose answer gets better with time.
    pub fn anytime<P: Anytime + Tooling>() -> Self {
        Self {
            time_ms: Some(P::TIME_MS),
            read_params: Box::new(|settings| P::params(settings).map(drop)),
            ..Self::new::<P>(Shape::Anytime(P::GOAL), judge::anytime::<P>)
        }
    }

    /// The entry of a problem with one right answer.
    pub fn exact<P: Exact + Tooling>() -> Self {
        Self::new::<P>(Shape::Exact, judge::exact::<P>)
    }

    /// The entry of a problem whose requests are answered one by one.
    pub fn online<P: Online + Tooling>() -> Self {
        Self {
            time_ms: Some(P::TIME_MS),
            read_params: Box::new(|settings| P::params(settings).map(drop)),
            ..Self::new::<P>(Shape::Online, judge::online::<P>)
        }
    }

    /// The entry of a problem in which the solver asks.
    pub fn dialogue<P: Dialogue + Tooling>() -> Self {
        Self {
            time_ms: Some(P::TIME_MS),
            read_params: Box::new(|settings| P::params(settings).map(drop)),
            ..Self::new::<P>(Shape::Dialogue, judge::dialogue::<P>)
        }
    }

    fn new<P: Tooling>(shape: Shape, run: Run) -> Self {
        Self {
            name: P::NAME,
            result: P::RESULT,
            config: P::CONFIG,
            space: P::SPACE,
            generator: P::GENERATOR,
            demo: P::DEMO,
            header_lines: P::HEADER_LINES,
            shape,
            time_ms: None,
            run,
            read_params: Box::new(|_| Ok(())),
            generate: Box::new(|options, seed, sink| {
                let mut output = Writer::new(sink);
                P::generate(options, &mut Rng::new(seed), &mut output)?;
                output.flush()
            }),
            plot: P::plot,
            check: Box::new(|input, answer| P::check(input, answer)),
            check_start: Box::new(|input, answer| {
                P::check_within(input, answer, &mut Budget::time(Duration::ZERO))
            }),
            owner: None,
        }
    }

    /// The program that solves the problem.
    pub(crate) fn program(&self) -> io::Result<PathBuf> {
        self.owner.clone().map_or_else(std::env::current_exe, Ok)
    }

    /// Validates and scores an answer.
    pub fn check(&self, input: Reader, answer: Reader) -> Result<Summary> {
        check_whole(&self.check, input, answer)
    }

    pub(crate) fn check_start(&self, input: Reader, answer: Reader) -> Result<Summary> {
        check_whole(&self.check_start, input, answer)
    }

    /// A summary as words, such as "12 servers, bound 11, gap 9.09%, score 9166666".
    pub fn describe(&self, summary: &Summary) -> String {
        let mut text = format!("{} {}", self.result, figure(summary.result));
        if let Some(bound) = summary.bound {
            text += &format!(", bound {}", figure(bound));
        }
        if let Some(gap) = summary.gap() {
            text += &format!(", gap {:.2}%", 100.0 * gap);
        }
        text + &format!(", score {}", figure(summary.score))
    }
}

fn check_whole(check: &Check, mut input: Reader, mut answer: Reader) -> Result<Summary> {
    let summary = check(&mut input, &mut answer)?;
    input.finish()?;
    answer.finish()?;
    Ok(summary)
}

/// A number with no more decimals than a reader needs.
pub fn figure(value: f64) -> String {
    if value.fract() == 0.0 || value.abs() >= 1e5 {
        format!("{:.0}", value + 0.0)
    } else if value.abs() >= 100.0 {
        format!("{value:.2}")
    } else if value.abs() >= 1e-4 {
        format!("{value:.4}")
    } else {
        format!("{value:.2e}")
    }
}

/// The entry that `--problem` names, or the only one.
pub fn choose<'a>(entries: &'a [Entry], name: Option<&str>) -> anyhow::Result<&'a Entry> {
    match (name, entries) {
        (None, [only]) => Ok(only),
        (None, _) => Err(anyhow!("--problem is missing: expected one of {}", names(entries))),
        (Some(name), _) => {
            entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
                anyhow!("--problem: expected one of {}, found {name:?}", names(entries))
            })
        }
    }
}

pub fn names(entries: &[Entry]) -> String {
    entries.iter().map(|entry| entry.name).collect::<Vec<_>>().join(", ")
}
