//! A stack on which TeX's recursion can go as deep as its limits allow, and an error
//! where it cannot.
//!
//! Windows keeps track of each thread's stack, so the work gets a thread. A stack is only
//! reserved, and takes up memory where it is touched.

use std::sync::Once;
use std::{panic, thread};

use windows_sys::Win32::Foundation::EXCEPTION_STACK_OVERFLOW;
use windows_sys::Win32::System::Diagnostics::Debug::{
    AddVectoredExceptionHandler, EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS,
};

use super::process::exit_at_once;
use crate::system::platform::{OVERFLOW_MESSAGE, OVERFLOW_STATUS};

const SIZE: usize = 1 << 29;

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut waiting = Some(guarded(work));

    let result = thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(SIZE);
        let thread = builder.spawn_scoped(scope, || waiting.take().map(|work| work()));
        let result = thread.ok()?.join();
        result.unwrap_or_else(|panic| panic::resume_unwind(panic))
    });

    // If the thread was refused, the work stays on the stack that it has.
    result
        .or_else(|| waiting.map(|work| work()))
        .expect("the work is done on one thread or the other")
}

/// Wraps the work of another thread, so that an overflow there gets the same error.
pub fn guarded<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    static HANDLER: Once = Once::new();
    // SAFETY: the handler is a function, and so lasts. It serves all threads.
    HANDLER.call_once(|| _ = unsafe { AddVectoredExceptionHandler(1, Some(on_exception)) });
    work
}

/// The standard library leaves each thread enough stack for this.
unsafe extern "system" fn on_exception(details: *mut EXCEPTION_POINTERS) -> i32 {
    // SAFETY: the system passes valid details.
    if unsafe { (*(*details).ExceptionRecord).ExceptionCode } == EXCEPTION_STACK_OVERFLOW {
        exit_at_once(OVERFLOW_MESSAGE, OVERFLOW_STATUS);
    }
    EXCEPTION_CONTINUE_SEARCH
}
