//! This process: its signals, its timer and its memory.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::{SigId, flag, low_level};

use crate::base::alarm::{Alarm, StopReason};

/// Turns Ctrl-C into the alarm, and a limit on file sizes into an error from `write`.
pub fn catch_interrupt(alarm: &Alarm) {
    let _ = flag::register_usize(SIGINT, alarm.0.clone(), StopReason::Interrupt as usize);
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// Treats the other polite requests to end like Ctrl-C.
pub fn catch_termination(alarm: &Alarm) {
    for signal in [SIGTERM, SIGHUP] {
        let _ = flag::register_usize(signal, alarm.0.clone(), StopReason::Interrupt as usize);
    }
}

/// Calls an action again and again, until it is dropped. It runs on a timer's signal, since
/// a thread would add a twentieth to a short run.
pub struct Ticker(Option<SigId>);

impl Ticker {
    /// `interval` is less than a second.
    ///
    /// # Safety
    ///
    /// The action may do only what a signal's handler may.
    pub unsafe fn start(interval: Duration, action: impl Fn() + Send + Sync + 'static) -> Self {
        let action = unsafe { low_level::register(SIGALRM, action) }.ok();
        if action.is_some() {
            signal_every(interval);
        }
        Self(action)
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        signal_every(Duration::ZERO);
        if let Some(action) = self.0 {
            low_level::unregister(action);
        }
    }
}

/// Zero stops the timer.
fn signal_every(interval: Duration) {
    let time = libc::timeval {
        tv_sec: 0,
        tv_usec: interval.subsec_micros() as libc::suseconds_t,
    };
    // SAFETY: `sigset_t` is plain data, and the calls only read what they are given.
    unsafe {
        // The parent may have left the signal blocked.
        let mut signals: libc::sigset_t = std::mem::zeroed();
        libc::sigaddset(&mut signals, SIGALRM);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, std::ptr::null_mut());
        libc::setitimer(
            libc::ITIMER_REAL,
            &libc::itimerval {
                it_interval: time,
                it_value: time,
            },
            std::ptr::null_mut(),
        );
    }
}

/// A signal's handler may call this.
pub fn exit_at_once(message: &str, status: u8) -> ! {
    // SAFETY: the pointer and the length are those of the message.
    unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
    low_level::exit(status.into())
}

/// The fields of Linux's `statm`, in their order.
#[derive(Clone, Copy)]
enum Figure {
    Reserved,
    Resident,
}

impl Figure {
    /// In bytes.
    fn read(self) -> Option<u64> {
        let mut text = [0; 128];
        let length = File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;

        let mut fields = str::from_utf8(&text[..length]).ok()?.split(' ');
        let pages: u64 = fields.nth(self as usize)?.parse().ok()?;

        // SAFETY: the call only reports.
        Some(pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64)
    }
}

/// How many bytes of this process are in memory. Elsewhere than on Linux, the most that
/// ever were.
pub fn resident_memory() -> u64 {
    if let Some(bytes) = Figure::Resident.read() {
        return bytes;
    }

    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    // SAFETY: `rusage` is plain data, for which zeros are valid, and the call only fills
    // it in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_maxrss as u64 * unit
    }
}

/// How many more bytes the process may reserve, by `ulimit -v` and `ulimit -d`.
pub fn memory_left() -> u64 {
    let ceiling = |resource| {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    };

    match ceiling(libc::RLIMIT_AS).min(ceiling(libc::RLIMIT_DATA)) {
        libc::RLIM_INFINITY => u64::MAX,
        bytes => bytes.saturating_sub(Figure::Reserved.read().unwrap_or(0)),
    }
}
