//! The program's allocator. It belongs to the binary, so a user of the library keeps their own.
//!
//! Boxes and lists come and go by the million, which mimalloc is quick at. Arrays go to the C library, which packs
//! them closely. Past the first few, it gets huge pages where there are any, since page faults would take a third of a
//! short LaTeX run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc, mi_reserve_os_memory_ex};

pub struct BySize;

/// Larger blocks would lie far apart in mimalloc.
const MAX_SMALL: usize = 8 << 10;
const PAGE: usize = 4 << 10;
/// How much of each heap is set aside at the start. Only the part that is used takes up memory.
const FIRST_HEAP: usize = 32 << 20;

enum Source {
    Mimalloc,
    System,
    /// An array that asks for whole pages is mostly never touched, and so gets small ones.
    Pages,
}

impl Source {
    #[inline(always)]
    fn of(size: usize, align: usize) -> Self {
        match align {
            PAGE => Self::Pages,
            _ if size <= MAX_SMALL && align <= align_of::<usize>() => Self::Mimalloc,
            _ => Self::System,
        }
    }
}

/// To be called before anything is allocated.
pub fn prepare() {
    // By itself, mimalloc would set aside a gigabyte, and fill in tables for all of it.
    // SAFETY: the call only maps memory. If it fails, mimalloc finds its own.
    unsafe { mi_reserve_os_memory_ex(FIRST_HEAP, true, false, false, null_mut()) };
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    widen_system_heap();
}

/// Has all threads share one heap, grows that in one step, and asks for huge pages in it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn widen_system_heap() {
    const HUGE_PAGE: usize = 2 << 20;
    /// Clearing a huge page takes longer than plain TeX needs for the few small ones that it touches.
    const IN_SMALL_PAGES: usize = 768 << 10;
    const USUAL_STEP: libc::c_int = 128 << 10;
    // SAFETY: no other thread exists yet. The advice changes no contents, and the two blocks are never used.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * HUGE_PAGE as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * FIRST_HEAP as libc::c_int);
        libc::mallopt(libc::M_TOP_PAD, FIRST_HEAP as libc::c_int);
        let start = std::hint::black_box(libc::malloc(1));
        libc::mallopt(libc::M_TOP_PAD, USUAL_STEP);
        let gap = (start.addr() + IN_SMALL_PAGES).next_multiple_of(HUGE_PAGE) - start.addr();
        libc::madvise(
            start.wrapping_byte_add(gap),
            FIRST_HEAP - 2 * HUGE_PAGE,
            libc::MADV_HUGEPAGE,
        );
        std::hint::black_box(libc::malloc(gap - IN_SMALL_PAGES));
    }
}

fn map_pages(size: usize) -> *mut u8 {
    let (access, kind) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: a new anonymous mapping touches no memory that is in use.
    let block = unsafe { libc::mmap(null_mut(), size, access, kind, -1, 0) };
    if block == libc::MAP_FAILED {
        null_mut()
    } else {
        block.cast()
    }
}

// SAFETY: a block's layout decides its source, and every call for that block is told the same layout.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Source::of(layout.size(), layout.align()) {
            Source::Mimalloc => unsafe { mi_malloc(layout.size()).cast() },
            Source::System => unsafe { System.alloc(layout) },
            Source::Pages => map_pages(layout.size()),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match Source::of(layout.size(), layout.align()) {
            Source::Mimalloc => unsafe { libmimalloc_sys::mi_zalloc(layout.size()).cast() },
            Source::System => unsafe { System.alloc_zeroed(layout) },
            Source::Pages => map_pages(layout.size()),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Source::of(layout.size(), layout.align()) {
            Source::Mimalloc => unsafe { mi_free(block.cast()) },
            Source::System => unsafe { System.dealloc(block, layout) },
            Source::Pages => _ = unsafe { libc::munmap(block.cast(), layout.size()) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| Source::of(size, layout.align())) {
            [Source::Mimalloc, Source::Mimalloc] => unsafe {
                mi_realloc(block.cast(), size).cast()
            },
            [Source::System, Source::System] => unsafe { System.realloc(block, layout, size) },
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
