//! `lehr check`: validate and score an answer.

use crate::tools::shared::files::{self, Source};
use crate::tools::shared::{Entry, text};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

#[derive(Debug, Default)]
#[cfg_attr(feature = "tools", derive(clap::Args))]
pub(super) struct Args {
    /// The case; - is standard input
    pub input: PathBuf,
    /// The answer; - is standard input
    pub answer: PathBuf,
    /// Print the result, bound, gap and score as JSON
    #[cfg_attr(feature = "tools", arg(long))]
    pub json: bool,
}

pub(super) fn run(entry: &Entry, args: &Args) -> Result<()> {
    let stdin = Path::new("-");
    ensure!(args.input != stdin || args.answer != stdin, "only one file can be standard input");
    let (input, answer) = (Source::open(&args.input)?, Source::open(&args.answer)?);
    let summary = entry.check(
        text::reader(&input.name, input.stream),
        text::reader(&answer.name, answer.stream),
    )?;
    if let Some(note) = &summary.note {
        files::tell(format!("note: {note}"));
    }
    if args.json {
        let json = format!(
            r#"{{"bound":{},"gap":{},"result":{},"score":{}}}"#,
            number(summary.bound),
            number(summary.gap()),
            number(Some(summary.result)),
            number(Some(summary.score))
        );
        return files::print(&json);
    }
    files::print(&format!("valid: {}", entry.describe(&summary)))
}

fn number(value: Option<f64>) -> String {
    value.filter(|value| value.is_finite()).map_or("null".to_owned(), |value| format!("{value:?}"))
}
