//! `--clean`: removes what builds of a document wrote, as far as another build can make
//! it again.

use std::path::Path;

use super::document::{Document, has_source_extension};
use super::messages::{Fallible, Message};
use super::receipt::Receipt;
use super::written::{self, Written, WrittenFile};
use super::{Request, ResolvedCall, helpers};
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::{Files, disk, is_same_file};

/// The paths of the files that were removed.
pub fn clean(call: &Request) -> Fallible<Vec<String>> {
    let ResolvedCall {
        request, document, ..
    } = ResolvedCall::of(call)?;
    let mut files = Files::new(document.setup(&document.format.name, &request));

    // All is decided before anything goes, since the `.aux` file says where a
    // bibliography comes from.
    let log = Log::of(&document, &files);
    let mut paths = match Written::load(&document).files {
        none if none.is_empty() => log.results_of_run(),
        written => still_as_written(&written, &log),
    };
    paths.retain(|path| {
        let is_from_database = path.extension() == b"bbl" && !log.has_written(path);
        disk::is_file(path)
            && files.may_write(path.as_path())
            && !is_same_file(path.as_path(), &document.project.main_file)
            && (!is_from_database || helpers::can_remake_bibliography(path, &mut files))
    });

    let mut removed = Vec::new();
    for path in paths {
        match disk::remove_file(&path) {
            Ok(()) => removed.push(path.shown()),
            // One file may be listed under two spellings.
            Err(_) if !disk::exists(&path) => {}
            Err(error) => {
                return Err(Message::error(format!("cannot remove {path}: {error}")).into());
            }
        }
        remove_empty_folders(path.as_path(), &request);
    }

    Written::forget(&document);
    Receipt::forget(&document);
    Ok(removed)
}

/// A file that has changed since holds somebody's work, unless another run of TeX has
/// changed it.
fn still_as_written(written: &[WrittenFile], log: &Log) -> Vec<TexPathBuf> {
    let is_our_log =
        |file: &WrittenFile| file.path.is_same_path(&log.path(".log")) && file.is_unchanged();
    let mut of_other_run = match written.iter().any(is_our_log) {
        true => Vec::new(),
        false => log.results_of_run(),
    };

    // The log cannot tell BibTeX's changes from a person's, but BibTeX's transcript would
    // have changed too.
    let is_our_transcript =
        |file: &WrittenFile| file.path.is_same_path(&log.path(".blg")) && file.is_unchanged();
    if written.iter().any(is_our_transcript) {
        of_other_run.retain(|path| path.extension() != b"bbl");
    }

    let is_removable = |file: &&WrittenFile| {
        written::is_auxiliary(&file.path)
            || file.is_unchanged()
            || of_other_run
                .iter()
                .any(|path| path.is_same_path(&file.path))
    };
    let removable = written.iter().filter(is_removable);
    removable.map(|file| file.path.clone()).collect()
}

/// Those inside the output folder, which were made for `\include`.
fn remove_empty_folders(file: &Path, request: &Request) {
    let Some(top) = &request.tex.output_folder else {
        return;
    };

    let folders = file.ancestors().skip(1);
    let _ = folders
        .take_while(|folder| folder.starts_with(top) && folder != top)
        .try_for_each(disk::remove_empty_folder);
}

/// The log of the last run of TeX, whoever made it. It tells most of what was written.
struct Log {
    /// The path of the job's files, without an extension.
    stem: TexPathBuf,
    /// Empty if there is no log.
    text: String,
    /// By `\openout`.
    opened: Vec<TexPathBuf>,
}

impl Log {
    fn of(document: &Document, files: &Files) -> Self {
        let in_output_folder = |name: &[u8]| files.output_path(name);
        let stem = in_output_folder(&document.job_name);

        let text = files.text_at(&stem.followed_by(".log"));
        let text = text
            .filter(|text| text.starts_with(b"This is "))
            .unwrap_or_default();
        let text = String::from_utf8_lossy(&text).into_owned();

        let names = text.lines().filter_map(|line| {
            let (_, name) = line.strip_prefix(r"\openout")?.split_once(" = `")?;
            Some(name.strip_suffix("'.")?.replace('"', ""))
        });
        let opened = names
            .filter(|name| {
                let name = TexPath::new(name);
                !name.is_absolute() && !name.parts().any(|part| part.starts_with(b"."))
            })
            .map(|name| in_output_folder(name.as_bytes()))
            .collect();

        Self { stem, text, opened }
    }

    fn path(&self, suffix: &str) -> TexPathBuf {
        self.stem.followed_by(suffix)
    }

    fn has_written(&self, path: &TexPath) -> bool {
        self.opened.iter().any(|opened| opened.is_same_path(path))
    }

    /// A document can write a source for its author to go on with, so those are left out.
    fn results_of_run(&self) -> Vec<TexPathBuf> {
        if self.text.is_empty() {
            return Vec::new();
        }
        let mut paths = self.opened.clone();
        paths.retain(|path| !has_source_extension(path));

        let ending = self.text.rsplit_once("Output written on ");
        let ending = ending.map_or(String::new(), |(_, rest)| rest.replace(['\n', '"'], ""));
        for suffix in [".dvi", ".pdf"] {
            if ending.contains(&format!("{suffix} (")) {
                paths.push(self.path(suffix));
            }
        }

        // A helper program's transcript shows that its result was made here.
        if disk::is_file(self.path(".blg")) {
            paths.extend([self.path(".blg"), self.path(".bbl")]);
        }
        if disk::is_file(self.path(".ilg")) && self.has_written(&self.path(".idx")) {
            paths.extend([self.path(".ilg"), self.path(".ind")]);
        }

        paths.push(self.path(".log"));
        paths
    }
}
