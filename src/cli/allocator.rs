//! The program's allocator. It belongs to the binary, so a user of the library keeps
//! their own.
//!
//! Boxes and lists come and go by the million, which mimalloc is quick at, with
//! `spare_blocks` in front of it. Arrays go to the C library, which packs them closely.
//! Past the first few, it gets huge pages where there are any, since page faults would
//! take a third of a short LaTeX run.
//!
//! What this assumes of the system, and what happens where it does not hold:
//!
//! | Assumption | Otherwise |
//! | --- | --- |
//! | The size of a page is a multiple of 4 KiB, so a fresh mapping has that alignment | `map_pages` checks, and fails |
//! | mimalloc aligns every block to a word | Checked in debug builds |
//! | Memory that is set aside costs nothing until it is touched | If it is refused, both heaps grow as usual |
//! | The GNU C library grows its heap in one piece, by `M_TOP_PAD` | Checked; no huge pages are asked for |
//! | Huge pages are 2 MiB, and given on advice | The advice is ignored, which only costs time |

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr::null_mut;

use libmimalloc_sys::{mi_free, mi_malloc, mi_reserve_os_memory_ex, mi_zalloc};

use crate::spare_blocks::{self, rounded};

pub struct BySize;

/// Larger blocks would lie far apart in mimalloc.
const MAX_SMALL: usize = 8 << 10;
#[cfg(unix)]
const PAGE: usize = 4 << 10;
/// How much of each heap is set aside at the start. Only the part that is used takes up
/// memory.
const FIRST_HEAP: usize = 32 << 20;

enum Heap {
    Mimalloc,
    System,
    /// An array that asks for whole pages is mostly never touched, and so gets small
    /// ones.
    #[cfg(unix)]
    Pages,
}

impl Heap {
    #[inline(always)]
    fn of(size: usize, align: usize) -> Self {
        match align {
            #[cfg(unix)]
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
    spare_blocks::start_keeping();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    widen_system_heap();
}

/// Has all threads share one heap, grows that in one step, and asks for huge pages in it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn widen_system_heap() {
    const HUGE_PAGE: usize = 2 << 20;
    /// Clearing a huge page takes longer than plain TeX needs for the few small ones that
    /// it touches.
    const IN_SMALL_PAGES: usize = 768 << 10;
    const USUAL_STEP: libc::c_int = 128 << 10;

    // SAFETY: no other thread exists yet. The advice changes no contents, and the two
    // blocks are never used.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * HUGE_PAGE as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * FIRST_HEAP as libc::c_int);
        libc::mallopt(libc::M_TOP_PAD, FIRST_HEAP as libc::c_int);
        let start = std::hint::black_box(libc::malloc(1));
        libc::mallopt(libc::M_TOP_PAD, USUAL_STEP);

        let end = libc::sbrk(0).addr();
        if start.is_null() || end < start.addr() + FIRST_HEAP - HUGE_PAGE {
            return;
        }

        // The next blocks are to start just below a huge page.
        let gap = (start.addr() + IN_SMALL_PAGES).next_multiple_of(HUGE_PAGE) - start.addr();
        let huge_part = start.wrapping_byte_add(gap);
        libc::madvise(huge_part, FIRST_HEAP - 2 * HUGE_PAGE, libc::MADV_HUGEPAGE);
        std::hint::black_box(libc::malloc(gap - IN_SMALL_PAGES));
    }
}

#[cfg(unix)]
fn map_pages(size: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping touches no memory that is in use.
    let block = unsafe { libc::mmap(null_mut(), size, access, kind, -1, 0) };
    if block == libc::MAP_FAILED || !block.addr().is_multiple_of(PAGE) {
        null_mut()
    } else {
        block.cast()
    }
}

/// An allocator may not panic.
#[inline(always)]
fn word_aligned(block: *mut c_void) -> *mut u8 {
    if cfg!(debug_assertions) && !block.cast::<usize>().is_aligned() {
        std::process::abort();
    }
    block.cast()
}

// SAFETY: a block's layout decides its heap, and every call for that block is told the
// same layout.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Heap::of(layout.size(), layout.align()) {
            Heap::Mimalloc => match spare_blocks::take(layout.size()) {
                Some(block) => block.as_ptr(),
                None => word_aligned(unsafe { mi_malloc(rounded(layout.size())) }),
            },
            Heap::System => unsafe { System.alloc(layout) },
            #[cfg(unix)]
            Heap::Pages => map_pages(layout.size()),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match Heap::of(layout.size(), layout.align()) {
            Heap::Mimalloc => word_aligned(unsafe { mi_zalloc(rounded(layout.size())) }),
            Heap::System => unsafe { System.alloc_zeroed(layout) },
            #[cfg(unix)]
            Heap::Pages => map_pages(layout.size()),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Heap::of(layout.size(), layout.align()) {
            Heap::Mimalloc if unsafe { spare_blocks::keep(block, layout.size()) } => {}
            Heap::Mimalloc => unsafe { mi_free(block.cast()) },
            Heap::System => unsafe { System.dealloc(block, layout) },
            #[cfg(unix)]
            Heap::Pages => _ = unsafe { libc::munmap(block.cast(), layout.size()) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| Heap::of(size, layout.align())) {
            [Heap::Mimalloc, Heap::Mimalloc] if rounded(size) == rounded(layout.size()) => block,
            [Heap::System, Heap::System] => unsafe { System.realloc(block, layout, size) },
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
