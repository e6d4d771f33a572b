//! A source that is too long to hold in memory at once.

use std::fs::File;
use std::io::{self, Read};

const PIECE: u64 = 64 << 10;

/// A file that has been found and recorded, and is read from start to end.
pub struct LongFile(File);

impl From<File> for LongFile {
    fn from(file: File) -> Self {
        Self(file)
    }
}

impl LongFile {
    /// Appends the next piece to `text`. False if the file has ended.
    pub fn read_piece(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        text.reserve(PIECE as usize);
        Ok((&self.0).take(PIECE).read_to_end(text)? > 0)
    }
}
