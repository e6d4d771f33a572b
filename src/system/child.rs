//! Keeping a child process within the build's limits of time and memory.

use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::Duration;

use crate::base::alarm::Alarm;

/// The pauses between looks at a child grow, so that a short one is not kept waiting and
/// a long one costs little.
const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// Gives the child a process group of its own, so that all it starts can be ended with
/// it, and a limit on memory.
pub fn confine(command: &mut Command, max_memory: Option<u64>) {
    command.process_group(0);
    let Some(bytes) = max_memory else {
        return;
    };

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

/// Waits for `child`, and ends it if the alarm is raised.
pub fn wait(mut child: Child, alarm: &Alarm) -> io::Result<ExitStatus> {
    let mut pause = FIRST_PAUSE;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if alarm.is_raised() {
            end(child);
            return Err(io::ErrorKind::TimedOut.into());
        }

        thread::sleep(pause);
        pause = (pause + pause / 8).min(LONGEST_PAUSE);
    }
}

/// Waits for `child`, and gives its piped standard output, whatever its exit status.
pub fn capture(mut child: Child, alarm: &Alarm) -> io::Result<Vec<u8>> {
    let mut pipe = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    let reader = thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).map(|_| bytes)
    });

    wait(child, alarm)?;
    reader.join().map_err(|_| io::ErrorKind::BrokenPipe)?
}

/// Ends a child that has not been waited for, with its process group if it leads one.
fn end(mut child: Child) {
    // SAFETY: the id is that of our own unreaped child, so no other group can have it.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    let _ = child.kill();
    let _ = child.wait();
}
