//! Child processes, in process groups.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use crate::base::path::TexPath;

/// A program of another project, by its usual name.
pub fn program(name: &str) -> Command {
    Command::new(name)
}

pub fn shell(line: &[u8]) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(TexPath::new(line).as_path());
    shell
}

/// For a program's name, followed by arguments that are all in single quotes.
pub fn quoted_call(line: &[u8]) -> Command {
    shell(line)
}

/// Keeps the terminal's interrupts from the child.
pub fn detach(command: &mut Command) {
    command.process_group(0);
}

/// A child, and all that it starts.
pub struct Group(libc::pid_t);

impl Group {
    /// `max_memory` holds for each process.
    pub fn start(command: &mut Command, max_memory: Option<u64>) -> io::Result<(Child, Self)> {
        command.process_group(0);
        if let Some(bytes) = max_memory {
            limit_memory(command, bytes);
        }

        let child = command.spawn()?;
        let group = Self(child.id() as libc::pid_t);
        Ok((child, group))
    }

    /// Only before the child has been waited for.
    pub fn end(&self) {
        // SAFETY: the id is that of our own unreaped child, so no other group can have it.
        unsafe { libc::killpg(self.0, libc::SIGKILL) };
    }
}

fn limit_memory(command: &mut Command, bytes: u64) {
    let limit = libc::rlimit {
        rlim_cur: bytes as libc::rlim_t,
        rlim_max: bytes as libc::rlim_t,
    };

    // SAFETY: between fork and exec the closure makes one system call, and allocates
    // nothing.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_DATA, &limit);
            Ok(())
        });
    }
}
