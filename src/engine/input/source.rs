//! A level of input that holds characters.

use serde::{Deserialize, Serialize};

use super::lines::Lines;
use crate::base::place::{FileLine, FileTag, Place};
use crate::engine::lexer::Line;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// The first line, what is typed at `*`, and what is inserted after an error.
    #[default]
    Terminal,
    /// One line for `\read`, from this stream or from the terminal.
    Read(Option<u8>),
    /// `\scantokens`; `traced` if the transcript shows its parentheses.
    Rescanned {
        traced: bool,
    },
    File(FileTag),
}

impl Origin {
    /// Whether it has lines of its own, and an end.
    pub fn is_file_like(self) -> bool {
        matches!(self, Self::Rescanned { .. } | Self::File(_))
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Source {
    pub origin: Origin,
    pub lines: Lines,
    pub line: Line,
    /// Only a real file has a tag. Terminal and `\read` levels take over the number of the
    /// level below.
    pub at: FileLine,
    /// Whether `\everyeof` has been inserted.
    pub end_was_seen: bool,
    /// How many groups and conditionals belong to the files outside this one, for
    /// `\tracingnesting`.
    pub outer_groups: usize,
    pub outer_conditions: usize,
}

impl Source {
    #[inline]
    pub fn place(&self) -> Place {
        Place {
            at: self.at,
            read: self.line.position as u32,
        }
    }
}
