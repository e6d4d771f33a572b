//! A stack on which TeX's recursion can go as deep as its limits allow.

use std::panic::{self, AssertUnwindSafe};

use memmap2::{MmapMut, MmapOptions};

use crate::system::system;

/// Only the part that is used takes up memory.
const SIZES: [usize; 3] = [1 << 29, 1 << 27, 1 << 25];
const GUARD: usize = 1 << 16;

/// Stays on the calling thread, since starting and joining another would show in a short run.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let most = system::memory_left() / 3;
    let Some(mut stack) = SIZES
        .into_iter()
        .filter(|&size| size as u64 <= most)
        .find_map(guarded)
    else {
        return work();
    };
    // SAFETY: the mapping is aligned to pages, outlives the call, and no panic unwinds out of it.
    let result = unsafe {
        psm::on_stack(stack.as_mut_ptr(), stack.len(), || {
            panic::catch_unwind(AssertUnwindSafe(work))
        })
    };
    result.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

fn guarded(size: usize) -> Option<MmapMut> {
    let mut stack = MmapOptions::new().len(size).stack().map_anon().ok()?;
    // SAFETY: these are the lowest pages of our own mapping, which only an overflow would touch.
    (unsafe { libc::mprotect(stack.as_mut_ptr().cast(), GUARD, libc::PROT_NONE) } == 0)
        .then_some(stack)
}
