//! Raises a job's alarm when it takes too long or too much memory. The engine only polls a flag.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::files::system;
use crate::job::settings::{Alarm, StopReason};

const USUAL_MAX_MEMORY: u64 = 4 << 30;
const LEAST_MAX_MEMORY: u64 = 64 << 20;
const INTERVAL: Duration = Duration::from_millis(10);
/// How long a job may take to notice its alarm. One that waits for a pipe never does.
const GRACE: Duration = Duration::from_secs(2);

/// Under a `ulimit`, an allocation that fails would abort. A list that doubles reserves three times its size.
pub fn default_max_memory() -> u64 {
    (system::memory_left() / 3).clamp(LEAST_MAX_MEMORY, USUAL_MAX_MEMORY)
}

/// Watches until it is dropped.
pub struct Watchdog {
    _alive: Sender<()>,
}

impl Watchdog {
    /// `give_up` is called if the job goes on in spite of the alarm.
    pub fn start(alarm: &Alarm, timeout: Option<Duration>, max_memory: u64, give_up: Option<fn(StopReason)>) -> Self {
        let (alive, ended) = mpsc::channel();
        let (alarm, started) = (alarm.clone(), Instant::now());
        let watch = move || {
            let mut last_calm = started;
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                match (alarm.reason(), give_up) {
                    (Some(reason), Some(give_up)) if last_calm.elapsed() > GRACE => give_up(reason),
                    (Some(_), _) => {}
                    _ if timeout.is_some_and(|timeout| started.elapsed() >= timeout) => {
                        alarm.raise(StopReason::Timeout)
                    }
                    _ if system::resident_memory() > max_memory => alarm.raise(StopReason::Memory),
                    _ => last_calm = Instant::now(),
                }
            }
        };
        let _ = std::thread::Builder::new().stack_size(1 << 17).spawn(watch);
        Self { _alive: alive }
    }
}
