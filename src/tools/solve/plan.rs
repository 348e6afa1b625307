//! What a solve depends on besides its input: from the flags, or from a replay log.

use super::args::Args;
use super::replay::{ClockLog, ReplayLog};
use crate::Budget;
use crate::problem::Settings;
use crate::tools::shared::clock::{Limit, ProcessClock};
use crate::tools::shared::files::Destination;
use crate::tools::shared::{Entry, config, shell};
use anyhow::{Result, ensure};
use std::time::Duration;

/// The time that is kept back for drawing a report, unless that is over a quarter of the budget.
const REPORT_MS: u64 = 200;

pub(super) struct Plan {
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: Settings,
    reserved_ms: u64,
    clock_log: Option<ClockLog>,
    /// The checksums of the input and the answer of the run that is being replayed.
    recorded: Option<(u32, u32)>,
}

impl Plan {
    pub fn new(entry: &Entry, args: &Args) -> Result<Self> {
        let needs_clock_log = args.record.is_some() || args.replay.is_some();
        ensure!(args.threads == 1 || !needs_clock_log, "--record and --replay need one thread");
        let limit = args.limit.or_default(entry);
        let quarter_ms = limit.and_then(Limit::time).map_or(0, |time| time.as_millis() as u64 / 4);
        let plan = Self {
            limit,
            seed: args.seed.unwrap_or(0),
            settings: args.config.load(entry)?,
            reserved_ms: if args.report.is_some() { REPORT_MS.min(quarter_ms) } else { 0 },
            // A wrong delta in a timed run can only be repeated from a log.
            clock_log: (needs_clock_log || args.verify_deltas && args.threads == 1)
                .then(ClockLog::default),
            recorded: None,
        };
        let Some(path) = &args.replay else { return Ok(plan) };

        let (name, log) = (path.display().to_string(), ReplayLog::load(path)?);
        ensure!(
            log.problem == entry.name,
            "{name} is a run of {:?}, not {}",
            log.problem,
            entry.name
        );
        let mut settings = config::ConfigArgs::default().load(entry)?;
        config::add_values(&mut settings, &log.settings, &name);
        config::validate(entry, &settings)?;
        let agrees = args.limit.given().is_none_or(|limit| Some(limit) == log.limit)
            && args.seed.is_none_or(|seed| seed == log.seed)
            && (args.config.is_empty()
                || config::values(&plan.settings) == config::values(&settings));
        ensure!(agrees, "{name} was recorded with another budget, seed or config; leave them out");
        Ok(Self {
            limit: log.limit,
            seed: log.seed,
            settings,
            reserved_ms: log.reserved_ms,
            clock_log: Some(ClockLog::new(log.clock_steps)),
            recorded: Some((log.input_crc32, log.answer_crc32)),
        })
    }

    pub fn is_replay(&self) -> bool {
        self.recorded.is_some()
    }

    pub fn expects_other_input(&self, input_crc32: u32) -> bool {
        self.recorded.is_some_and(|recorded| recorded.0 != input_crc32)
    }

    pub fn budget(&self, clock: &ProcessClock) -> Budget {
        let (clock, is_replay, clock_log) =
            (clock.clone(), self.is_replay(), self.clock_log.clone());
        let mut budget = Limit::budget(self.limit).with_clock(move || match &clock_log {
            Some(clock_log) if is_replay && !clock.was_interrupted() => clock_log.play(),
            Some(clock_log) if !is_replay => clock_log.record(&clock),
            _ => clock.read(),
        });
        budget.reserve(Duration::from_millis(self.reserved_ms));
        budget
    }

    pub fn log(&self, entry: &Entry, input_crc32: u32, answer_crc32: u32) -> ReplayLog {
        ReplayLog {
            problem: entry.name.to_owned(),
            limit: self.limit,
            seed: self.seed,
            settings: config::values(&self.settings),
            reserved_ms: self.reserved_ms,
            input_crc32,
            answer_crc32,
            clock_steps: self.clock_log.as_ref().map(ClockLog::take_steps).unwrap_or_default(),
        }
    }

    /// Fails if a replay was given another input, and warns if it came out differently.
    pub fn confirm_replay(&self, input_crc32: u32, answer_crc32: u32) -> Result<()> {
        let Some(recorded) = self.recorded else { return Ok(()) };
        ensure!(recorded.0 == input_crc32, "--replay: the log was recorded on another input");
        if recorded.1 != answer_crc32 {
            crate::tools::shared::files::tell(
                "warning: the answer is not the recorded one; the solver or --start has changed",
            );
        }
        Ok(())
    }

    /// The command line that repeats this run. For a timed run, it saves the log to do it with.
    pub fn repeat_command(
        &self,
        args: &Args,
        log: ReplayLog,
        record: Option<Destination>,
    ) -> Result<String> {
        let mut words: Vec<String> =
            std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        if let Some(record) = record {
            record.put(log.to_json())?;
            let flag = words.iter_mut().find(|word| word.starts_with("--record"));
            flag.into_iter().for_each(|flag| *flag = flag.replacen("--record", "--replay", 1));
        } else if self.clock_log.is_some()
            && !self.is_replay()
            && self.limit.and_then(Limit::time).is_some()
        {
            let file = tempfile::Builder::new().prefix("lehr-").suffix(".replay").tempfile()?;
            std::fs::write(file.path(), log.to_json())?;
            words.push(format!("--replay={}", file.keep()?.1.display()));
        }
        let command = shell::joined(&words);
        let piped = args.input.is_none() && !args.demo;
        Ok(if piped { format!("{command} < THE_SAME_INPUT") } else { command })
    }
}
