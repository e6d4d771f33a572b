//! A folder to run rtex in, under caps on time and memory.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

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
        let sandbox = Self {
            top,
            environment: Vec::new(),
        };
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
        sandbox
            .env("RTEX_CACHE_DIR", cache)
            .env("SOURCE_DATE_EPOCH", "1700000000")
            .env("FORCE_SOURCE_DATE", "1")
            .env("MKTEXFMT", "0")
            // Whatever the user has chosen.
            .env("RTEX_MIRROR", "none")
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
        command
            .args(arguments)
            .current_dir(self.path(""))
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command.envs(self.environment.iter().cloned());
        // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
        unsafe {
            command.pre_exec(|| {
                libc::setrlimit(
                    libc::RLIMIT_DATA,
                    &libc::rlimit {
                        rlim_cur: MEMORY_CAP,
                        rlim_max: MEMORY_CAP,
                    },
                );
                Ok(())
            });
        }
        command
    }

    /// Its arguments are separated by spaces.
    pub fn rtex(&self, line: &str) -> Run {
        self.rtex_with(&line.split(' ').collect::<Vec<_>>(), "")
    }

    pub fn rtex_with(&self, arguments: &[&str], typed: &str) -> Run {
        run(self.command(RTEX, arguments), typed)
    }

    /// How many passes a successful build makes.
    #[track_caller]
    pub fn passes(&self, line: &str) -> usize {
        self.rtex(&format!("-v {line}"))
            .succeeds()
            .stderr
            .matches("rtex: pass ")
            .count()
    }

    pub fn pdf_text(&self, name: &str) -> String {
        run(self.command("pdftotext", &[name, "-"]), "")
            .succeeds()
            .stdout
    }

    /// With a cache of its own, `../cache`, which starts empty.
    pub fn own_cache(self) -> Self {
        let cache = self.path("../cache");
        self.env("RTEX_CACHE_DIR", cache)
    }

    /// With a copy of `fixtures/driver/thesis` in `folder`.
    pub fn thesis(folder: &str) -> Self {
        let names = [
            "thesis.tex",
            "chapters/problem.tex",
            "chapters/method.tex",
            "references.bib",
            "figures/badness.png",
        ];
        names.iter().fold(Self::new(), |sandbox, name| {
            sandbox.file(
                &format!("{folder}{name}"),
                fixture(&format!("driver/thesis/{name}")),
            )
        })
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.text(name).contains(old));
        self.write(name, self.text(name).replace(old, new));
    }

    /// All files below `folder`, sorted.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let mut found = Vec::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().flatten() {
            let name = format!("{folder}{}", entry.file_name().to_string_lossy());
            found.extend(if entry.path().is_dir() {
                self.files(&format!("{name}/"))
            } else {
                vec![name]
            });
        }
        found.sort();
        found
    }

    /// Starts rtex, with its standard error going to `../stderr`.
    pub fn start(&self, line: &str) -> Running {
        self.start_command(self.command(RTEX, &line.split(' ').collect::<Vec<_>>()))
    }

    pub fn start_command(&self, mut command: Command) -> Running {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(fs::File::create(self.path("../stderr")).unwrap());
        Running(command.spawn().unwrap())
    }

    /// rtex under a classic name, or with `RTEX_TEST_TEXLIVE` set, TeX Live's program of that name.
    pub fn classic(&self, name: &str, arguments: &[&str]) -> Run {
        self.classic_typing(name, arguments, "")
    }

    pub fn classic_typing(&self, name: &str, arguments: &[&str], typed: &str) -> Run {
        let mut command = self.command(
            if std::env::var_os("RTEX_TEST_TEXLIVE").is_some() {
                name
            } else {
                RTEX
            },
            arguments,
        );
        command.arg0(name);
        run(command, typed)
    }
}

pub fn run(command: Command, typed: &str) -> Run {
    let output = assert_cmd::Command::from_std(command)
        .timeout(TIME_CAP)
        .write_stdin(typed)
        .output()
        .unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run {
        status: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// An article whose body starts on line 3.
pub fn article(preamble: &str, body: &str) -> String {
    format!(
        "\\documentclass{{article}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
}

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("fixtures")
            .join(name),
    )
    .unwrap()
}

/// A process that ends with the test at the latest.
pub struct Running(Child);

impl Running {
    pub fn signal(&self, signal: libc::c_int) {
        // SAFETY: the id is that of our own child, which has not been waited for.
        unsafe { libc::kill(self.0.id() as libc::pid_t, signal) };
    }

    pub fn status(mut self) -> Option<i32> {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < TIME_CAP, "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}
