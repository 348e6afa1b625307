//! What is benched or tuned, and how its answers are scored.

use super::printout::USUAL_SCORE;
use crate::Goal;
use crate::problem::Settings;
use crate::tools::shared::Entry;
use crate::tools::shared::config::{self, ConfigArgs, Values};
use crate::tools::shared::entry::Shape;
use anyhow::{Result, anyhow, ensure};
use regex_lite::Regex;

/// What a stored run or study calls a problem that is not lehr's.
pub(super) const OUTSIDE: &str = "outside";
/// The placeholders that no parameter may be named after.
const RESERVED: [&str; 5] = ["input", "output", "case", "seed", "solver"];

#[derive(clap::Args)]
pub(in crate::tools) struct SubjectArgs {
    /// Run this shell command on each case, which it gets on standard input. It may hold {input},
    /// {output}, {case}, {seed}, {PARAMETER}, and {solver} for this program with its flags
    #[arg(long, value_name = "COMMAND")]
    pub command: Option<String>,
    /// A shell command that prints the score of the answer {output} to the case {input}
    #[arg(long, value_name = "COMMAND")]
    pub scorer: Option<String>,
    /// What a printed score looks like; its first group is the number [default: Score = N]
    #[arg(long, value_name = "REGEX")]
    pub score_regex: Option<String>,
    /// A lower result is better [default: as the problem says, or else higher]
    #[arg(long, alias = "minimize")]
    pub minimise: bool,
    /// A higher printed score is better
    #[arg(long, alias = "maximize", conflicts_with = "minimise")]
    pub maximise: bool,
    /// Take a printed score of 0 as a result, and not as the sign of a wrong answer
    #[arg(long)]
    pub zero_is_valid: bool,
    /// Take a printed score of -1 as a result, and not as the sign of a failed run
    #[arg(long)]
    pub minus_one_is_valid: bool,
    /// Kill a run that prints more than this, on standard output or on standard error
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_output_mib: u32,
}

impl SubjectArgs {
    pub fn max_output_bytes(&self) -> u64 {
        u64::from(self.max_output_mib) << 20
    }

    fn runs_this_program(&self) -> bool {
        self.command.as_ref().is_none_or(|command| command.contains("{solver}"))
    }

    /// The flags that are given and that bear on a result.
    pub fn described(&self) -> Values {
        let flag = |is_set: bool| is_set.then(|| "true".to_owned());
        let all = [
            ("command", self.command.clone()),
            ("scorer", self.scorer.clone()),
            ("score_regex", self.score_regex.clone()),
            ("minimise", flag(self.minimise)),
            ("maximise", flag(self.maximise)),
            ("zero_is_valid", flag(self.zero_is_valid)),
            ("minus_one_is_valid", flag(self.minus_one_is_valid)),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
    }
}

pub(in crate::tools) struct Subject<'a> {
    pub entry: Option<&'a Entry>,
    pub args: &'a SubjectArgs,
    pub pattern: Regex,
}

impl<'a> Subject<'a> {
    /// `entry` is the problem, or why there is none.
    pub fn new(entry: Result<&'a Entry>, is_named: bool, args: &'a SubjectArgs) -> Result<Self> {
        let pattern = args.score_regex.as_deref().unwrap_or(USUAL_SCORE);
        let pattern = Regex::new(pattern).map_err(|error| anyhow!("--score-regex: {error}"))?;
        let needs_entry = is_named || args.runs_this_program();
        let entry = match entry {
            Err(error) if needs_entry && !is_named => {
                return Err(anyhow!("{error}; or give the solver as --command"));
            }
            Err(error) if needs_entry => return Err(error),
            entry => entry.ok(),
        };
        let subject = Self { entry, args, pattern };
        ensure!(
            !args.maximise || subject.checker().is_none(),
            "--maximise is for a printed score, and the problem's checker gives this one"
        );
        Ok(subject)
    }

    pub fn name(&self) -> &'a str {
        self.entry.map_or(OUTSIDE, |entry| entry.name)
    }

    /// The problem, if it is this program that solves it.
    pub fn own_solver(&self) -> Option<&'a Entry> {
        self.entry.filter(|_| self.args.runs_this_program())
    }

    /// The problem, if it is its checker that scores the answers.
    pub fn checker(&self) -> Option<&'a Entry> {
        let is_printed = self.args.scorer.is_some() || self.args.score_regex.is_some();
        let is_tested =
            |entry: &Entry| entry.shape == Shape::Dialogue && self.args.command.is_some();
        self.entry.filter(|entry| !is_printed && !is_tested(entry))
    }

    /// Whether a lower result is better.
    pub fn minimises(&self) -> bool {
        let by_entry =
            self.entry.is_some_and(|entry| entry.shape == Shape::Anytime(Goal::Minimise));
        self.args.minimise || by_entry && !self.args.maximise
    }

    /// This program's parameters have defaults and are validated. Another's are what the user gives.
    pub fn settings(&self, config: &ConfigArgs) -> Result<Values> {
        if let Some(entry) = self.own_solver() {
            return Ok(config::values(&config.load(entry)?));
        }
        let values = config::values(&config.over(Settings::default())?);
        if let Some(key) = values.keys().find(|key| {
            RESERVED.contains(&key.as_str()) || key.is_empty() || key.contains(['=', '\0'])
        }) {
            return Err(anyhow!(
                "a parameter cannot be called `{key}`; those in use are {}",
                RESERVED.join(", ")
            ));
        }
        Ok(values)
    }
}
