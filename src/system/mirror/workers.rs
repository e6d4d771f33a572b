//! Runs downloads side by side, while the build's own thread shows progress and heeds the alarm.
//!
//! A thread that waits for the network cannot be woken. So it is left behind, and ends at its
//! next look at the [`Meter`]. That is safe because all that it makes gets its name in one step.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::MirrorError;
use crate::base::alarm::Alarm;
use crate::system::locked;

pub const MAX_WORKERS: usize = 6;
const INTERVAL: Duration = Duration::from_millis(50);

type Work = dyn FnOnce(&Meter) -> Result<(), MirrorError> + Send;

/// What the tasks share with the thread that waits for them.
#[derive(Default)]
pub struct Meter {
    received: AtomicU64,
    is_abandoned: AtomicBool,
}

impl Meter {
    pub fn add(&self, bytes: u64) {
        self.received.fetch_add(bytes, Ordering::Relaxed);
    }

    /// Fails once nobody waits for the result any more.
    pub fn check(&self) -> Result<(), MirrorError> {
        match self.is_abandoned.load(Ordering::Relaxed) {
            true => Err(MirrorError::Stopped),
            false => Ok(()),
        }
    }
}

pub struct Task(Box<Work>);

impl Task {
    pub fn new(work: impl FnOnce(&Meter) -> Result<(), MirrorError> + Send + 'static) -> Self {
        Self(Box::new(work))
    }
}

/// Ends at the first failure. `show` gets the number of bytes that have come so far.
pub fn run(tasks: Vec<Task>, alarm: &Alarm, show: impl Fn(u64)) -> Result<(), MirrorError> {
    let meter = Arc::new(Meter::default());
    let workers = tasks.len().min(MAX_WORKERS);
    let queue = Arc::new(Mutex::new(tasks.into_iter()));
    let (sender, results) = mpsc::channel();

    for _ in 0..workers {
        let (meter, queue, sender) = (meter.clone(), queue.clone(), sender.clone());
        let work_off = move || {
            let next = || locked(&queue).next().filter(|_| meter.check().is_ok());
            while let Some(Task(work)) = next() {
                let _ = sender.send(work(&meter));
            }
        };

        // Without a thread to spare, the work is still done.
        if thread::Builder::new().spawn(work_off.clone()).is_err() {
            work_off();
        }
    }
    drop(sender);

    let outcome = loop {
        match results.recv_timeout(INTERVAL) {
            _ if alarm.is_raised() => break Err(MirrorError::Stopped),
            Ok(Err(failure)) => break Err(failure),
            Err(RecvTimeoutError::Disconnected) => break Ok(()),
            Ok(Ok(())) | Err(RecvTimeoutError::Timeout) => {
                show(meter.received.load(Ordering::Relaxed))
            }
        }
    };
    meter.is_abandoned.store(true, Ordering::Relaxed);
    outcome
}
