//! The files that `\openin` and `\openout` have opened.

use serde::{Deserialize, Serialize};

use super::input::lines::Lines;
use crate::base::path::TexPathBuf;

pub const COUNT: usize = 16;

#[derive(Default, Serialize, Deserialize)]
pub struct Streams {
    pub reading: [Option<Lines>; COUNT],
    /// The paths of the files that are open outside, so that a job that resumes can open
    /// them again.
    pub writing: [Option<TexPathBuf>; COUNT],
}

impl Streams {
    /// `\ifeof`.
    pub fn is_at_end(&self, stream: u8) -> bool {
        self.reading[usize::from(stream)].is_none()
    }
}
