//! Raises a job's alarm when it takes too long or too much memory. The engine only polls
//! a flag.
//!
//! It runs on a timer's signal, since a thread would add a twentieth to a short run. So
//! it may not allocate or lock.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use signal_hook::SigId;
use signal_hook::low_level::{self, exit};

use super::Status;
use crate::base::alarm::{Alarm, StopReason};
use crate::system::memory;

const USUAL_MAX_MEMORY: u64 = 4 << 30;
const LEAST_MAX_MEMORY: u64 = 64 << 20;
const INTERVAL: Duration = Duration::from_millis(10);
/// For how many intervals a job may overlook its alarm. One that waits for a pipe never
/// notices it.
const GRACE: u32 = 200;

/// Under a `ulimit`, an allocation that fails would abort. A list that doubles reserves
/// three times its size.
pub fn default_max_memory() -> u64 {
    (memory::left() / 3).clamp(LEAST_MAX_MEMORY, USUAL_MAX_MEMORY)
}

/// What becomes of a job that goes on in spite of its alarm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfIgnored {
    /// It may be in dialogue with the user.
    Wait,
    Exit,
}

/// Watches until it is dropped.
pub struct Watchdog(Option<SigId>);

impl Watchdog {
    pub fn start(
        alarm: &Alarm,
        timeout: Option<Duration>,
        max_memory: u64,
        if_ignored: IfIgnored,
    ) -> Self {
        let alarm = alarm.clone();
        let started = Instant::now();
        let overlooked = AtomicU32::new(0);
        let look = move || match alarm.reason() {
            Some(reason)
                if if_ignored == IfIgnored::Exit
                    && overlooked.fetch_add(1, Ordering::Relaxed) > GRACE =>
            {
                give_up(reason)
            }
            Some(_) => {}
            None if timeout.is_some_and(|timeout| started.elapsed() >= timeout) => {
                alarm.raise(StopReason::Timeout)
            }
            None if memory::resident() > max_memory => alarm.raise(StopReason::Memory),
            None => {}
        };

        // SAFETY: the action uses only atomics and system calls that are safe in a
        // signal's handler.
        let action = unsafe { low_level::register(libc::SIGALRM, look) }.ok();
        if action.is_some() {
            signal_every(INTERVAL);
        }
        Self(action)
    }
}

impl Drop for Watchdog {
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
        libc::sigaddset(&mut signals, libc::SIGALRM);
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

/// Outputs get their names only when they are whole, so ending at any moment is safe.
fn give_up(reason: StopReason) {
    let (text, status) = match reason {
        StopReason::Interrupt => ("error: interrupted\n", Status::Interrupted),
        StopReason::Timeout => ("error: time limit exceeded (--timeout)\n", Status::Failure),
        StopReason::Memory => (
            "error: memory limit exceeded (--max-memory)\n",
            Status::Failure,
        ),
    };

    // SAFETY: the pointer and the length are those of a constant.
    unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
    exit(status as i32);
}
