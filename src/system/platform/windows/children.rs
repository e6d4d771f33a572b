//! Child processes, in job objects.

use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::null;

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_PROCESS_MEMORY,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::CREATE_NEW_PROCESS_GROUP;

/// A program of another project, by its usual name.
pub fn program(name: &str) -> Command {
    Command::new(if name == "gs" { "gswin64c" } else { name })
}

pub fn shell(line: &[u8]) -> Command {
    let mut shell = Command::new("cmd");
    // With `/s`, it takes off the outer quotes and no others.
    shell.raw_arg(format!("/d /s /c \"{}\"", String::from_utf8_lossy(line)));
    shell
}

/// For a program's name, followed by arguments that are all in single quotes.
///
/// `cmd` has no part in this. No quotes keep it from expanding `%NAME%`, and it would look
/// for the program in the working folder first, where the document writes.
pub fn quoted_call(line: &[u8]) -> Command {
    let line = String::from_utf8_lossy(line);
    let mut parts = line.split('\'');

    let mut call = program(parts.next().unwrap_or_default().trim_end());
    call.args(parts.step_by(2));
    call
}

/// Keeps the console's interrupts from the child.
pub fn detach(command: &mut Command) {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP);
}

/// A child, and all that it starts.
pub struct Group(OwnedHandle);

impl Group {
    /// `max_memory` holds for each process.
    pub fn start(command: &mut Command, max_memory: Option<u64>) -> io::Result<(Child, Self)> {
        // SAFETY: the call gives a handle that has no other owner, or null.
        let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let group = Self(job.try_into().map_err(|_| io::Error::last_os_error())?);
        if let Some(bytes) = max_memory.filter(|&bytes| bytes != u64::MAX) {
            group.limit_memory(bytes);
        }

        // Ctrl-C is to reach rtex alone, which then ends the job.
        let child = command.creation_flags(CREATE_NEW_PROCESS_GROUP).spawn()?;

        // SAFETY: both handles are open. If the call fails, the child has ended already, or
        // is ended by itself later.
        unsafe { AssignProcessToJobObject(group.0.as_raw_handle(), child.as_raw_handle()) };
        Ok((child, group))
    }

    fn limit_memory(&self, bytes: u64) {
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_PROCESS_MEMORY;
        limits.ProcessMemoryLimit = bytes.try_into().unwrap_or(usize::MAX);

        // SAFETY: the handle is open, and the call only reads the limits.
        unsafe {
            SetInformationJobObject(
                self.0.as_raw_handle(),
                JobObjectExtendedLimitInformation,
                (&raw const limits).cast(),
                size_of_val(&limits) as u32,
            )
        };
    }

    pub fn end(&self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}
