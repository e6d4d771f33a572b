//! Finds out that a LaTeX document needs XeLaTeX, and remembers it.
//!
//! The source's text cannot tell: a class may load fontspec, and many preambles load it only if the engine has it. So
//! pdfLaTeX is tried first, and XeLaTeX takes over if that pass fails for want of it. The verdict is kept for as long as
//! the failed pass would fail again, so a later build chooses as a first one would.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::format_choice::Format;
use super::passes::Pass;
use super::preamble::PreambleEnd;
use super::request::{Product, Request};
use super::stale;
use crate::base::diagnostic::{Diagnostic, Severity, Topic};
use crate::base::path::TexPath;
use crate::system::cache::Key;
use crate::system::record::Read;
use crate::system::{AskedVariables, FileKind, Files, MAIN_FILE_ALIAS, disk};

/// The starts of the names of files in which pdfLaTeX fails with no word of another engine.
const UNICODE_PACKAGES: [&str; 8] = [
    "fontspec",
    "unicode-math",
    "polyglossia",
    "xeCJK",
    "ctex",
    "xepersian",
    "bidi",
    "mathspec",
];
/// How many of the things said up to the first error may give its reason.
const LAST_WORDS: usize = 6;

/// What a preamble that fails under pdfLaTeX took in.
#[derive(Serialize, Deserialize)]
struct Failure {
    mark: PreambleEnd,
    variables: AskedVariables,
    reads: Vec<Read>,
}

fn key(document: &Document) -> Key {
    Key::new("needs-xelatex", &document.identity)
}

/// Nothing has named a format, and the output may be PDF.
fn is_open(format: &Format, request: &Request) -> bool {
    format.may_need_unicode
        && !request.tex.ini
        && request.product.is_none_or(|kind| kind == Product::Pdf)
}

fn xelatex(files: &mut Files) -> Option<Format> {
    Format::called("xelatex", true, files).ok()
}

/// XeLaTeX, if an earlier build has seen pdfLaTeX fail on this very preamble.
pub fn remembered(document: &Document, request: &Request) -> Option<Format> {
    if request.force || !is_open(&document.format, request) {
        return None;
    }
    let (failure, _) = document.cache.load::<Failure>(&key(document))?;

    let mut files = Files::new(document.setup(&document.format.name, request));
    let main = files.read_input(MAIN_FILE_ALIAS)?;
    let still_fails = PreambleEnd::of(&main.bytes) == Some(failure.mark)
        && stale::check_variables(&failure.variables, &files).is_ok()
        && stale::check_reads(&failure.reads, &mut files).is_ok();
    still_fails.then(|| xelatex(&mut files))?
}

/// XeLaTeX, if that is what the pass with `format` has failed for want of.
pub fn called_for(
    pass: &mut Pass,
    format: &Format,
    document: &Document,
    request: &Request,
) -> Option<Format> {
    let said = &pass.events.diagnostics;
    let first_error = said
        .iter()
        .position(|item| item.severity == Severity::Error)?;
    if !is_open(format, request) {
        return None;
    }
    if !asks_for_xetex(&said[..=first_error]) {
        let was_vendored =
            has_only_xelatex(format, &mut pass.files) || has_mark(document, &pass.files);
        return was_vendored.then(|| xelatex(&mut pass.files))?;
    }

    let line = said[first_error]
        .files
        .last()
        .map(|outermost| outermost.line);
    remember(line, &mut pass.files, document);
    xelatex(&mut pass.files)
}

/// The file by which a vendored tree says that it has what this job reads under XeLaTeX. Under
/// pdfLaTeX the job may miss a file before it gets to say what it needs.
pub fn mark_in(tree: &Path, job_name: &TexPath) -> PathBuf {
    tree.join("rtex/xelatex")
        .join(TexPath::new(job_name.file_name()))
}

fn has_mark(document: &Document, files: &Files) -> bool {
    let tree = files.setup().tree.as_ref();
    tree.is_some_and(|tree| disk::is_file(mark_in(tree, &document.job_name)))
}

/// As a tree has that was vendored from a build with XeLaTeX.
fn has_only_xelatex(format: &Format, files: &mut Files) -> bool {
    let has_not_begun = files.record().written.is_empty();
    let mut has_ini = |name: &str| {
        let ini = format!("{name}.ini");
        files.locate(FileKind::Tex, ini.as_bytes()).is_some()
    };
    has_not_begun && !has_ini(&format.name) && has_ini("xelatex")
}

/// `said` ends with the first error.
fn asks_for_xetex(said: &[Diagnostic]) -> bool {
    // A package that only warns has found a way to go on.
    let names_xetex = |item: &Diagnostic| {
        let text = String::from_utf8_lossy(&item.headline).to_lowercase();
        let is_warning = item.severity == Severity::Warning || text.contains("warning");
        !is_warning && (text.contains("xetex") || text.contains("xelatex"))
    };
    let is_unicode_package = |path: &[u8]| {
        let name = TexPath::new(path).file_name();
        UNICODE_PACKAGES
            .iter()
            .any(|start| name.starts_with(start.as_bytes()))
    };
    let fails_in_package = |error: &Diagnostic| {
        error.topic != Topic::MissingFile
            && error
                .files
                .first()
                .is_some_and(|innermost| is_unicode_package(&innermost.file))
    };
    let lacks_primitive = |error: &Diagnostic| {
        error
            .subject
            .as_ref()
            .is_some_and(|name| name.starts_with(br"\XeTeX"))
    };

    said.iter().rev().take(LAST_WORDS).any(names_xetex)
        || said
            .last()
            .is_some_and(|error| fails_in_package(error) || lacks_primitive(error))
}

/// `line` is where the main file stood at the error. One in the body depends on more than the preamble.
fn remember(line: Option<u32>, files: &mut Files, document: &Document) -> Option<()> {
    let main = files.read_input(MAIN_FILE_ALIAS)?;
    let mark =
        PreambleEnd::of(&main.bytes).filter(|mark| line.is_some_and(|line| line <= mark.line))?;

    let is_of_main_file = |read: &&Read| {
        read.contents_from()
            .is_some_and(|path| path.is_same_path(&main.path))
    };
    let reads = files
        .record()
        .reads
        .iter()
        .filter(|read| !is_of_main_file(read));
    let failure = Failure {
        mark,
        variables: files.asked_variables(),
        reads: reads.cloned().collect(),
    };
    document.cache.store(&key(document), &failure, &[]);
    Some(())
}
