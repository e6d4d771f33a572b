//! The engine's company during a pass of a build: it collects what the engine reports,
//! and plays the keyboard.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::rc::Rc;

use super::{Progress, Request};
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::engine::{Keyboard, Observer};
use crate::system::{Files, keyboard};

/// A document that talks without end must not fill the memory. Errors are kept beyond
/// this.
const MAX_KEPT: usize = 20_000;

#[derive(Default)]
pub struct PassEvents {
    pub diagnostics: Vec<Diagnostic>,
    /// The engine was told not to finish its output.
    pub output_was_declined: bool,
    /// The lines that standard input has given, which each pass gets again.
    pub typed: Vec<Vec<u8>>,
    pub asked_for_a_line: bool,
    errors: HashSet<Diagnostic>,
}

#[derive(Clone)]
pub struct Listener {
    events: Rc<RefCell<PassEvents>>,
    progress: Rc<dyn Fn(Progress)>,
    stage_output: Option<Rc<RefCell<BufWriter<Stdout>>>>,
    pass: u32,
    is_last_pass: bool,
    is_classic: bool,
    lines_given: usize,
}

impl Listener {
    pub fn new(request: &Request, pass: u32, is_last_pass: bool, typed: Vec<Vec<u8>>) -> Self {
        Self {
            events: Rc::new(RefCell::new(PassEvents {
                typed,
                ..PassEvents::default()
            })),
            progress: request.progress.clone(),
            stage_output: request
                .stage
                .map(|_| Rc::new(RefCell::new(BufWriter::new(io::stdout())))),
            pass,
            is_last_pass,
            is_classic: request.tex.interaction.is_some(),
            lines_given: 0,
        }
    }

    pub fn finish(self) -> PassEvents {
        if let Some(output) = &self.stage_output {
            let _ = output.borrow_mut().flush();
        }
        self.events.take()
    }
}

impl Observer for Listener {
    fn report(&mut self, diagnostic: Diagnostic) {
        let events = &mut *self.events.borrow_mut();
        let is_kept = match diagnostic.severity {
            Severity::Error if diagnostic.topic == Topic::Fatal => true,
            Severity::Error => {
                events.errors.len() < MAX_KEPT && events.errors.insert(diagnostic.clone())
            }
            // Graphics packages set stray text in this font so that it vanishes.
            _ if diagnostic.topic == Topic::MissingCharacter
                && memchr::memmem::find(&diagnostic.headline, b"nullfont").is_some() =>
            {
                false
            }
            _ => events.diagnostics.len() < MAX_KEPT,
        };
        if is_kept {
            events.diagnostics.push(diagnostic);
        }
    }

    fn page_shipped(&mut self, pages: u32) {
        (self.progress)(Progress::Page {
            pass: self.pass,
            page: pages,
        });
    }

    fn stage_item(&mut self, line: &[u8]) {
        if let Some(output) = &self.stage_output {
            let _ = writeln!(
                output.borrow_mut(),
                "{}",
                super::messages::harmless(&String::from_utf8_lossy(line))
            );
        }
    }

    fn output_is_wanted(&mut self, files: &mut Files) -> bool {
        let is_wanted = self.is_last_pass || files.unsettled_file().is_none();
        self.events.borrow_mut().output_was_declined = !is_wanted;
        is_wanted
    }
}

impl Keyboard for Listener {
    fn read_line(&mut self) -> Option<Vec<u8>> {
        let events = &mut *self.events.borrow_mut();
        events.asked_for_a_line = true;

        // LaTeX asks for another name when a file is missing. A pipe that stays open must
        // not make that wait.
        let is_latex_asking = events
            .diagnostics
            .iter()
            .rev()
            .take(3)
            .any(super::messages::is_spoken_error);

        if self.lines_given == events.typed.len() {
            let may_read = self.is_classic || !io::stdin().is_terminal() && !is_latex_asking;
            events.typed.push(may_read.then(keyboard::read_line)??);
        }

        self.lines_given += 1;
        events.typed.get(self.lines_given - 1).cloned()
    }
}
