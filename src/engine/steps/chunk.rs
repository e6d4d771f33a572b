//! Runs of bytes that a recording refers to, but does not hold in its own encoding. A
//! rebuild looks at few of them and changes fewer, so they are used where they lie.

use std::ops::{Deref, Range};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::system::Blob;

/// Which of a recording's two files holds a chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shelf {
    /// Written seldom.
    Base,
    /// Written after each build.
    #[default]
    Recent,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Chunk {
    shelf: Shelf,
    range: Range<usize>,
    #[serde(skip)]
    owner: Option<Rc<dyn AsRef<[u8]>>>,
    /// Where it starts in `owner`.
    #[serde(skip)]
    offset: usize,
}

impl Chunk {
    pub fn shelf(&self) -> Shelf {
        self.shelf
    }

    /// Appends it to the file that is being made for `shelf`.
    pub fn shelve(&mut self, shelf: Shelf, file: &mut Vec<u8>) {
        let start = file.len();
        file.extend_from_slice(self);
        self.shelf = shelf;
        self.range = start..file.len();
    }

    /// After decoding. False if the file of its shelf is too short.
    pub fn find_in(&mut self, file: &Rc<Blob>) -> bool {
        self.owner = Some(file.clone());
        self.offset = self.range.start;
        file.get(self.range.clone()).is_some()
    }
}

impl From<Vec<u8>> for Chunk {
    fn from(mut bytes: Vec<u8>) -> Self {
        bytes.shrink_to_fit();
        Self {
            shelf: Shelf::Recent,
            range: 0..bytes.len(),
            owner: Some(Rc::new(bytes)),
            offset: 0,
        }
    }
}

impl Deref for Chunk {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.owner {
            Some(owner) => &(**owner).as_ref()[self.offset..][..self.range.len()],
            None => &[],
        }
    }
}
