//! `\write18` and pipes.
//!
//! A command goes to the system's shell. In restricted mode its program must be on the
//! tree's list, and each argument is quoted first, so that no shell can act on any of them.

use std::io;
use std::process::{Child, Command, Stdio};

use super::child::Running;
use super::platform::children;
use super::setup::OUTPUT_DIRECTORY_VARIABLE;
use super::tape::{TapeMode, TapedFile};
use super::{Files, config, disk, installation};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::TexPathBuf;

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

/// A document's command, ready to start.
pub(super) struct ShellCall {
    /// In restricted mode, with its arguments in quotes.
    pub line: Vec<u8>,
    pub command: Command,
}

impl Files {
    pub fn shell_escape(&self) -> ShellEscape {
        self.shell_escape
    }

    pub(super) fn configured_shell_escape(&self) -> ShellEscape {
        if self.is_untrusted() {
            return ShellEscape::Off;
        }

        let configured = self.variable("shell_escape").unwrap_or_default();
        self.setup
            .shell_escape
            .unwrap_or(match configured.chars().next() {
                Some('t' | 'y' | '1') => ShellEscape::Full,
                Some('p') => ShellEscape::Restricted,
                _ => ShellEscape::Off,
            })
    }

    /// Gives `command` the variables that TeX Live adds to the environment of each
    /// program that it starts.
    pub(super) fn export_to(&self, command: &mut Command) {
        let setup = &self.setup;
        command.envs(setup.environment.exported());
        command.env("progname", &setup.program_name);
        command.env("engine", self.engine_name);

        let installation = installation::installation_of(&setup.environment);
        for place in installation.iter().flat_map(installation::self_locations) {
            command.env(place.name, place.value);
        }
        for variable in config::from_cnf_lines(setup) {
            command.env(variable.name, variable.value);
        }

        if let Some(folder) = &setup.output_folder
            && self.release().has_output_directory_variable()
        {
            // Under the name `rtex`, a command may run in another folder.
            match setup.project {
                Some(_) => command.env(OUTPUT_DIRECTORY_VARIABLE, disk::absolute(folder)),
                None => command.env(OUTPUT_DIRECTORY_VARIABLE, folder),
            };
        }
    }

    /// `\write18`. The caller flushes the terminal first, because the command prints
    /// there too.
    pub fn run_shell(&mut self, command: &[u8]) -> ShellOutcome {
        let mut shell = match self.shell_for(command) {
            Ok(shell) => shell,
            Err(refusal) => return refusal,
        };
        if !self.run_tool_for(&shell) {
            self.check_program_of(command);
            let banner = self.hold_banner(command, &mut shell.command);
            if let Some(child) = self.spawn(&mut shell)
                && !child
                    .wait(&self.setup.alarm)
                    .is_ok_and(|status| status.success())
            {
                banner.show();
            }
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
        if let TapeMode::Playing(playback) = &mut self.tape {
            return Some(playback.next(PIPE_CHANNEL, command)?.bytes);
        }

        let mut shell = self.shell_for_pipe(command)?;
        shell.command.stdout(Stdio::piped());
        let bytes = self.spawn(&mut shell)?.capture(&self.setup.alarm).ok()?;

        self.finder.forget_folders();
        self.tape.record(PIPE_CHANNEL, command, || {
            Some(TapedFile {
                path: TexPathBuf::default(),
                modified: 0,
                bytes: bytes.clone(),
            })
        });
        Some(bytes)
    }

    pub(super) fn open_pipe(&mut self, command: &[u8]) -> Option<Child> {
        let mut shell = self.shell_for_pipe(command)?;
        shell.command.stdin(Stdio::piped());
        Some(self.spawn(&mut shell)?.child)
    }

    fn shell_for_pipe(&mut self, command: &[u8]) -> Option<ShellCall> {
        let shell = self.shell_for(command);
        if shell.is_ok() {
            self.check_program_of(command);
        } else {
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

    fn spawn(&mut self, shell: &mut ShellCall) -> Option<Running> {
        if self.setup.in_memory {
            return None;
        }

        self.record.commands.push(shell.line.clone());
        self.record.note_side_effect();
        self.commit_closed_drafts();
        self.start_child(&mut shell.command).ok()
    }

    fn shell_for(&self, command: &[u8]) -> Result<ShellCall, ShellOutcome> {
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

        let mut shell = match self.shell_escape {
            ShellEscape::Full => children::shell(&line),
            _ => children::quoted_call(&line),
        };
        self.export_to(&mut shell);
        placed.prepare(&mut shell, self);

        if self.setup.project.is_some() {
            // Under the name `rtex` nothing waits for the terminal, and standard output
            // may hold the document.
            shell.stdin(Stdio::null()).stdout(io::stderr());
        }
        Ok(ShellCall {
            line,
            command: shell,
        })
    }
}

/// Checks the program against the list, and puts every argument in single quotes. Double
/// quotes group words.
pub(super) fn restrict(command: &[u8], allowed: &str) -> Result<Vec<u8>, ShellOutcome> {
    let (program, arguments) = split_before(without_spaces(command), is_space);
    if program.is_empty() || !allowed.split(',').any(|name| name.as_bytes() == program) {
        return Err(ShellOutcome::NotAllowed);
    }
    if arguments.contains(&b'\'') {
        return Err(ShellOutcome::BadQuoting);
    }

    let mut line = program.to_vec();
    let mut rest = without_spaces(arguments);
    while !rest.is_empty() {
        let (word, mut after) = split_before(rest, |byte| is_space(byte) || byte == b'"');
        line.extend([b" '", word].concat());

        if let Some(quoted) = after.strip_prefix(b"\"") {
            let end = memchr::memchr(b'"', quoted).ok_or(ShellOutcome::BadQuoting)?;
            line.extend(&quoted[..end]);
            after = &quoted[end + 1..];
            if !after.first().copied().is_none_or(is_space) {
                return Err(ShellOutcome::BadQuoting);
            }
        }

        line.push(b'\'');
        rest = without_spaces(after);
    }
    Ok(line)
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn split_before(text: &[u8], is_end: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().copied().position(is_end).unwrap_or(text.len()))
}

fn without_spaces(text: &[u8]) -> &[u8] {
    let (_, rest) = split_before(text, |byte| !is_space(byte));
    rest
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
