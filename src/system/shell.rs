//! `\write18` and pipes.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::record::TapedFile;
use super::{Files, system};
use crate::base::alarm::Alarm;
use crate::base::diagnostic::Diagnostic;

const PIPE_CHANNEL: &str = "|";

/// The discriminant is the value of `\pdfshellescape`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShellEscape {
    Off = 0,
    Full = 1,
    Restricted = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShellOutcome {
    Disabled,
    NotAllowed,
    BadQuoting,
    Clobbered,
    Executed,
    ExecutedSafely,
}

impl ShellOutcome {
    /// What the log says after `runsystem(command)...`, without the final period.
    pub fn log_text(self) -> &'static str {
        match self {
            Self::Disabled => "disabled",
            Self::NotAllowed => "disabled (restricted)",
            Self::BadQuoting => "quotation error in system command",
            Self::Clobbered => "clobbered",
            Self::Executed => "executed",
            Self::ExecutedSafely => "executed safely (allowed)",
        }
    }
}

impl Files {
    pub fn shell_escape(&self) -> ShellEscape {
        self.shell_escape
    }

    pub(super) fn configured_shell_escape(&self) -> ShellEscape {
        if self.is_untrusted() {
            return ShellEscape::Off;
        }
        self.setup.shell_escape.unwrap_or(
            match self
                .variable("shell_escape")
                .and_then(|value| value.chars().next())
            {
                Some('t' | 'y' | '1') => ShellEscape::Full,
                Some('p') => ShellEscape::Restricted,
                _ => ShellEscape::Off,
            },
        )
    }

    /// `\write18`. The caller flushes the terminal first, because the command prints there too.
    pub fn run_shell(&mut self, command: &[u8]) -> ShellOutcome {
        let mut shell = match self.shell_for(command) {
            Ok(shell) => shell,
            Err(refusal) => return refusal,
        };
        let banner = self.hold_banner(command, &mut shell);
        if let Some(child) = self.spawn(&mut shell)
            && !wait(child, &self.setup.alarm).is_ok_and(|status| status.success())
        {
            banner.show();
        }
        self.finder.forget_folders();
        if self.shell_escape == ShellEscape::Full {
            ShellOutcome::Executed
        } else {
            ShellOutcome::ExecutedSafely
        }
    }

    /// Knuth's `tex` has no pipes.
    pub(super) fn pipes_are_enabled(&self) -> bool {
        self.shell_escape != ShellEscape::Off
            && !matches!(&self.setup.program_name[..], "tex" | "initex")
    }

    pub(super) fn read_pipe(&mut self, command: &[u8]) -> Option<Vec<u8>> {
        if let Some(taped) = self.tape.play(PIPE_CHANNEL, command) {
            return taped.map(|file| file.bytes);
        }
        let mut shell = self.shell_for_pipe(command)?;
        let (_, bytes) =
            capture(self.spawn(shell.stdout(Stdio::piped()))?, &self.setup.alarm).ok()?;
        self.finder.forget_folders();
        self.tape.record(PIPE_CHANNEL, command, || {
            Some(TapedFile {
                path: Vec::new(),
                modified: 0,
                bytes: bytes.clone(),
            })
        });
        Some(bytes)
    }

    pub(super) fn open_pipe(&mut self, command: &[u8]) -> Option<Child> {
        let mut shell = self.shell_for_pipe(command)?;
        self.spawn(shell.stdin(Stdio::piped()))
    }

    fn shell_for_pipe(&mut self, command: &[u8]) -> Option<Command> {
        let shell = self.shell_for(command);
        if shell.is_err() {
            let headline = format!(
                "the command `{}` is not allowed",
                String::from_utf8_lossy(command)
            );
            self.notify(
                Diagnostic::warning(headline)
                    .with_help("If you trust the document, use --shell-escape."),
            );
        }
        shell.ok()
    }

    fn spawn(&mut self, shell: &mut Command) -> Option<Child> {
        if self.setup.in_memory {
            return None;
        }
        self.record.commands.extend(
            shell
                .get_args()
                .last()
                .map(|line| line.as_encoded_bytes().to_vec()),
        );
        self.commit_closed_drafts();
        shell.spawn().ok()
    }

    fn shell_for(&self, command: &[u8]) -> Result<Command, ShellOutcome> {
        let placed = self.place_command(command);
        let command = &placed.line[..];
        let line = match self.shell_escape {
            ShellEscape::Off => return Err(ShellOutcome::Disabled),
            _ if command.contains(&0) => return Err(ShellOutcome::Clobbered),
            ShellEscape::Full => command.to_vec(),
            ShellEscape::Restricted => restrict(
                command,
                &self.variable("shell_escape_commands").unwrap_or_default(),
            )?,
        };
        let mut shell = Command::new("/bin/sh");
        shell.arg("-c").arg(system::path_of(&line));
        shell.envs(self.child_environment());
        placed.prepare(&mut shell, self);
        if self.setup.project.is_some() {
            // Under the name `rtex` nothing waits for the terminal, and standard output may hold the document.
            shell.stdin(Stdio::null()).stdout(io::stderr());
            system::confine(&mut shell, self.setup.max_memory);
        }
        Ok(shell)
    }
}

/// Checks the program against the list, and puts every argument in single quotes. Double quotes group words.
fn restrict(command: &[u8], allowed: &str) -> Result<Vec<u8>, ShellOutcome> {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t');
    let command = &command[command.iter().take_while(|byte| is_space(byte)).count()..];
    let (program, arguments) =
        command.split_at(command.iter().position(is_space).unwrap_or(command.len()));
    if program.is_empty() || !allowed.split(',').any(|name| name.as_bytes() == program) {
        return Err(ShellOutcome::NotAllowed);
    }
    if arguments.contains(&b'\'') {
        return Err(ShellOutcome::BadQuoting);
    }
    let mut line = program.to_vec();
    let mut rest = arguments;
    loop {
        rest = &rest[rest.iter().take_while(|byte| is_space(byte)).count()..];
        if rest.is_empty() {
            return Ok(line);
        }
        let (word, after) = rest.split_at(
            rest.iter()
                .position(|b| is_space(b) || *b == b'"')
                .unwrap_or(rest.len()),
        );
        line.extend([b" '", word].concat());
        rest = after;
        if let Some(quoted) = rest.strip_prefix(b"\"") {
            let end = memchr::memchr(b'"', quoted).ok_or(ShellOutcome::BadQuoting)?;
            line.extend(&quoted[..end]);
            rest = &quoted[end + 1..];
            if !rest.first().is_none_or(is_space) {
                return Err(ShellOutcome::BadQuoting);
            }
        }
        line.push(b'\'');
    }
}

/// Waits for `child`, and ends it if the alarm is raised.
pub fn wait(mut child: Child, alarm: &Alarm) -> io::Result<ExitStatus> {
    let mut pause = Duration::from_micros(200);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if alarm.is_raised() {
            system::end_child(&mut child);
            return Err(io::ErrorKind::TimedOut.into());
        }
        std::thread::sleep(pause);
        pause = (pause + pause / 8).min(Duration::from_millis(10));
    }
}

/// Waits for `child`, and collects its piped standard output.
pub fn capture(mut child: Child, alarm: &Alarm) -> io::Result<(ExitStatus, Vec<u8>)> {
    let mut pipe = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    let reader = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).map(|_| bytes)
    });
    let status = wait(child, alarm)?;
    Ok((
        status,
        reader.join().map_err(|_| io::ErrorKind::BrokenPipe)??,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restricted(command: &str) -> Result<String, ShellOutcome> {
        restrict(command.as_bytes(), "bibtex,kpsewhich,")
            .map(|line| String::from_utf8(line).unwrap())
    }

    #[test]
    fn arguments_cannot_leave_their_quotes() {
        assert_eq!(
            restricted("bibtex a;b $(c)").unwrap(),
            "bibtex 'a;b' '$(c)'"
        );
        assert_eq!(
            restricted(r#"kpsewhich --format="a b" c"#).unwrap(),
            "kpsewhich '--format=a b' 'c'"
        );
        assert_eq!(restricted("bibtex 'a'"), Err(ShellOutcome::BadQuoting));
        assert_eq!(restricted(r#"bibtex "a"b"#), Err(ShellOutcome::BadQuoting));
        assert_eq!(restricted("bibtex;rm a"), Err(ShellOutcome::NotAllowed));
        assert_eq!(restricted(""), Err(ShellOutcome::NotAllowed));
    }

    #[test]
    fn fuzz_restricted_commands() {
        crate::base::fuzzing::with_mutants(
            &[
                br#"bibtex a;b --c="d $(e)" `f` 'g'"#,
                b"bibtex \"a b\" c\n|d",
            ],
            |command| {
                let Ok(line) = restrict(command, "bibtex") else {
                    return;
                };
                let unquoted: Vec<u8> = line
                    .split(|&byte| byte == b'\'')
                    .step_by(2)
                    .flatten()
                    .copied()
                    .collect();
                assert_eq!(unquoted.trim_ascii_end(), b"bibtex");
            },
        );
    }
}
