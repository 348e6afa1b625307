//! The journal: a line of JSON for the study, then one for each finished trial.

use super::space::Space;
use crate::tools::clock::Limit;
use crate::tools::config::Values;
use crate::tools::files::{self, Destination};
use crate::tools::stored::Stored;
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

/// All that makes trials comparable with each other.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Study {
    pub problem: String,
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: Values,
    pub space: Space,
    /// Names and checksums.
    pub cases: Vec<(String, u32)>,
}

impl Stored for Study {
    const FORMAT: &'static str = "lehr-journal";
    const VERSION: u32 = 1;
}

impl Study {
    /// What keeps the trials of `self`, a stored study, from being used in `new`.
    fn difference(&self, new: &Self) -> Option<&'static str> {
        // A later release may add settings, and its journals must still resume.
        let same_settings =
            self.settings.iter().all(|(key, value)| new.settings.get(key) == Some(value));
        let parts = [
            ("problem", self.problem == new.problem),
            ("budget", self.limit == new.limit),
            ("seed", self.seed == new.seed),
            ("config", same_settings),
            ("search space", self.space == new.space),
            ("set of cases", self.cases == new.cases),
        ];
        parts.into_iter().find(|part| !part.1).map(|part| part.0)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Trial {
    /// What it changes in the study's settings.
    pub values: Values,
    pub scores: Vec<f64>,
    /// The mean score. For a dropped trial, an estimate from the cases that it met.
    pub value: f64,
    pub dropped: bool,
}

impl Trial {
    /// Where this trial's value of a parameter lies on its axis.
    pub fn point(&self, study: &Study, key: &str) -> Option<f64> {
        study.space.0.get(key)?.point_of(self.values.get(key).or(study.settings.get(key))?)
    }
}

pub(super) struct Journal {
    pub path: PathBuf,
    pub trials: Vec<Trial>,
    file: File,
}

impl Journal {
    /// Opens or starts a journal. Its default name follows from the study, so a rerun finds it.
    pub fn open(path: Option<PathBuf>, study: &Study) -> Result<Self> {
        let header = study.to_json()?;
        let default =
            || format!("tune-{}-{:08x}.jsonl", study.problem, crc32fast::hash(header.as_bytes()));
        let path = path.unwrap_or_else(|| default().into());
        let (name, mut file) = (path.display().to_string(), lock(&path)?);
        let text = files::read_text(&path)?;
        let mut lines =
            text.split_inclusive('\n').zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let mut whole = match lines.next() {
            Some((first, _)) if first.ends_with('\n') || !header.starts_with(first) => {
                if let Some(part) = Study::from_json(&name, first)?.difference(study) {
                    bail!(
                        "{name} is the journal of a study with another {part}; give the same one, or a new --journal"
                    );
                }
                format!("{}\n", first.trim_end())
            }
            _ => header,
        };
        let mut trials = Vec::new();
        for (line, number) in lines {
            match serde_json::from_str(line) {
                Ok(trial) => trials.push(trial),
                // A crash in mid-write leaves a last line with no end.
                Err(_) if !line.ends_with('\n') => break,
                Err(error) => {
                    bail!("{name}, line {number}: expected a trial, found damaged JSON ({error})")
                }
            }
            whole += &format!("{}\n", line.trim_end());
        }
        if std::fs::read(&path)? != whole.as_bytes() {
            Destination::open(Some(&path))?.put(whole)?;
            file = lock(&path)?;
        }
        Ok(Self { path, trials, file })
    }

    /// Returns only when the trial is on the disk.
    pub fn add(&mut self, trial: Trial) -> Result<()> {
        let line = serde_json::to_string(&trial)? + "\n";
        let written = self.file.write_all(line.as_bytes()).and_then(|()| self.file.sync_data());
        written.with_context(|| format!("cannot write {}", self.path.display()))?;
        self.trials.push(trial);
        Ok(())
    }
}

fn lock(path: &Path) -> Result<File> {
    let file = File::options().append(true).create(true).open(path);
    let file = file.with_context(|| format!("cannot write {}", path.display()))?;
    // A file system with no locks is no reason to stop.
    let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    ensure!(!is_taken, "{} is in use by another tune", path.display());
    Ok(file)
}
