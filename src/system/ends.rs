//! The two ends of a file, for questions that need not read all of a long one.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

const START: usize = 48 << 10;
const END: usize = 16 << 10;

/// A short file whole, and of a long one the start and the end, joined.
pub fn ends_of(path: &Path) -> io::Result<Vec<u8>> {
    let size = fs::metadata(path)?.len();
    if size <= (START + END) as u64 {
        return fs::read(path);
    }
    let mut file = File::open(path)?;
    let mut ends = vec![0; START + END];
    file.read_exact(&mut ends[..START])?;
    file.seek(SeekFrom::Start(size - END as u64))?;
    file.read_exact(&mut ends[START..])?;
    Ok(ends)
}
