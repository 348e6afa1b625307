//! A working folder for one job, in which relative paths still lead where they did.
//!
//! Contest tools write files such as `vis.html` into the current folder. Here each job has its own
//! copy of that folder's small files, and links to all else. What cannot be linked is copied too.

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
    /// `commands` are the lines that will run in it.
    pub fn new(commands: &str) -> io::Result<Self> {
        let (root, current) =
            (tempfile::Builder::new().prefix("lehr-").tempdir()?, std::env::current_dir()?);
        let (mut real, mut mirror) = (PathBuf::new(), root.path().to_owned());
        for part in current.components() {
            // The folders above are mirrored too, for paths that start with `..`.
            if let std::path::Component::Normal(name) = part {
                for entry in fs::read_dir(&real).into_iter().flatten().flatten() {
                    let (from, to) = (entry.path(), mirror.join(entry.file_name()));
                    if entry.file_name() == name || from == root.path() {
                        continue;
                    }
                    let is_named = |separator| {
                        commands.contains(&format!("..{separator}{}", entry.file_name().display()))
                    };
                    if link(&from, &to).is_err() && ['/', '\\'].into_iter().any(is_named) {
                        copy_tree(&from, &to, root.path())?;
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
                link(&from, &to).or_else(|_| copy_tree(&from, &to, root.path()))?;
            }
        }
        Ok(Self { _root: root, folder: mirror })
    }
}

/// Files are still linked where they can be. The workspace's own `root` is left out.
fn copy_tree(from: &Path, to: &Path, root: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return link(from, to).or_else(|_| fs::copy(from, to).map(drop));
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)?.flatten().filter(|entry| entry.path() != root) {
        // What cannot be read here could not be read there either.
        let _ = copy_tree(&entry.path(), &to.join(entry.file_name()), root);
    }
    Ok(())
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

/// Symbolic links need a privilege. Junctions and hard links need none, but reach no network drive.
#[cfg(windows)]
fn link(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::hard_link(from, to);
    }
    // A junction starts as an empty folder.
    junction::create(from, to).inspect_err(|_| _ = fs::remove_dir(to))
}
