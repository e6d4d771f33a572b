//! Read-only bytes that are mapped, not copied.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::Arc;

use memmap2::{Mmap, MmapMut, MmapOptions};

/// Cheap to clone, and aligned to a page unless sliced.
#[derive(Clone, Debug)]
pub struct Blob {
    map: Arc<Mmap>,
    range: Range<usize>,
}

impl Blob {
    /// Only for the cache's files, which are replaced by renaming and never changed in place.
    pub(super) fn map(file: &File) -> io::Result<Self> {
        // SAFETY: rtex never writes to or truncates a cache file once it has its name.
        let map = unsafe { MmapOptions::new().populate().map(file)? };
        Ok(Self { range: 0..map.len(), map: Arc::new(map) })
    }

    pub fn copy_of(bytes: &[u8]) -> Self {
        let mapped = MmapMut::map_anon(bytes.len().max(1)).and_then(|mut map| {
            map[..bytes.len()].copy_from_slice(bytes);
            map.make_read_only()
        });
        let map = mapped.unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::for_value(bytes)));
        Self { map: Arc::new(map), range: 0..bytes.len() }
    }

    /// The bytes from `start` on.
    pub fn tail(&self, start: usize) -> Option<Self> {
        (start <= self.len()).then(|| Self { map: self.map.clone(), range: self.range.start + start..self.range.end })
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
