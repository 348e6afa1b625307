//! A child and its descendants, as process groups.

use crate::tools::shared::orphans::{Run, children_of};
use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Instant;

pub struct ProcessGroup {
    /// The child, and then its descendants at the last look. Once it has gone, they cannot be found.
    members: Vec<u32>,
    inherited_peak: Option<u64>,
    observed_peak: Option<u64>,
    _run: Run,
}

impl ProcessGroup {
    pub fn start(command: &mut Command) -> io::Result<(Child, Self, Instant)> {
        // Linux starts a child's peak at its parent's, so ours is reset to what we hold now.
        let _ = std::fs::write("/proc/self/clear_refs", "5");
        let (child, start, run) = Run::spawn(command.process_group(0))?;
        let inherited_peak = peak_of(std::process::id());
        let group =
            Self { members: vec![child.id()], inherited_peak, observed_peak: None, _run: run };
        Ok((child, group, start))
    }

    pub fn observe(&mut self) {
        self.members = with_descendants(self.members[0]);
        let peak = self.members.iter().filter_map(|&member| peak_of(member)).max();
        self.observed_peak = self.observed_peak.max(peak);
    }

    /// Ends the process group of each that leads one. Tools such as `timeout` start their own.
    pub fn kill(&self) {
        for leader in self.members.iter().filter_map(|&id| Pid::from_raw(id as i32)) {
            // It fails if there is no such group, or no longer.
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }

    /// `reported` is what the system said when the child ended.
    pub fn peak_bytes(&self, reported: u64) -> u64 {
        let is_own = self.inherited_peak.is_none_or(|inherited| reported > inherited);
        self.observed_peak.filter(|_| !is_own).unwrap_or(reported)
    }
}

/// Whether someone's signal ended the process.
pub fn is_from_outside(status: ExitStatus) -> bool {
    // A shell passes on its command's signal as an exit code above 128.
    let signal = status.signal().or(status.code().map(|code| code - 128));
    matches!(signal, Some(SIGHUP | SIGINT | SIGKILL | SIGTERM))
}

fn peak_of(id: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB");
    Some(1024 * kib.trim().parse::<u64>().ok()?)
}

fn with_descendants(id: u32) -> Vec<u32> {
    std::iter::once(id).chain(children_of(id).into_iter().flat_map(with_descendants)).collect()
}
