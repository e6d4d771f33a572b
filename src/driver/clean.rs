//! `--clean`: removes what builds of a document wrote.

use std::fs;
use std::path::Path;

use super::Request;
use super::document::{Document, has_source_extension};
use super::history::{Receipt, Written, WrittenFile};
use super::messages::{Fallible, Message};
use crate::system::record::ContentHash;
use crate::system::{Files, system};

/// The paths of the files that were removed.
pub fn clean(request: &Request) -> Fallible<Vec<String>> {
    let document = Document::of(request)?;
    let files = Files::new(document.setup(&document.format.name, request));
    let mut written = Written::load(&document).0;
    if written.is_empty() {
        written = named_in_log(&document, &files);
    }
    let mut removed = Vec::new();
    for (name, hash) in written {
        let path = system::path_of(&name);
        // A document can write a source for its author to go on with.
        let is_now_a_source = has_source_extension(&name) && ContentHash::of_file(&name) != hash;
        if is_now_a_source
            || !path.is_file()
            || !files.may_write(path)
            || system::is_same_file(path, &document.project.main_file)
        {
            continue;
        }
        fs::remove_file(path).map_err(|error| {
            Message::error(format!("cannot remove {}: {error}", path.display()))
        })?;
        remove_empty_folders(path, request);
        removed.push(system::shown(&name));
    }
    Written::forget(&document);
    Receipt::forget(&document);
    Ok(removed)
}

/// Those inside the output folder, which were made for `\include`.
fn remove_empty_folders(file: &Path, request: &Request) {
    let Some(top) = &request.tex.output_folder else {
        return;
    };
    let _ = file
        .ancestors()
        .skip(1)
        .take_while(|folder| folder.starts_with(top) && folder != top)
        .try_for_each(fs::remove_dir);
}

/// When the cache has forgotten the document, its log still tells most of what was written.
fn named_in_log(document: &Document, files: &Files) -> Vec<WrittenFile> {
    let of_job =
        |extension: &str| files.output_path(&[&document.job_name, extension.as_bytes()].concat());
    let Some(log) = files
        .text_at(&of_job(".log"))
        .filter(|log| log.starts_with(b"This is "))
    else {
        return Vec::new();
    };
    let log = String::from_utf8_lossy(&log);
    let opened = log.lines().filter_map(|line| {
        line.strip_prefix(r"\openout")?
            .split_once(" = `")?
            .1
            .strip_suffix("'.")
    });
    let is_inside = |name: &&str| !name.starts_with(['/', '.']) && !name.contains("/.");
    let mut paths: Vec<_> = opened
        .filter(is_inside)
        .map(|name| files.output_path(name.replace('"', "").as_bytes()))
        .collect();
    let ending = log
        .rsplit_once("Output written on ")
        .map(|(_, rest)| rest.replace(['\n', '"'], ""))
        .unwrap_or_default();
    paths.extend(
        [".dvi", ".pdf"]
            .into_iter()
            .filter(|kind| ending.contains(&format!("{kind} (")))
            .map(of_job),
    );
    for (transcript, result) in [(".blg", ".bbl"), (".ilg", ".ind")] {
        if system::path_of(&of_job(transcript)).is_file() {
            paths.extend([of_job(transcript), of_job(result)]);
        }
    }
    paths.push(of_job(".log"));
    paths.into_iter().map(|path| (path, None)).collect()
}
