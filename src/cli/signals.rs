//! Signals raise the alarm, so that a job can end in good order.

use std::sync::Arc;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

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
