//! Replay logs: all that a timed run depended on, clock readings included.

use crate::tools::shared::clock::{Limit, ProcessClock};
use crate::tools::shared::config::Values;
use crate::tools::shared::files;
use anyhow::{Context, Result, ensure};
use jzon::{JsonValue, object};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const FORMAT: &str = "lehr-replay";
const VERSION: u32 = 1;

pub struct ReplayLog {
    pub problem: String,
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: Values,
    /// Time that was kept back for a report.
    pub reserved_ms: u64,
    pub input_crc32: u32,
    pub answer_crc32: u32,
    /// Nanoseconds from each clock reading to the next. Their sum saturates at an interrupt.
    pub clock_steps: Vec<u64>,
}

// Every solver's crate builds this, so it does without serde.
impl ReplayLog {
    /// One line of JSON, with its line end.
    pub fn to_json(&self) -> String {
        let limit = self.limit.map(|limit| match limit {
            Limit::TimeMs(ms) => object! { time_ms: ms },
            Limit::Iterations(count) => object! { iterations: count },
        });
        let json = object! {
            format: FORMAT,
            version: VERSION,
            problem: self.problem.as_str(),
            limit: limit,
            seed: self.seed,
            settings: self.settings.clone(),
            reserved_ms: self.reserved_ms,
            input_crc32: self.input_crc32,
            answer_crc32: self.answer_crc32,
            clock_steps: &self.clock_steps[..],
        };
        json.dump() + "\n"
    }

    pub fn load(path: &Path) -> Result<Self> {
        Self::from_json(&path.display().to_string(), &files::read_text(path)?)
    }

    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        let expected = format!("{name}: expected a {FORMAT} file");
        let json = jzon::parse(text).context(expected.clone())?;
        ensure!(json["format"] == FORMAT, "{expected}, found {:.60}", json["format"].dump());
        let is_known =
            json["version"].as_u32().is_some_and(|version| (1..=VERSION).contains(&version));
        ensure!(
            is_known,
            "{expected} of version {VERSION} or older, found version {:.60}",
            json["version"].dump()
        );
        let missing = |key: &str| format!("{expected}: `{key}` is missing or has the wrong form");
        let number = |key: &str| whole(&json[key]).with_context(|| missing(key));
        let checksum = |key: &str| u32::try_from(number(key)?).with_context(|| missing(key));
        let (limit, settings, steps) = (&json["limit"], &json["settings"], &json["clock_steps"]);
        let given = whole(&limit["time_ms"])
            .map(Limit::TimeMs)
            .or(whole(&limit["iterations"]).map(Limit::Iterations));
        ensure!(given.is_some() || limit.is_null(), missing("limit"));
        let setting =
            |(key, value): (&str, &JsonValue)| Some((key.to_owned(), value.as_str()?.to_owned()));
        let settings =
            settings.entries().map(setting).collect::<Option<_>>().filter(|_| settings.is_object());
        let steps = steps.members().map(whole).collect::<Option<_>>().filter(|_| steps.is_array());
        Ok(Self {
            problem: json["problem"].as_str().with_context(|| missing("problem"))?.to_owned(),
            limit: given,
            seed: number("seed")?,
            settings: settings.with_context(|| missing("settings"))?,
            reserved_ms: number("reserved_ms")?,
            input_crc32: checksum("input_crc32")?,
            answer_crc32: checksum("answer_crc32")?,
            clock_steps: steps.with_context(|| missing("clock_steps"))?,
        })
    }
}

fn whole(value: &JsonValue) -> Option<u64> {
    let (is_positive, digits, exponent) = value.as_number()?.as_parts();
    (is_positive && exponent == 0).then_some(digits)
}

/// Clock readings, on their way to a log or from one.
#[derive(Clone, Default)]
pub(super) struct ClockLog(Arc<Mutex<Readings>>);

#[derive(Default)]
struct Readings {
    steps: Vec<u64>,
    played: usize,
    nanos: u64,
}

impl ClockLog {
    pub fn new(steps: Vec<u64>) -> Self {
        Self(Arc::new(Mutex::new(Readings { steps, ..Readings::default() })))
    }

    pub fn record(&self, clock: &ProcessClock) -> Duration {
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = u64::try_from(clock.read().as_nanos()).unwrap_or(u64::MAX);
        let step = now.saturating_sub(readings.nanos);
        readings.steps.push(step);
        readings.nanos += step;
        Duration::from_nanos(readings.nanos)
    }

    /// The next reading. Past the last one, time is up.
    pub fn play(&self) -> Duration {
        let mut readings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let step = readings.steps.get(readings.played).copied().unwrap_or(u64::MAX);
        readings.played += 1;
        readings.nanos = readings.nanos.saturating_add(step);
        Duration::from_nanos(readings.nanos)
    }

    pub fn take_steps(&self) -> Vec<u64> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).steps)
    }
}

#[test]
fn a_log_keeps_every_digit() {
    let (problem, limit) = ("a \"b\"".to_owned(), Some(Limit::Iterations(u64::MAX - 1)));
    let (settings, clock_steps) =
        (Values::from([("k".into(), "é".into())]), vec![0, 1000, u64::MAX]);
    let log = ReplayLog {
        problem,
        limit,
        seed: u64::MAX,
        settings,
        reserved_ms: 0,
        input_crc32: u32::MAX,
        answer_crc32: 10,
        clock_steps,
    };
    let read = ReplayLog::from_json("log", &log.to_json()).unwrap();
    assert_eq!((read.seed, read.limit, &read.clock_steps), (log.seed, log.limit, &log.clock_steps));
    assert_eq!(read.to_json(), log.to_json());
}
