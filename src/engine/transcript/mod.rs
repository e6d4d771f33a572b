//! What the engine says: errors with their context, traces, and the dialogue on the
//! terminal.

mod context;
mod dialogue;
mod errors;
pub mod line_text;
pub mod problem;
mod report;
pub mod runaway;
mod tracing;
pub mod writer;

use serde::{Deserialize, Serialize};

use super::nest::Mode;

/// What has been said so far, and how much more may be.
#[derive(Serialize, Deserialize)]
pub struct Transcript {
    pub interaction: Interaction,
    history: History,
    /// The errors since the last paragraph ended.
    error_count: u32,
    /// The mode that `\tracingcommands` named last.
    shown_mode: Mode,
    /// One for each file that is being read.
    open_parentheses: usize,
}

impl Transcript {
    pub fn new(interaction: Interaction) -> Self {
        Self {
            interaction,
            history: History::Spotless,
            error_count: 0,
            shown_mode: Mode::None,
            open_parentheses: 0,
        }
    }

    pub fn history(&self) -> History {
        self.history
    }

    /// The history only ever gets worse.
    pub fn note(&mut self, event: History) {
        self.history = self.history.max(event);
    }

    /// TeX gives up after a hundred errors with no paragraph between them.
    pub fn forget_errors(&mut self) {
        self.error_count = 0;
    }

    pub fn open_parenthesis(&mut self) {
        self.open_parentheses += 1;
    }

    /// False if none was open.
    pub fn close_parenthesis(&mut self) -> bool {
        let was_open = self.open_parentheses > 0;
        self.open_parentheses -= usize::from(was_open);
        was_open
    }
}

/// How much TeX may say and ask on the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Interaction {
    Batch,
    Nonstop,
    Scroll,
    ErrorStop,
}

/// What happens after an error has been reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnError {
    /// As TeX does: the interaction mode decides whether to ask the user.
    #[default]
    Classic,
    /// End the job, as `-halt-on-error` does. `\show` is no error.
    Stop,
    /// Recover and never ask, even if the document says `\errorstopmode`.
    KeepGoing,
}

/// The worst that happened. TeX calls this `history`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum History {
    #[default]
    Spotless,
    WarningIssued,
    ErrorIssued,
    FatalError,
}
