//! One child process, timed, measured and killed if it hangs.

use crate::tools::shared::interrupt;
use anyhow::Result;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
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
        #[cfg(unix)]
        if let Ending::Exited(status) = self.ending {
            use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
            // A shell passes on its command's signal as an exit code above 128.
            let signal = std::os::unix::process::ExitStatusExt::signal(&status)
                .or(status.code().map(|code| code - 128));
            return matches!(signal, Some(SIGHUP | SIGINT | SIGKILL | SIGTERM));
        }
        self.ending == Ending::TimedOut
    }
}

/// Runs `command` to its end, and then ends all that it started. `attend` may take its pipes.
pub(super) fn run(
    mut command: Command,
    limits: &Limits,
    attend: impl FnOnce(&mut Child),
) -> Result<Finished> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    // Linux starts a child's peak at its parent's, so ours is reset to what we hold now.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    let start = Instant::now();
    let mut child = command.spawn()?;
    let inherited = peak_of(std::process::id());
    let (id, (running, watch)) = (child.id(), mpsc::channel::<()>());
    let guard = move || {
        let (mut peak, mut cause) = (None, None);
        loop {
            let family = family(id);
            peak = peak.max(family.iter().filter_map(|&member| peak_of(member)).max());
            cause = cause.or(limits.is_flooded().then_some(Ending::Flooded));
            cause = cause.or((start.elapsed() > limits.time).then_some(Ending::TimedOut));
            if cause.is_some() || interrupt::has_arrived() {
                kill(&family);
            }
            if watch.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                // What it left running has lost its parent by now, so the last list must do.
                kill(&family);
                return (peak, cause);
            }
        }
    };
    let (ended, time, (polled, cause)) = std::thread::scope(|scope| {
        let watchdog = scope.spawn(guard);
        attend(&mut child);
        let (ended, time) = (child.wait4(), start.elapsed());
        drop(running);
        (ended, time, watchdog.join().unwrap_or_default())
    });
    interrupt::check()?;
    let ended = ended?;
    let reported = ended.rusage.maxrss;
    let is_own = inherited.is_none_or(|inherited| reported > inherited);
    let ending = cause
        .or(limits.is_flooded().then_some(Ending::Flooded))
        .unwrap_or(Ending::Exited(ended.status));
    Ok(Finished { ending, time, peak_bytes: polled.filter(|_| !is_own).unwrap_or(reported) })
}

fn peak_of(id: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB");
    Some(1024 * kib.trim().parse::<u64>().ok()?)
}

/// A process and, on Linux, its descendants.
fn family(id: u32) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
    let lists: String = threads
        .filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    let children = lists.split_whitespace().filter_map(|child| child.parse().ok());
    std::iter::once(id).chain(children.flat_map(family)).collect()
}

/// Ends the process group of each that leads one. Tools such as `timeout` start their own.
#[cfg(unix)]
fn kill(family: &[u32]) {
    use rustix::process::{Pid, Signal, kill_process_group};
    for leader in family.iter().filter_map(|&id| Pid::from_raw(id as i32)) {
        // It fails if there is no such group, or no longer.
        let _ = kill_process_group(leader, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn kill(family: &[u32]) {
    let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &family[0].to_string()]).output();
}
