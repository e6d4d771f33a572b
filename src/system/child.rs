//! Keeping a child process within the build's limits of time and memory.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::Duration;

use super::Files;
use super::platform::children::Group;
use crate::base::alarm::Alarm;

/// The pauses between looks at a child grow, so that a short one is not kept waiting and
/// a long one costs little.
const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// A child that has been started.
pub struct Running {
    pub child: Child,
    /// `None` if it shares rtex's terminal and interrupts, as under the classic names.
    group: Option<Group>,
}

impl Running {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let child = command.spawn()?;
        Ok(Self { child, group: None })
    }

    /// Gives the child a group of its own, so that all it starts can be ended with it, and
    /// a limit on memory.
    pub fn confined(command: &mut Command, max_memory: Option<u64>) -> io::Result<Self> {
        let (child, group) = Group::start(command, max_memory)?;
        Ok(Self {
            child,
            group: Some(group),
        })
    }

    /// Ends the child if the alarm is raised.
    pub fn wait(mut self, alarm: &Alarm) -> io::Result<ExitStatus> {
        let mut pause = FIRST_PAUSE;
        loop {
            if let Some(status) = self.child.try_wait()? {
                return Ok(status);
            }
            if alarm.is_raised() {
                self.end();
                return Err(io::ErrorKind::TimedOut.into());
            }

            thread::sleep(pause);
            pause = (pause + pause / 8).min(LONGEST_PAUSE);
        }
    }

    /// Waits, and gives the child's piped standard output, whatever its exit status.
    pub fn capture(mut self, alarm: &Alarm) -> io::Result<Vec<u8>> {
        let mut pipe = self.child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let reader = thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).map(|_| bytes)
        });

        self.wait(alarm)?;
        reader.join().map_err(|_| io::ErrorKind::BrokenPipe)?
    }

    fn end(mut self) {
        if let Some(group) = &self.group {
            group.end();
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Files {
    /// Starts a program for the document. Under the name `rtex` it is confined.
    pub(super) fn start_child(&self, command: &mut Command) -> io::Result<Running> {
        match self.setup.project {
            Some(_) => Running::confined(command, self.setup.max_memory),
            None => Running::start(command),
        }
    }
}
