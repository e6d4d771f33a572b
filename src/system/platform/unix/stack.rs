//! A stack on which TeX's recursion can go as deep as its limits allow, and an error
//! where it cannot.
//!
//! This assumes of the system that:
//!
//! - a mapping takes up memory only where it is touched, so that a large stack is free (checked: if one is refused, a smaller one is taken);
//! - stacks grow downwards, towards the guard (checked: without that, the work stays on the stack that it has);
//! - no frame jumps over the guard, which the compiler's stack probes see to.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::ptr::null_mut;

use memmap2::{MmapMut, MmapOptions};
use psm::StackDirection;

use super::process::{exit_at_once, memory_left};
use crate::system::platform::{OVERFLOW_MESSAGE, OVERFLOW_STATUS};

/// The largest that fits in a third of what `ulimit` leaves is taken.
const SIZES: [usize; 4] = [1 << 29, 1 << 27, 1 << 25, 1 << 22];
/// Other threads get only pages of bounded depth.
const SIZE_FOR_THREADS: usize = 1 << 22;

/// The mapping starts with room for the handler of an overflow, then the guard, then the
/// stack proper. Both sizes are multiples of every page size in use.
const HANDLER_ROOM: usize = 1 << 16;
const GUARD: usize = 1 << 16;

thread_local! {
    /// The address of this thread's guard. It has a constant start, so a signal's handler
    /// may read it.
    static GUARD_START: Cell<usize> = const { Cell::new(0) };
}

/// Stays on the calling thread, since starting and joining another would show in a short
/// run.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let most = memory_left() / 3;
    on_first_of(SIZES.into_iter().filter(|&size| size as u64 <= most), work)
}

/// Wraps the work of another thread, so that an overflow there gets the same error.
pub fn guarded<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    || on_first_of([SIZE_FOR_THREADS].into_iter(), work)
}

fn on_first_of<T>(sizes: impl Iterator<Item = usize>, work: impl FnOnce() -> T) -> T {
    let mapping = sizes
        .filter(|_| StackDirection::new() == StackDirection::Descending)
        .find_map(map_with_guard);
    let Some(mut mapping) = mapping else {
        return work();
    };

    let (handler_room, stack) = mapping.split_at_mut(HANDLER_ROOM);
    let _report = OverflowReport::arrange(handler_room, stack.as_ptr().addr());

    // SAFETY: the stack is aligned to pages and outlives the call, and no panic unwinds
    // out of it.
    let result = unsafe {
        psm::on_stack(stack.as_mut_ptr(), stack.len(), || {
            panic::catch_unwind(AssertUnwindSafe(work))
        })
    };
    result.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

fn map_with_guard(size: usize) -> Option<MmapMut> {
    let mut mapping = MmapOptions::new().len(size).stack().map_anon().ok()?;
    let guard = mapping[HANDLER_ROOM..].as_mut_ptr();

    // SAFETY: the call fails unless the guard starts a page. These are pages of our own
    // mapping, which only an overflow would touch.
    let is_guarded = unsafe { libc::mprotect(guard.cast(), GUARD, libc::PROT_NONE) } == 0;
    is_guarded.then_some(mapping)
}

/// While it lives, a touch of the guard ends the process with a message.
struct OverflowReport {
    earlier_stack: libc::stack_t,
}

impl OverflowReport {
    /// Linux raises the first, and macOS either.
    const SIGNALS: [c_int; 2] = [libc::SIGSEGV, libc::SIGBUS];

    fn arrange(handler_room: &mut [u8], guard_start: usize) -> Self {
        GUARD_START.set(guard_start);
        let handler_stack = libc::stack_t {
            ss_sp: handler_room.as_mut_ptr().cast(),
            ss_size: handler_room.len(),
            ss_flags: 0,
        };

        // SAFETY: both structs are plain data, for which zeros are valid. The handler's
        // stack is given up again before its mapping goes.
        unsafe {
            let mut earlier_stack = std::mem::zeroed();
            libc::sigaltstack(&handler_stack, &mut earlier_stack);

            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_fault as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
            for signal in Self::SIGNALS {
                libc::sigaction(signal, &action, null_mut());
            }
            Self { earlier_stack }
        }
    }
}

impl Drop for OverflowReport {
    fn drop(&mut self) {
        GUARD_START.set(0);
        // SAFETY: this is what the system gave us.
        unsafe { libc::sigaltstack(&self.earlier_stack, null_mut()) };
    }
}

/// Any other fault takes its usual course, since the handler is reset as it is entered.
extern "C" fn on_fault(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    let guard = GUARD_START.get();
    // SAFETY: with `SA_SIGINFO` the system passes valid details, and the calls are safe
    // in a signal's handler.
    unsafe {
        if guard != 0 && (guard..guard + GUARD).contains(&(*details).si_addr().addr()) {
            exit_at_once(OVERFLOW_MESSAGE, OVERFLOW_STATUS);
        }
        libc::raise(signal);
    }
}
