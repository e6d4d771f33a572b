//! The files that `\openin` and `\openout` have opened.

use crate::engine::input::lines::Lines;
use crate::system::OutputFile;

const COUNT: usize = 16;

#[derive(Default)]
pub struct Streams {
    pub reading: [Option<Lines>; COUNT],
    pub writing: [Option<OutputFile>; COUNT],
}

impl Streams {
    /// `\ifeof`.
    pub fn is_at_end(&self, stream: u8) -> bool {
        self.reading[usize::from(stream)].is_none()
    }

    /// The open file that has this number, whatever the number is.
    pub fn writer(&mut self, stream: i32) -> Option<&mut OutputFile> {
        self.writing
            .get_mut(usize::try_from(stream).ok()?)?
            .as_mut()
    }
}
