//! The terminal and the `.blg` file, in the words that editors and latexmk parse, and the
//! same as values.

use super::Abort;
use crate::base::bytes::bytes;
use crate::base::diagnostic::{Diagnostic, Position, Severity, Topic};
use crate::system::tool::ToolOutcome;

const MAX_LOG_SIZE: usize = 128 << 20;
/// Of errors, and again of warnings. The log has them all.
const MAX_DIAGNOSTICS: usize = 200;

#[derive(Default)]
pub struct Report {
    is_terse: bool,
    terminal: Vec<u8>,
    log: Vec<u8>,
    diagnostics: Vec<Diagnostic>,
    warnings: usize,
    errors: usize,
    was_aborted: bool,
}

impl Report {
    pub fn new(is_terse: bool) -> Self {
        Self {
            is_terse,
            ..Self::default()
        }
    }

    pub fn is_full(&self) -> bool {
        self.log.len() > MAX_LOG_SIZE
    }

    pub fn print(&mut self, text: &[u8]) {
        if !self.is_full() {
            self.terminal.extend_from_slice(text);
            self.log.extend_from_slice(text);
        }
    }

    pub fn log_line(&mut self, line: &[u8]) {
        self.log.extend_from_slice(line);
        self.log.push(b'\n');
    }

    /// A line that `-terse` keeps from the terminal.
    pub fn progress(&mut self, line: &[u8]) {
        if self.is_terse {
            self.log_line(line);
        } else {
            self.print(&bytes![line, "\n"]);
        }
    }

    /// `place` follows the message, and says in BibTeX's way what `position` says.
    pub fn error(&mut self, message: &[u8], place: &[u8], position: Option<Position>) {
        self.errors += 1;
        if self.errors <= MAX_DIAGNOSTICS {
            self.keep(Severity::Error, message, position);
        }
        self.print(&bytes![message, place]);
    }

    pub fn warning(&mut self, message: &[u8], place: &[u8], position: Option<Position>) {
        self.warnings += 1;
        if self.warnings <= MAX_DIAGNOSTICS {
            self.keep(Severity::Warning, message, position);
        }
        self.print(&bytes!["Warning--", message, place]);
    }

    fn keep(&mut self, severity: Severity, message: &[u8], position: Option<Position>) {
        if self.is_full() {
            return;
        }
        let on_one_line = |&byte| if byte == b'\n' { b' ' } else { byte };
        let headline: Vec<u8> = message.trim_ascii_end().iter().map(on_one_line).collect();
        self.diagnostics.push(Diagnostic {
            files: position.into_iter().collect(),
            ..Diagnostic::new(severity, Topic::General, headline)
        });
    }

    pub fn abort(&mut self, abort: Abort) {
        let message = match abort {
            Abort::Alarm => bytes!["BibTeX was stopped before it had finished"],
            Abort::Memory(what) => bytes!["Sorry---you've exceeded BibTeX's room for ", what],
        };
        self.last_words(&message);
        self.diagnostics
            .push(Diagnostic::new(Severity::Error, Topic::Fatal, message));
        self.was_aborted = true;
    }

    /// A line that even a full log takes.
    fn last_words(&mut self, line: &[u8]) {
        self.terminal.extend(bytes![line, "\n"]);
        self.log_line(line);
    }

    /// The log, and all the rest.
    pub fn finish(mut self) -> (Vec<u8>, ToolOutcome) {
        let summary = |count: usize, what: &str| match count {
            1 => bytes!["(There was 1 ", what, ")"],
            _ => bytes!["(There were ", count, " ", what, "s)"],
        };
        let mut exit_status = 0;
        if self.was_aborted {
            self.last_words(b"(That was a fatal error)");
            exit_status = 3;
        } else if self.errors > 0 {
            self.last_words(&summary(self.errors, "error message"));
            exit_status = 2;
        } else if self.warnings > 0 {
            self.last_words(&summary(self.warnings, "warning"));
        }

        let outcome = ToolOutcome {
            exit_status,
            standard_output: self.terminal,
            standard_error: Vec::new(),
            diagnostics: self.diagnostics,
        };
        (self.log, outcome)
    }
}
