//! The terminal and the `.ilg` file, in the words that editors and latexmk parse, and the
//! same as values.

use crate::base::bytes::bytes;
use crate::base::diagnostic::{Diagnostic, Position, Severity, Topic};

/// The log has them all.
const MAX_DIAGNOSTICS: usize = 200;

#[derive(Default)]
pub struct Report {
    pub terminal: Vec<u8>,
    pub log: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn say(&mut self, text: &[u8]) {
        self.terminal.extend_from_slice(text);
        self.log.extend_from_slice(text);
    }

    /// Shows a dot for the first of every `interval` steps.
    pub fn step(&mut self, steps_before: usize, interval: usize) {
        if steps_before.is_multiple_of(interval) {
            self.say(b".");
        }
    }

    /// Ends a stage with its two counts.
    pub fn done(&mut self, good: usize, good_name: &str, bad: usize, bad_name: &str) {
        self.say(&bytes![
            "done (", good, " ", good_name, ", ", bad, " ", bad_name, ").\n"
        ]);
    }

    /// `heading` says in MakeIndex's way what `position` says. An error is an entry that
    /// is left out; it does not fail the run.
    pub fn complain(
        &mut self,
        severity: Severity,
        heading: &[u8],
        message: &[u8],
        position: Position,
    ) {
        if !self.log.ends_with(b"\n") {
            self.log.push(b'\n');
        }
        self.log
            .extend(bytes![heading, ":\n   -- ", message, ".\n"]);

        if self.diagnostics.len() < MAX_DIAGNOSTICS {
            self.diagnostics
                .push(Diagnostic::new(severity, Topic::General, message).at(position));
        }
    }
}
