//! Raises a job's alarm when it takes too long or too much memory. The engine only polls
//! a flag.
//!
//! On Unix it runs on a timer's signal, so it may not allocate or lock.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use super::Status;
use crate::base::alarm::{Alarm, StopReason};
use crate::system::memory;
use crate::system::platform::process::{Ticker, exit_at_once};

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
pub struct Watchdog {
    _ticker: Ticker,
}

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
        let _ticker = unsafe { Ticker::start(INTERVAL, look) };
        Self { _ticker }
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

    exit_at_once(text, status as u8);
}
