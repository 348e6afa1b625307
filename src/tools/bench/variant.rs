//! What differs between the runs of one subject, and the command lines that follow from it.

use super::subject::Subject;
use crate::tools::shared::clock::Limit;
use crate::tools::shared::config::Values;
use crate::tools::shared::{Entry, shell, toml_file};
use anyhow::Result;
use std::path::Path;
use std::process::Command;

pub(in crate::tools) struct Variant<'a> {
    pub settings: &'a Values,
    pub seed: u64,
    pub threads: u16,
}

impl Variant<'_> {
    /// This program and its flags.
    pub(super) fn own_words(&self, subject: &Subject, limit: Option<Limit>) -> Result<Vec<String>> {
        let program = subject.entry.map_or_else(std::env::current_exe, Entry::program)?;
        let mut words = vec![
            program.display().to_string(),
            format!("--problem={}", subject.name()),
            "--quiet".into(),
            "--input=-".into(),
            format!("--seed={}", self.seed),
            format!("--threads={}", self.threads),
        ];
        words.extend(limit.map(Limit::flag));
        words.extend(self.settings.iter().map(|(key, value)| toml_file::assignment(key, value)));
        Ok(words)
    }

    /// A user's command or scorer, with its placeholders filled in and the parameters in its
    /// environment. `solver` is what [`own_words`](Self::own_words) gives.
    pub(super) fn shell_command(
        &self,
        template: &str,
        solver: &[String],
        input: &Path,
        answer: &Path,
    ) -> Command {
        let value_of = |name: &str| match name {
            "input" => Some(vec![input.display().to_string()]),
            "output" => Some(vec![answer.display().to_string()]),
            "case" => Some(vec![input.file_name()?.display().to_string()]),
            "seed" => Some(vec![self.seed.to_string()]),
            "solver" => Some(solver.to_vec()),
            _ => self.settings.get(name).map(|value| vec![value.clone()]),
        };
        let mut command = shell::command(&shell::filled_in(template, value_of));
        for (key, value) in self.settings {
            let name = key.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            command.env(format!("LEHR_PARAM_{}", name.to_uppercase()), value).env(name, value);
        }
        command
    }
}
