//! `--snapshots`: the best answer at even steps of the run, for a contest's visualiser.

use crate::tools::shared::files::Destination;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// A folder of answers, numbered by their step. The final answer has the highest number.
pub(super) struct SnapshotFolder {
    folder: PathBuf,
    steps: usize,
    written: Vec<usize>,
    /// A snapshot that cannot be written must not cost the answer, so this waits for the end.
    failure: Option<anyhow::Error>,
}

impl SnapshotFolder {
    pub fn open(folder: &Path, steps: usize) -> Result<Self> {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        let snapshots =
            Self { folder: folder.to_owned(), steps, written: Vec::new(), failure: None };
        Destination::open(Some(&snapshots.path(steps)))?;
        Ok(snapshots)
    }

    fn path(&self, step: usize) -> PathBuf {
        self.folder.join(format!("snapshot-{step:04}.txt"))
    }

    pub fn add(&mut self, step: usize, answer: &[u8]) {
        let written = Destination::open(Some(&self.path(step))).and_then(|file| file.put(answer));
        self.failure = self.failure.take().or(written.err());
        self.written.push(step);
    }

    /// Adds the final answer, and removes the snapshots of an earlier run that this one did not
    /// replace. Returns how many there are.
    pub fn finish(&mut self, answer: &[u8]) -> Result<usize> {
        self.add(self.steps, answer);
        for file in std::fs::read_dir(&self.folder)? {
            let path = file?.path();
            let step = path
                .file_stem()
                .and_then(|stem| stem.to_str()?.strip_prefix("snapshot-")?.parse().ok());
            if step.is_some_and(|step| !self.written.contains(&step) && self.path(step) == path) {
                std::fs::remove_file(&path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
        }
        self.failure.take().map_or(Ok(self.written.len()), Err)
    }
}
