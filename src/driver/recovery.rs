//! Tells an error in the document from one that is due to a file which an earlier run
//! left behind.
//!
//! Such a file may be damaged, or written for packages that the document no longer loads.
//! The test is a second try without it. That doubles the time to an error, so it is made
//! only where something points at the leftovers.

use super::document::has_source_extension;
use super::messages::Place;
use super::passes::Pass;
use super::written::{self, Written};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::{FileKind, Files};

/// The commands at which LaTeX acts on what it has read from its auxiliary files.
const READERS: [&str; 4] = [
    r"\begin{document}",
    r"\end{document}",
    r"\bibliography",
    r"\printbibliography",
];

/// The files to do without in a second try.
pub struct Suspects {
    pub paths: Vec<TexPathBuf>,
    /// The error lies in one of them or names it, or one is cut short. Otherwise it may
    /// well be the user's.
    pub are_implicated: bool,
}

/// `None` if the pass has no error, or one that has nothing to do with leftovers.
/// `is_forced` suspects them anyway.
pub fn suspects(pass: &Pass, earlier: &Written, is_forced: bool) -> Option<Suspects> {
    let error = pass.first_error()?;
    let files = &pass.files;

    let may_be_leftover = |path: &TexPath| {
        earlier.contains(path) || written::is_auxiliary(path) || is_named_after_job(path, files)
    };
    let (mut implicated, mut others): (Vec<_>, Vec<_>) = generated_texts(files)
        .into_iter()
        .partition(|path| may_be_leftover(path) && is_implicated(path, error, files));
    others.retain(|path| earlier.contains(path) || path.extension() == b"aux");

    let are_implicated = !implicated.is_empty();
    let are_possible = || pass.has_stopped && (is_forced || is_where_leftovers_act(error, files));

    implicated.extend(others);
    (are_implicated || are_possible()).then_some(Suspects {
        paths: implicated,
        are_implicated,
    })
}

/// The files that the pass read as TeX, and that do not look as if a person wrote them.
fn generated_texts(files: &Files) -> Vec<TexPathBuf> {
    let project = files.setup().project.as_ref();
    let is_main_file = |path: &TexPath| {
        project.is_some_and(|project| path.is_same_path(TexPath::of(&project.main_file)))
    };

    let reads = files.record().reads.iter();
    reads
        .filter(|read| read.question.kind == FileKind::Tex)
        .filter_map(|read| read.contents_from())
        .filter(|path| {
            !files.is_in_tree(path) && !has_source_extension(path) && !is_main_file(path)
        })
        .map(TexPath::to_owned)
        .collect()
}

fn is_named_after_job(path: &TexPath, files: &Files) -> bool {
    let mut written = files.record().written.iter().map(TexPath::new);
    written.any(|other| {
        other
            .without_extension()
            .is_same_path(path.without_extension())
    })
}

fn is_implicated(path: &TexPath, error: &Diagnostic, files: &Files) -> bool {
    let opening = error.opening.iter().map(|opening| &opening.position);
    let mut positions = error.files.iter().chain(opening);

    positions.any(|position| TexPath::new(&position.file) == path)
        || memchr::memmem::find(&error.headline, path.file_name()).is_some()
        || files
            .contents_as_read(path)
            .is_some_and(|text| is_cut_short(&text))
}

/// TeX ends every line that it writes. A crash can also leave zeros.
fn is_cut_short(text: &[u8]) -> bool {
    text.last().is_some_and(|&last| last != b'\n') || text.contains(&0)
}

fn is_where_leftovers_act(error: &Diagnostic, files: &Files) -> bool {
    error.files.iter().any(|position| {
        let line = Place::of_line(&position.file, position.line, files);
        line.is_some_and(|line| READERS.iter().any(|reader| line.source.contains(reader)))
    })
}
