//! Tells an error in the document from one in a file that an earlier, broken run left behind.

use super::document::has_source_extension;
use super::history::Written;
use super::passes::Pass;

use crate::system::{FileKind, system};

/// Files of these kinds are only ever made by a run.
const AUXILIARY: [&str; 8] = ["aux", "toc", "lof", "lot", "out", "nav", "snm", "ind"];

/// The files to do without in a second try, or none if the pass's error has nothing to do with leftovers.
pub fn suspects(pass: &mut Pass, earlier: &Written) -> Vec<Vec<u8>> {
    let Some(error) = pass.first_error() else {
        return Vec::new();
    };
    let open: Vec<Vec<u8>> = error
        .files
        .iter()
        .chain(error.opening.iter().map(|o| &o.position))
        .map(|at| at.file.clone())
        .collect();
    let files = &pass.files;
    let main_file = files
        .setup()
        .project
        .as_ref()
        .map(|project| system::bytes_of(&project.main_file))
        .unwrap_or_default();
    let read_as_text = files
        .record()
        .reads
        .iter()
        .filter(|read| read.question.kind == FileKind::Tex);
    let mut candidates: Vec<Vec<u8>> = read_as_text
        .filter_map(|read| read.contents_from())
        .map(Vec::from)
        .collect();
    candidates.retain(|path| {
        !files.is_in_tree(path)
            && !has_source_extension(path)
            && !system::is_same_path(path, main_file)
    });
    let is_known = |path: &[u8]| {
        earlier.contains(path)
            || AUXILIARY
                .iter()
                .any(|known| known.as_bytes() == system::split_extension(path).1)
    };
    let is_implicated = |path: &Vec<u8>| {
        let is_named_after_job = files.record().written.iter().any(|written| {
            system::is_same_path(
                system::split_extension(written).0,
                system::split_extension(path).0,
            )
        });
        (is_known(path) || is_named_after_job)
            && (open.contains(path)
                || files
                    .contents_as_read(path)
                    .is_some_and(|text| is_cut_short(&text)))
    };
    let (mut suspects, others): (Vec<_>, Vec<_>) = candidates.into_iter().partition(is_implicated);
    if !suspects.is_empty() {
        suspects.extend(others.into_iter().filter(|path| earlier.contains(path)));
        pass.files.roll_back();
    }
    suspects
}

/// TeX ends every line that it writes. A crash can also leave zeros.
fn is_cut_short(text: &[u8]) -> bool {
    text.last().is_some_and(|&last| last != b'\n') || text.contains(&0)
}
