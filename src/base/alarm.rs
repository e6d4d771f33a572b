//! How a signal or a limit asks running work to stop.
//!
//! Nothing is ever stopped from outside. A handler raises the alarm, and each loop that may
//! run for long looks at it now and then, so that files are closed in good order.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Why a job is asked to stop from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    Interrupt = 1,
    Timeout = 2,
    Memory = 3,
}

/// A flag that a signal raises. Polling it is one relaxed load.
#[derive(Clone, Debug, Default)]
pub struct Alarm(pub Arc<AtomicUsize>);

impl Alarm {
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    pub fn reason(&self) -> Option<StopReason> {
        let raised = self.0.load(Ordering::Relaxed);
        [
            StopReason::Interrupt,
            StopReason::Timeout,
            StopReason::Memory,
        ]
        .into_iter()
        .find(|&reason| reason as usize == raised)
    }

    pub fn raise(&self, reason: StopReason) {
        self.0.store(reason as usize, Ordering::Relaxed);
    }

    /// For TeX's dialogue after an interrupt, from which the job may go on.
    pub fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}
