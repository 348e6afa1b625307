//! `lehr check`: validate and score an answer.

use crate::tools::shared::files::{self, Source};
use crate::tools::shared::{Entry, text};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The case; - is standard input
    input: PathBuf,
    /// The answer; - is standard input
    answer: PathBuf,
    /// Print the result, bound, gap and score as JSON
    #[arg(long)]
    json: bool,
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
        let (result, bound, gap, score) =
            (summary.result, summary.bound, summary.gap(), summary.score);
        let json =
            serde_json::json!({ "result": result, "bound": bound, "gap": gap, "score": score });
        return files::print(&json.to_string());
    }
    files::print(&format!("valid: {}", entry.describe(&summary)))
}
