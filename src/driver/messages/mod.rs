//! What a build has to say, in one form whoever said it: the engine, LaTeX, a package or
//! a helper program.
//!
//! The engine reports where it was reading when it noticed a fault, which is often not
//! where the fault is. Once the last pass is over, its diagnostics are gone through with
//! the sources at hand: each is moved to the word in the user's file that caused it, and
//! given advice that knows the format. Nothing here runs while a document is typeset.

mod advice;
pub mod boxes;
mod characters;
mod engine;
mod frames;
mod latex;
mod names;
mod place;
mod speech;
mod statuses;

use serde::{Deserialize, Serialize};

pub use engine::of_pass;
pub use latex::is_spoken_error;
pub use place::Place;

use super::Request;
use crate::base::alarm::StopReason;
use crate::base::diagnostic::Severity;
use crate::system::WriteError;

pub type Fallible<T = ()> = Result<T, Box<Message>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Message {
    pub severity: Severity,
    pub text: String,
    pub place: Option<Place>,
    /// What stands under the place.
    pub label: Option<String>,
    /// A second place that has to do with it, and how.
    pub related: Option<(String, Place)>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    pub voice: Voice,
    /// `--deny-warnings` fails on it.
    pub is_deniable: bool,
    pub box_fault: Option<boxes::BoxFault>,
}

/// Who speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Voice {
    /// rtex or a helper program: it is in no transcript.
    #[default]
    Build,
    /// An error or warning that TeX's transcript has too.
    Transcript,
    /// The document's own `\message` or `\write`.
    Document,
    /// The same from a package or the format, which only `-v` shows.
    Package,
}

impl Message {
    pub fn error(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(text)
        }
    }

    pub fn needs_engine(engine: &str) -> Self {
        if engine.starts_with("XeTeX") {
            return Self::error(format!("this document needs {engine}"))
                .with_help("build it with `--pdf --fmt xelatex`");
        }
        Self::error(format!(
            "this document needs {engine}, and rtex does the work of TeX, pdfTeX and XeTeX"
        ))
        .with_help("build it with that engine, or take out what needs it")
    }

    /// Why the job was stopped from outside.
    pub fn stopped(request: &Request) -> Self {
        const LOOP: &str = "look for a macro that calls itself without end, or raise the limit";
        match request.alarm.reason() {
            Some(StopReason::Timeout) => {
                let seconds = request.timeout.unwrap_or_default().as_secs_f64();
                Self::error(format!(
                    "time limit exceeded: the build ran for more than {seconds} s (--timeout)"
                ))
                .with_help(LOOP)
            }
            Some(StopReason::Memory) => {
                let size = request.max_memory >> 20;
                Self::error(format!(
                    "memory limit exceeded: the build took more than {size} MiB (--max-memory)"
                ))
                .with_help(LOOP)
            }
            Some(StopReason::Interrupt) => Self::error("interrupted"),
            None => {
                Self::error("the job ended early").with_help("the end of the log file says why")
            }
        }
    }

    pub fn at(self, place: Option<Place>) -> Self {
        Self { place, ..self }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help
            .extend(Some(help.into()).filter(|help| !help.is_empty()));
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn suggest(&mut self, name: Option<String>) {
        self.help
            .splice(0..0, name.map(|name| format!("did you mean `{name}`?")));
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Makes `opening` the main place, and keeps the old one as where the trouble showed.
    fn move_to_opening(&mut self, opening: Place, label: String) {
        let noticed = self
            .place
            .replace(opening)
            .filter(|old| Some(old) != self.place.as_ref());
        self.related = noticed.map(|place| ("noticed here".to_owned(), place));
        self.label = Some(label);
    }
}

impl From<WriteError> for Box<Message> {
    fn from(error: WriteError) -> Self {
        Message::error(error.to_string()).into()
    }
}

/// Text from a document, with control characters in TeX's `^^` notation so that a
/// terminal cannot act on them.
pub fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' | '\t' => shown.push(c),
            '\0'..='\x1f' | '\x7f' => shown.extend(['^', '^', char::from(c as u8 ^ 0x40)]),
            '\u{80}'..='\u{9f}' => shown += &format!("^^{:02x}", c as u32),
            // These reorder the text around them.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                shown.push(char::REPLACEMENT_CHARACTER)
            }
            _ => shown.push(c),
        }
    }
    shown
}

/// The text between the first `open` and the next `close`.
fn between<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    Some(text.split_once(open)?.1.split_once(close)?.0)
}
