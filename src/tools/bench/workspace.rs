//! A working folder for one job, in which relative paths still lead where they did.
//!
//! Contest tools write files such as `vis.html` into the current folder. Here each job has its own
//! copy of that folder's small files, and links to all else.

use std::path::{Path, PathBuf};
use std::{fs, io};
use tempfile::TempDir;

/// Files are copied while they add up to no more than this, the smallest first.
const MOST_COPIED_BYTES: u64 = 32 << 20;

pub(super) struct Workspace {
    _root: TempDir,
    pub folder: PathBuf,
}

impl Workspace {
    pub fn new() -> io::Result<Self> {
        let (root, current) =
            (tempfile::Builder::new().prefix("lehr-").tempdir()?, std::env::current_dir()?);
        let (mut real, mut mirror) = (PathBuf::new(), root.path().to_owned());
        for part in current.components() {
            // The folders above are mirrored too, for paths that start with `..`.
            if let std::path::Component::Normal(name) = part {
                for entry in fs::read_dir(&real).into_iter().flatten().flatten() {
                    if entry.file_name() != name && entry.path() != root.path() {
                        let _ = link(&entry.path(), &mirror.join(entry.file_name()));
                    }
                }
                mirror.push(name);
                fs::create_dir(&mirror)?;
            }
            real.push(part);
        }
        let mut entries: Vec<_> =
            fs::read_dir(&current)?.flatten().map(|entry| (entry.metadata().ok(), entry)).collect();
        entries.sort_by_key(|(facts, _)| facts.as_ref().map(fs::Metadata::len));
        let mut copied = 0;
        for (facts, entry) in entries {
            let (from, to) = (entry.path(), mirror.join(entry.file_name()));
            let size = facts
                .filter(|facts| facts.is_file() && !is_program(facts))
                .map(|facts| facts.len());
            copied += size.unwrap_or(0);
            if size.is_none() || copied > MOST_COPIED_BYTES || fs::copy(&from, &to).is_err() {
                link(&from, &to)?;
            }
        }
        Ok(Self { _root: root, folder: mirror })
    }
}

/// A program may look for files beside itself, so it stays where it is.
#[cfg(unix)]
fn is_program(facts: &fs::Metadata) -> bool {
    std::os::unix::fs::PermissionsExt::mode(&facts.permissions()) & 0o100 != 0
}

#[cfg(windows)]
fn is_program(_: &fs::Metadata) -> bool {
    false
}

#[cfg(unix)]
fn link(from: &Path, to: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(from, to)
}

#[cfg(windows)]
fn link(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_dir() {
        std::os::windows::fs::symlink_dir(from, to)
    } else {
        fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
    }
}
