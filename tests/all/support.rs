//! A folder to run rtex in, under caps on time and memory.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const RTEX: &str = env!("CARGO_BIN_EXE_rtex");
const TIME_CAP: Duration = Duration::from_secs(180);
const MEMORY_CAP: libc::rlim_t = 3 << 30;

pub struct Sandbox {
    top: tempfile::TempDir,
    environment: Vec<(String, PathBuf)>,
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stdout.contains(text) && !self.stderr.contains(text),
            "{text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Sandbox {
    /// The working folder is `work` in a temporary one. The cache is shared, so that each format is built once.
    pub fn new() -> Self {
        let top = tempfile::tempdir().unwrap();
        fs::create_dir(top.path().join("work")).unwrap();
        let sandbox = Self { top, environment: Vec::new() };
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
        sandbox
            .env("RTEX_CACHE_DIR", cache)
            .env("SOURCE_DATE_EPOCH", "1700000000")
            .env("FORCE_SOURCE_DATE", "1")
            .env("MKTEXFMT", "0")
    }

    /// With `a.tex` in it.
    pub fn with(source: impl AsRef<[u8]>) -> Self {
        Self::new().file("a.tex", source)
    }

    pub fn env(mut self, name: &str, value: impl Into<PathBuf>) -> Self {
        self.environment.push((name.to_owned(), value.into()));
        self
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.top.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.read(name)).into_owned()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// Any program, in the working folder. It is not started yet.
    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path("")).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.envs(self.environment.iter().cloned());
        // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
        unsafe {
            command.pre_exec(|| {
                libc::setrlimit(libc::RLIMIT_DATA, &libc::rlimit { rlim_cur: MEMORY_CAP, rlim_max: MEMORY_CAP });
                Ok(())
            });
        }
        command
    }

    /// rtex under a classic name, or with `RTEX_TEST_TEXLIVE` set, TeX Live's program of that name.
    pub fn classic(&self, name: &str, arguments: &[&str]) -> Run {
        self.classic_typing(name, arguments, "")
    }

    pub fn classic_typing(&self, name: &str, arguments: &[&str], typed: &str) -> Run {
        let mut command =
            self.command(if std::env::var_os("RTEX_TEST_TEXLIVE").is_some() { name } else { RTEX }, arguments);
        command.arg0(name);
        run(command, typed)
    }
}

pub fn run(command: Command, typed: &str) -> Run {
    let output = assert_cmd::Command::from_std(command).timeout(TIME_CAP).write_stdin(typed).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// An article whose body starts on line 3.
pub fn article(preamble: &str, body: &str) -> String {
    format!("\\documentclass{{article}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
}
