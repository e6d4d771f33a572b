//! All that is done in one way on Unix and in another on Windows.
//!
//! The two folders offer the same names, so no caller asks which system it is on. How a
//! path is spelt is a matter of values alone, and lies in `base/path.rs`.
//!
//! | Module | Job | Unix | Windows |
//! | --- | --- | --- | --- |
//! | `files` | A file's state, access and links | `stat`, modes, symbolic links | Handles, attributes, hard links |
//! | `children` | Starting and ending other programs | `/bin/sh`, process groups | `cmd`, job objects |
//! | `process` | Interrupts, the timer, memory | Signals | Console events, a thread |
//! | `stack` | Room for recursion | A mapping with a guard | A thread |
//! | `user` | Variables, homes, the time zone, the console | The C library | Win32 |

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as native;
#[cfg(windows)]
use windows as native;

pub use native::{children, files, process, stack, user};

/// Equal for two paths to one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileIdentity {
    pub device: u64,
    pub inode: u64,
}

/// What the system knows of a file or a folder.
#[derive(Clone, Copy)]
pub struct FileState {
    pub identity: FileIdentity,
    pub is_folder: bool,
    /// How many names it has.
    pub names: u64,
    pub size: u64,
    /// In seconds since 1970.
    pub modified: i64,
    /// When anything about it last changed, in seconds since 1970.
    pub changed: i64,
    pub changed_nanoseconds: i64,
}

const OVERFLOW_MESSAGE: &str = "error: stack overflow: boxes, formulas or expansions lie too deep in one another \
                                for the memory that there is\n";
/// As for any other error in a document.
const OVERFLOW_STATUS: u8 = 1;

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::process::Command;
    use std::{env, thread};

    use super::*;

    fn recurse(depth: u64) -> u64 {
        let frame = black_box([depth; 512]);
        if depth == u64::MAX {
            return 0;
        }
        recurse(depth + 1) ^ black_box(frame)[1]
    }

    /// The overflow ends the process, so the test runs itself in another.
    #[test]
    fn an_overflow_on_a_second_thread_is_an_error() {
        const IS_CHILD: &str = "RTEX_TEST_OVERFLOW";
        if env::var_os(IS_CHILD).is_some() {
            let _ = thread::spawn(stack::guarded(|| recurse(0))).join();
            return;
        }

        let child = Command::new(env::current_exe().unwrap())
            .arg("an_overflow_on_a_second_thread_is_an_error")
            .env(IS_CHILD, "1")
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&child.stderr), OVERFLOW_MESSAGE);
        assert_eq!(child.status.code(), Some(OVERFLOW_STATUS.into()));
    }
}
