//! The two ends of a file, for questions that need not read all of a long one.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

const START: usize = 48 << 10;
const END: usize = 16 << 10;

/// A short file whole, and of a long one the start and the end, joined.
pub fn ends_of(path: &Path) -> io::Result<Vec<u8>> {
    let size = fs::metadata(path)?.len();
    if size <= (START + END) as u64 {
        return fs::read(path);
    }
    let file = File::open(path)?;
    let mut ends = vec![0; START + END];
    file.read_exact_at(&mut ends[..START], 0)?;
    file.read_exact_at(&mut ends[START..], size - END as u64)?;
    Ok(ends)
}
