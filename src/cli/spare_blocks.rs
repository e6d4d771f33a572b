//! Small blocks that the main thread has freed, kept for its next requests.
//!
//! Typesetting frees and asks for blocks of the same few sizes in turn. The block that was
//! freed last is still in the processor's cache, and taking it is a handful of instructions.
//! Other threads keep none, so nothing is lost when one ends.

use std::cell::Cell;
use std::ptr::{NonNull, null_mut};

/// Sizes are rounded up to a multiple of this.
const STEP: usize = 16;
const CLASSES: usize = 32;
const BLOCKS_IN_CLASS: u32 = 256;

/// Free blocks of one size. Each starts with the address of the next.
struct Chain {
    first: Cell<*mut u8>,
    room: Cell<u32>,
}

thread_local! {
    static CHAINS: [Chain; CLASSES] = const {
        [const { Chain { first: Cell::new(null_mut()), room: Cell::new(0) } }; CLASSES]
    };
}

/// Has this thread keep blocks from now on.
pub fn start_keeping() {
    CHAINS.with(|chains| {
        for chain in chains {
            chain.room.set(BLOCKS_IN_CLASS);
        }
    });
}

/// How large a block must be to serve any request of its class.
#[inline(always)]
pub fn rounded(size: usize) -> usize {
    (size + STEP - 1) & !(STEP - 1)
}

#[inline(always)]
fn with_chain<T>(size: usize, act: impl FnOnce(&Chain) -> Option<T>) -> Option<T> {
    CHAINS.with(|chains| act(chains.get(size.wrapping_sub(1) / STEP)?))
}

#[inline(always)]
pub fn take(size: usize) -> Option<NonNull<u8>> {
    with_chain(size, |chain| {
        let block = NonNull::new(chain.first.get())?;
        // SAFETY: `keep` has written the next address there.
        chain.first.set(unsafe { block.cast().read() });
        chain.room.set(chain.room.get() + 1);
        Some(block)
    })
}

/// False if the caller still owns the block.
///
/// # Safety
///
/// The block is unused, aligned to a word, and has room for [`rounded`] of `size`.
#[inline(always)]
pub unsafe fn keep(block: *mut u8, size: usize) -> bool {
    let kept = with_chain(size, |chain| {
        chain.room.set(chain.room.get().checked_sub(1)?);
        unsafe { block.cast::<*mut u8>().write(chain.first.replace(block)) };
        Some(())
    });
    kept.is_some()
}
