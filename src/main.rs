//! The program. On Unix it goes without the standard library's start-up and the C library's
//! shut-down, which together would take a tenth of a short run.

#![cfg_attr(unix, no_main)]

#[path = "cli/allocator.rs"]
mod allocator;
#[path = "cli/spare_blocks.rs"]
mod spare_blocks;

#[cfg(all(target_os = "linux", not(target_feature = "crt-static")))]
#[path = "cli/mathematics.rs"]
mod mathematics;

#[global_allocator]
static ALLOCATOR: allocator::BySize = allocator::BySize;

#[cfg(windows)]
fn main() -> std::process::ExitCode {
    allocator::prepare();
    rtex::run(std::env::args_os()).into()
}

#[cfg(unix)]
mod unix {
    use std::ffi::{CStr, OsStr, c_char, c_int};
    use std::io::Write;
    use std::os::unix::ffi::OsStrExt;

    use super::allocator;

    #[unsafe(no_mangle)]
    extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
        allocator::prepare();
        guard_standard_streams();

        // SAFETY: the C runtime passes `count` strings that last as long as the process.
        let word = |index| {
            OsStr::from_bytes(unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes()).to_owned()
        };
        let status = rtex::run((0..count as usize).map(word));
        let _ = std::io::stdout().flush();

        // The counts are written in the shut-down.
        if cfg!(instrumented) {
            return status.into();
        }
        // SAFETY: every file is closed, and nothing is left to do.
        unsafe { libc::_exit(status.into()) }
    }

    /// A closed pipe becomes an error from `write`, and no file can take the number of a
    /// standard stream that is closed.
    fn guard_standard_streams() {
        // SAFETY: the calls take only numbers and a constant string.
        unsafe {
            libc::signal(libc::SIGPIPE, libc::SIG_IGN);
            for _ in
                (0..=libc::STDERR_FILENO).filter(|&stream| libc::fcntl(stream, libc::F_GETFD) < 0)
            {
                libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
            }
        }
    }
}
