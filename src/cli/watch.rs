//! `--watch` and `--preview`: building again at each change, until an interrupt.

use std::time::Duration;

use super::modern::{build_once, is_interrupted};
use super::render::Reporter;
use crate::driver::preview::Preview;
use crate::driver::watching::{self, Watched};
use crate::driver::{Report, Request};
use crate::system::saves::Saves;

/// Between looks for changes of which the system has said nothing.
const POLLING_INTERVAL: Duration = Duration::from_millis(120);
/// For such a change to be complete: editors save in several steps.
const SETTLING_TIME: Duration = Duration::from_millis(40);

/// `report` is that of the first build.
pub fn watch(
    mut report: Report,
    request: &Request,
    reporter: &Reporter,
    mut preview: Option<Preview>,
) {
    let mut saves = Saves::new();

    while !is_interrupted(request) {
        request.alarm.clear();
        let watched = report.remains.take();
        let watched = watched.map(|remains| Watched::after(remains, request));
        if let Some(watched) = &watched {
            saves.listen_for(&[&watched.sources[..], &watched.missing].concat());
        }
        if let Some(preview) = &mut preview {
            preview.show(&report, watched.as_ref());
        }

        reporter.say("watching for changes; Ctrl-C ends this");
        wait_for_change(watched.as_ref(), &saves, request);
        if is_interrupted(request) {
            return;
        }

        if let Some(preview) = &preview {
            preview.show_that_a_build_runs();
        }
        report = build_once(request, reporter);
    }
}

/// Or for an interrupt.
fn wait_for_change(watched: Option<&Watched>, saves: &Saves, request: &Request) {
    let has_changed = || match watched {
        Some(watched) => watched.has_changed(request),
        None => watching::can_begin(request),
    };

    while !is_interrupted(request) {
        let was_told = saves.wait(POLLING_INTERVAL);
        if has_changed() {
            // Another save may have begun meanwhile.
            saves.wait(if was_told {
                Duration::ZERO
            } else {
                SETTLING_TIME
            });
            return;
        }
    }
}
