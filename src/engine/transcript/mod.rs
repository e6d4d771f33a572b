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
    pub history: History,
    /// The errors since the last paragraph ended.
    pub error_count: u32,
    /// The mode that `\tracingcommands` named last.
    pub shown_mode: Mode,
    /// One for each file that is being read.
    pub open_parentheses: usize,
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
