//! One child process, timed, measured and killed if it hangs.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix::{ProcessGroup, is_from_outside};
#[cfg(windows)]
use windows::{ProcessGroup, is_from_outside};

use crate::tools::shared::interrupt;
use anyhow::Result;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use wait4::Wait4;

const POLL: Duration = Duration::from_millis(5);

pub(super) struct Limits<'a> {
    pub time: Duration,
    /// None of these files may grow beyond `bytes`.
    pub files: &'a [&'a Path],
    pub bytes: u64,
}

impl Limits<'_> {
    fn is_flooded(&self) -> bool {
        self.files.iter().any(|file| file.metadata().is_ok_and(|facts| facts.len() > self.bytes))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Exited(ExitStatus),
    TimedOut,
    Flooded,
}

pub(super) struct Finished {
    pub ending: Ending,
    pub time: Duration,
    pub peak_bytes: u64,
}

impl Finished {
    /// Whether it was ended by the timeout or by someone's signal, and not by a fault of its own.
    pub fn was_killed(&self) -> bool {
        match self.ending {
            Ending::Exited(status) => is_from_outside(status),
            ending => ending == Ending::TimedOut,
        }
    }
}

/// Runs `command` to its end, and then ends all that it started. `attend` may take its pipes.
pub(super) fn run(
    mut command: Command,
    limits: &Limits,
    attend: impl FnOnce(&mut Child),
) -> Result<Finished> {
    let (mut child, mut group, start) = ProcessGroup::start(&mut command)?;
    let (running, watch) = mpsc::channel::<()>();
    let guard = |group: &mut ProcessGroup, watch: mpsc::Receiver<()>| {
        let mut cause = None;
        loop {
            group.observe();
            cause = cause.or(limits.is_flooded().then_some(Ending::Flooded));
            cause = cause.or((start.elapsed() > limits.time).then_some(Ending::TimedOut));
            if cause.is_some() || interrupt::has_arrived() {
                group.kill();
            }
            if watch.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                group.kill();
                return cause;
            }
        }
    };
    let (ended, time, cause) = std::thread::scope(|scope| {
        let watchdog = scope.spawn(|| guard(&mut group, watch));
        attend(&mut child);
        let (ended, time) = (child.wait4(), start.elapsed());
        drop(running);
        (ended, time, watchdog.join().unwrap_or_default())
    });
    interrupt::check()?;
    let ended = ended?;
    let ending = cause
        .or(limits.is_flooded().then_some(Ending::Flooded))
        .unwrap_or(Ending::Exited(ended.status));
    Ok(Finished { ending, time, peak_bytes: group.peak_bytes(ended.rusage.maxrss) })
}
