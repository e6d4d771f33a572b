//! Places in source files, small enough to keep with each group and conditional. A
//! diagnostic turns one into a path and a line's text only when it is reported.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Input files are numbered from 1 in the order of opening. The default stands for no
/// file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileTag(pub u32);

/// Every line number in the lasting state is one of these, so that a rebuild can move it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileLine {
    pub file: FileTag,
    /// As `\inputlineno` gives it.
    pub line: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub at: FileLine,
    /// How many bytes of the line had been read.
    pub read: u32,
}

impl FileLine {
    /// By which the canonical encoder knows it.
    pub const NAME: &str = "FileLine";

    /// Always as many, so that another line fits in its place.
    pub fn to_bytes(self) -> [u8; 8] {
        (u64::from(self.file.0) << 32 | u64::from(self.line)).to_le_bytes()
    }

    pub fn from_bytes(bytes: [u8; 8]) -> Self {
        let both = u64::from_le_bytes(bytes);
        Self {
            file: FileTag((both >> 32) as u32),
            line: both as u32,
        }
    }
}

impl Serialize for FileLine {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(Self::NAME, &self.to_bytes())
    }
}

impl<'de> Deserialize<'de> for FileLine {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Self::from_bytes)
    }
}
