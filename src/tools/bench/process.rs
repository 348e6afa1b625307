//! One child process, timed, measured and killed if it hangs.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use wait4::Wait4;

const POLL: Duration = Duration::from_millis(5);

pub(super) struct Finished {
    pub status: ExitStatus,
    pub time: Duration,
    pub was_killed: bool,
    pub peak_bytes: u64,
}

/// Runs `command` to its end. `attend` is called first, to talk to it.
pub(super) fn run(
    mut command: Command,
    timeout: Duration,
    attend: impl FnOnce(&mut Child),
) -> io::Result<Finished> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    // Linux starts a child's peak at its parent's, so ours is reset to what we hold now.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    let start = Instant::now();
    let mut child = command.spawn()?;
    let inherited = peak_of(std::process::id());
    let (id, (running, watch)) = (child.id(), mpsc::channel::<()>());
    let watchdog = std::thread::spawn(move || {
        let (mut peak, mut was_killed) = (None, false);
        loop {
            peak = peak.max(family_peak(id));
            if start.elapsed() > timeout {
                was_killed = true;
                kill_family(id);
            }
            if watch.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                return (peak, was_killed);
            }
        }
    });
    attend(&mut child);
    let ended = child.wait4();
    let time = start.elapsed();
    drop(running);
    let (polled, was_killed) = watchdog.join().unwrap_or_default();
    kill_family(id);
    let ended = ended?;
    let reported = ended.rusage.maxrss;
    let is_own = inherited.is_none_or(|inherited| reported > inherited);
    let peak_bytes = polled.filter(|_| !is_own).unwrap_or(reported);
    Ok(Finished { status: ended.status, time, was_killed, peak_bytes })
}

fn peak_of(id: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB");
    Some(1024 * kib.trim().parse::<u64>().ok()?)
}

/// The highest peak of a process and its descendants, since a shell may stand in between.
fn family_peak(id: u32) -> Option<u64> {
    let children =
        std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
    children
        .split_whitespace()
        .filter_map(|child| family_peak(child.parse().ok()?))
        .chain(peak_of(id))
        .max()
}

#[cfg(unix)]
fn kill_family(id: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    // It fails only if they are all gone already.
    let _ = Pid::from_raw(id as i32).map(|group| kill_process_group(group, Signal::KILL));
}

#[cfg(not(unix))]
fn kill_family(id: u32) {
    let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}
