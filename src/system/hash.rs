//! A file's contents in 128 bits. The hash is quick, and tells accidents apart, not
//! attacks.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContentHash(u128);

impl fmt::Display for ContentHash {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxh3_128(bytes))
    }

    /// `None` for all but a regular file that can be read.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let path = Some(path.as_ref()).filter(|path| path.is_file())?;
        Self::of_rest(&File::open(path).ok()?, |_| {})
    }

    /// Of what is still to be read, each piece of which is shown to `inspect`.
    pub(super) fn of_rest(mut file: &File, mut inspect: impl FnMut(&[u8])) -> Option<Self> {
        let mut hasher = Xxh3::new();
        // A buffer that is used again costs no page faults.
        let mut buffer = [0; 1 << 15];

        loop {
            let length = file.read(&mut buffer).ok()?;
            if length == 0 {
                return Some(Self(hasher.digest128()));
            }

            inspect(&buffer[..length]);
            hasher.update(&buffer[..length]);
        }
    }
}
