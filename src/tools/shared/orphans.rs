//! Ending the descendants that have left their process group and lost their parent.
//!
//! On Linux, this process adopts them. A variable in their environment says whose they are.

use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use std::io;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

const VARIABLE: &str = "LEHR_RUN";

/// The child of each run that is under way, with its value of the variable.
static RUNS: Mutex<Vec<(u32, String)>> = Mutex::new(Vec::new());

/// When it is dropped, every orphan ends that belongs to no other run.
pub struct Run(u32);

impl Run {
    /// Also returns when the child was started.
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Instant, Self)> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        // Where this fails, only the process groups are ended.
        #[cfg(target_os = "linux")]
        if count == 0 {
            let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
        }
        let mark = format!("{}-{count}", std::process::id());
        // Until it is listed, the child must not be taken for an orphan.
        let mut runs = RUNS.lock().unwrap_or_else(PoisonError::into_inner);
        let (start, child) = (Instant::now(), command.env(VARIABLE, &mark).spawn()?);
        runs.push((child.id(), mark));
        let run = Self(child.id());
        Ok((child, start, run))
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let mut runs = RUNS.lock().unwrap_or_else(PoisonError::into_inner);
        runs.retain(|run| run.0 != self.0);
        let is_stray = |&id: &u32| !runs.iter().any(|run| run.0 == id || has_mark(id, &run.1));
        // Each that ends may leave orphans of its own.
        loop {
            let strays = children_of(std::process::id()).into_iter().filter(is_stray);
            let strays = strays.filter_map(|id| Pid::from_raw(id as i32));
            let end = |&id: &Pid| {
                kill_process(id, Signal::KILL)
                    .and_then(|()| waitpid(Some(id), WaitOptions::empty()))
                    .is_ok()
            };
            if strays.filter(end).count() == 0 {
                return;
            }
        }
    }
}

fn has_mark(id: u32, mark: &str) -> bool {
    let environment = std::fs::read(format!("/proc/{id}/environ")).unwrap_or_default();
    let wanted = format!("{VARIABLE}={mark}");
    environment.split(|&byte| byte == 0).any(|entry| entry == wanted.as_bytes())
}

/// Only Linux lists a process's children.
pub fn children_of(id: u32) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
    let lists: String = threads
        .filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    lists.split_whitespace().filter_map(|child| child.parse().ok()).collect()
}
