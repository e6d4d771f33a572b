//! Places in source files, small enough to keep with each group and conditional. A
//! diagnostic turns one into a path and a line's text only when it is reported.

use serde::{Deserialize, Serialize};

/// Input files are numbered from 1 in the order of opening. The default stands for no
/// file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileTag(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: FileTag,
    /// As `\inputlineno` gives it.
    pub line: u32,
    /// How many bytes of the line had been read.
    pub read: u32,
}
