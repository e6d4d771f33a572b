//! Programs that rtex itself runs: with no shell, no input and nothing on the terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};

use super::Environment;
use super::child::Running;
use super::platform::children;
use crate::base::alarm::Alarm;

/// A program with its arguments, not yet started.
pub struct Invocation(Command);

/// How a program ended.
pub struct Ending {
    pub has_succeeded: bool,
    /// Its standard output and standard error, as they came.
    pub printed: String,
}

impl Invocation {
    /// `program` is looked for on the `PATH`.
    pub fn of(program: &str, environment: &Environment) -> Self {
        let mut command = children::program(program);
        command.envs(environment.exported());
        Self(command)
    }

    pub fn arguments(mut self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.0.args(arguments);
        self
    }

    pub fn variable(mut self, name: &str, value: &str) -> Self {
        self.0.env(name, value);
        self
    }

    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.0.current_dir(folder);
        self
    }

    /// Fails with `NotFound` if the program is not installed, and with `TimedOut` if the alarm ended it.
    pub fn run(mut self, max_memory: u64, alarm: &Alarm) -> io::Result<Ending> {
        let printed = Printed::by(&mut self.0).map_err(io::Error::other)?;
        self.0.stdin(Stdio::null());

        let status = Running::confined(&mut self.0, Some(max_memory))?.wait(alarm)?;
        Ok(Ending {
            has_succeeded: status.success(),
            printed: String::from_utf8_lossy(&printed.bytes()).into_owned(),
        })
    }
}

/// Collects what a child prints. It is a file, since a pipe would need a reader while the child runs.
pub(super) struct Printed(File);

impl Printed {
    pub fn by(command: &mut Command) -> io::Result<Self> {
        let file = tempfile::tempfile()?;
        command.stdout(file.try_clone()?).stderr(file.try_clone()?);
        Ok(Self(file))
    }

    pub fn bytes(mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = self
            .0
            .rewind()
            .and_then(|()| self.0.read_to_end(&mut bytes));
        bytes
    }
}
