//! One run of TeX, from the first line to the closed files.

pub mod settings;

use crate::files::Files;
use settings::{History, Host, Outcome, Settings};

pub fn run(_: Settings, _: Host, files: Files) -> (Outcome, Files) {
    (Outcome { history: History::FatalError, ..Outcome::default() }, files)
}
