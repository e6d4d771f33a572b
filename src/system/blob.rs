//! Read-only bytes that are mapped, not copied.
//!
//! A format or an index is used where it lies in the cache, so a run pays only for the
//! pages that it touches.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::Arc;

use memmap2::{Mmap, MmapMut};

use super::platform::files;

/// Cheap to clone, and aligned to a page unless sliced.
#[derive(Clone, Debug)]
pub struct Blob {
    map: Arc<Mmap>,
    range: Range<usize>,
    is_file: bool,
}

impl Blob {
    /// Only for the cache's files, which are replaced by renaming and never changed in
    /// place.
    pub(super) fn map(file: &File, length: u64) -> io::Result<Self> {
        // SAFETY: rtex never writes to or truncates a cache file once it has its name.
        let map = unsafe { files::map(file, length as usize)? };
        Ok(Self {
            range: 0..map.len(),
            map: Arc::new(map),
            is_file: true,
        })
    }

    pub fn copy_of(bytes: &[u8]) -> Self {
        let mapped = MmapMut::map_anon(bytes.len().max(1)).and_then(|mut map| {
            map[..bytes.len()].copy_from_slice(bytes);
            map.make_read_only()
        });
        let map = mapped.unwrap_or_else(|_| {
            std::alloc::handle_alloc_error(std::alloc::Layout::for_value(bytes))
        });

        Self {
            map: Arc::new(map),
            range: 0..bytes.len(),
            is_file: false,
        }
    }

    /// Gives back the memory of the first `length` bytes, which are not likely to be read
    /// again.
    pub fn evict(&self, length: usize) {
        if self.is_file {
            // SAFETY: the pages of a read-only mapping of an unchanging file come back
            // the same when they are touched.
            unsafe { files::evict(&self.map, self.range.start, length.min(self.len())) };
        }
    }

    /// The bytes from `start` on.
    pub fn tail(&self, start: usize) -> Option<Self> {
        (start <= self.len()).then(|| Self {
            range: self.range.start + start..self.range.end,
            ..self.clone()
        })
    }
}

impl Deref for Blob {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}

impl AsRef<[u8]> for Blob {
    fn as_ref(&self) -> &[u8] {
        self
    }
}
