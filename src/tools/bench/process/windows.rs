//! A child and its descendants, as a job object.

use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::ptr::{null, null_mut};
use std::time::Instant;
use windows_sys::Win32::Foundation::{HANDLE, NTSTATUS, STATUS_CONTROL_C_EXIT};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION as JobLimits, JobObjectExtendedLimitInformation as LIMITS,
    QueryInformationJobObject, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{CREATE_NEW_PROCESS_GROUP, CREATE_SUSPENDED};

const LIMITS_SIZE: u32 = size_of::<JobLimits>() as u32;

// std does not hand out the thread that `ResumeThread` would need.
#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> NTSTATUS;
}

/// Its members also end when it is dropped, or when lehr itself is killed.
pub struct ProcessGroup(OwnedHandle);

impl ProcessGroup {
    pub fn start(command: &mut Command) -> io::Result<(Child, Self, Instant)> {
        let group = Self::new()?;
        // It waits until it has joined, so that nothing which it starts can escape. In a group of
        // its own, Ctrl-C does not reach it.
        let mut child =
            command.creation_flags(CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP).spawn()?;
        let (job, process, start) =
            (group.0.as_raw_handle(), child.as_raw_handle(), Instant::now());
        // SAFETY: both handles are open.
        if unsafe { AssignProcessToJobObject(job, process) == 0 || NtResumeProcess(process) < 0 } {
            let error = io::Error::last_os_error();
            child.kill()?;
            return Err(error);
        }
        Ok((child, group, start))
    }

    fn new() -> io::Result<Self> {
        // SAFETY: both arguments may be null, and the new handle has no other owner.
        let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
        let mut limits = JobLimits::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let limits = (&raw const limits).cast();
        // SAFETY: the handle is open, and `limits` has the type and size that are named.
        match unsafe { SetInformationJobObject(job.as_raw_handle(), LIMITS, limits, LIMITS_SIZE) } {
            0 => Err(io::Error::last_os_error()),
            _ => Ok(Self(job)),
        }
    }

    /// The system keeps track of a job by itself.
    pub fn observe(&mut self) {}

    pub fn kill(&self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }

    /// `reported` is the child's own peak, and the child may be only a shell.
    pub fn peak_bytes(&self, reported: u64) -> u64 {
        let (job, mut limits) = (self.0.as_raw_handle(), JobLimits::default());
        // SAFETY: the handle is open, and `limits` has the type and size that are named.
        unsafe {
            QueryInformationJobObject(
                job,
                LIMITS,
                (&raw mut limits).cast(),
                LIMITS_SIZE,
                null_mut(),
            )
        };
        reported.max(limits.PeakProcessMemoryUsed as u64)
    }
}

/// Whether Ctrl-Break or a closed console ended the process.
pub fn is_from_outside(status: ExitStatus) -> bool {
    status.code() == Some(STATUS_CONTROL_C_EXIT)
}
