//! Text as editors save it, turned into the bytes that its author meant TeX to see.

use super::{InputFile, Project};
use crate::transcript::diagnostic::Diagnostic;

pub(super) fn repair(file: &mut InputFile, _project: &Project, _notices: &mut Vec<Diagnostic>) {
    if file.bytes.starts_with("\u{feff}".as_bytes()) {
        file.bytes.drain(..3);
    }
}
