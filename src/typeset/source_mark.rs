//! Where in the input a node comes from, in the four bytes that a node can spare.

use serde::{Deserialize, Serialize};

use crate::base::place::{FileLine, FileTag};

/// The input file and line that a node comes from, for SyncTeX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Option<FileLine>", into = "Option<FileLine>")]
pub struct SourceMark(u32);

impl SourceMark {
    pub const NONE: Self = Self(0);
    const LINE_BITS: u32 = 20;
    const LAST_LINE: u32 = (1 << Self::LINE_BITS) - 1;

    /// Files are tagged from 1. Past 4,095 files a place is unknown, and lines stop
    /// counting at about a million.
    pub fn new(file_tag: u32, line: u32) -> Self {
        let fits = file_tag <= u32::MAX >> Self::LINE_BITS;
        if fits {
            Self(file_tag << Self::LINE_BITS | line.min(Self::LAST_LINE))
        } else {
            Self::NONE
        }
    }

    /// Zero if the place is unknown.
    pub fn file_tag(self) -> u32 {
        self.0 >> Self::LINE_BITS
    }

    pub fn line(self) -> u32 {
        self.0 & Self::LAST_LINE
    }
}

impl From<SourceMark> for Option<FileLine> {
    fn from(mark: SourceMark) -> Self {
        (mark != SourceMark::NONE).then(|| FileLine {
            file: FileTag(mark.file_tag()),
            line: mark.line(),
        })
    }
}

impl From<Option<FileLine>> for SourceMark {
    fn from(at: Option<FileLine>) -> Self {
        at.map_or(Self::NONE, |at| Self::new(at.file.0, at.line))
    }
}
