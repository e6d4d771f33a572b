//! Which number each object gets.
//!
//! Numbers are given out in order, and an object stream takes one when it gets its first
//! member. So they all follow from a short list of [`Event`]s, and a rebuild can work out what a
//! page's objects would be numbered had the pages before it made more or fewer.

use serde::{Deserialize, Serialize};

use super::syntax::ObjectId;

/// As in pdfTeX, so that objects get the same numbers.
const OBJECTS_PER_STREAM: u8 = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Numbering {
    pub(super) last: ObjectId,
    pub(super) open_stream: Option<ObjectId>,
    members: u8,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Event {
    Reserve,
    OpenStream,
    /// With the level at which its stream is compressed if it is the last.
    Member {
        compression: u8,
    },
    /// The document has seen or named this number.
    Shown(ObjectId),
}

impl Numbering {
    pub(super) fn reserve(&mut self) -> ObjectId {
        self.last.0 += 1;
        self.last
    }

    /// Unless one is open.
    pub(super) fn open_stream(&mut self) {
        if self.open_stream.is_none() {
            self.open_stream = Some(self.reserve());
        }
    }

    /// Gives the stream if it is full now.
    pub(super) fn add_member(&mut self) -> Option<ObjectId> {
        self.open_stream();
        self.members = (self.members + 1) % OBJECTS_PER_STREAM;
        self.open_stream.take_if(|_| self.members == 0)
    }
}
