//! Feeds damaged copies of good input to a parser.
//!
//! In the tests that is seeded and quick. `make fuzz` builds the same tests with the feature
//! `libfuzzer`, and then each is guided by the code that its inputs reach.

#[cfg(feature = "libfuzzer")]
mod guided;
mod mutants;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use super::alarm::{Alarm, StopReason};

const QUICK_CASES: u64 = 200;
const PATIENCE: Duration = Duration::from_millis(100);

/// Calls `parse` on each input that it has once failed on, and on mutants of `samples`. A test
/// does so only once, since a guided run ends the process.
pub fn with_mutants(samples: &[&[u8]], mut parse: impl FnMut(&[u8])) {
    #[cfg(feature = "libfuzzer")]
    guided::run_if_asked(samples, &findings_folder(), &mut parse);

    let findings = fs::read_dir(findings_folder()).into_iter().flatten();
    let findings = findings.map(|entry| fs::read(entry.unwrap().path()).unwrap());
    let mutants = (0..QUICK_CASES).map(|seed| mutants::mutant(samples, seed));

    for input in findings.chain(mutants) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| parse(&input))) {
            eprintln!("input: {}", input[..input.len().min(2000)].escape_ascii());
            resume_unwind(panic);
        }
    }
}

/// It is named after the test, as the test's thread is.
fn findings_folder() -> PathBuf {
    let test = thread::current()
        .name()
        .unwrap_or_default()
        .replace("::", "-");
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("fixtures/fuzz")
        .join(test)
}

/// For input that is a program, and may loop. It must then obey the alarm.
pub fn with_alarm<T>(run: impl FnOnce(&Alarm) -> T) -> T {
    let alarm = Alarm::default();
    let (running, ended) = channel::<()>();

    let raised = alarm.clone();
    thread::spawn(move || {
        if ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            raised.raise(StopReason::Timeout);
        }
    });
    let result = run(&alarm);
    drop(running);
    result
}
