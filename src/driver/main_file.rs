//! Which document to build when none is named.

use std::path::PathBuf;

use super::messages::{Fallible, Message};
use super::{Request, Source, detect};
use crate::base::path::TexPath;
use crate::system::{decoded, disk};

const EXTENSIONS: [&str; 4] = ["tex", "ltx", "texi", "texinfo"];

/// A source that could be built by itself.
struct WholeSource {
    path: PathBuf,
    /// Without comments.
    code: String,
}

pub fn in_working_folder(request: &Request) -> Vec<PathBuf> {
    let is_source = |path: &&TexPath| {
        EXTENSIONS
            .iter()
            .any(|known| known.as_bytes() == path.extension())
            && !path.starts_with(b".")
            && (!request.untrusted || disk::is_openly_within(path, ""))
    };

    let names = disk::names_in("");
    let paths = names.iter().map(TexPath::new).filter(is_source);
    among(paths.map(|path| path.as_path().to_owned()).collect())
}

/// The sources that are whole documents, and not parts of another.
pub fn among(paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let candidates: Vec<_> = paths.into_iter().filter_map(WholeSource::of).collect();
    let is_part = |one: &&WholeSource| {
        let mut others = candidates.iter().filter(|other| other.path != one.path);
        one.has_class("subfiles") || others.any(|other| other.takes_in(one))
    };
    let mut wholes: Vec<_> = candidates.iter().filter(|one| !is_part(one)).collect();

    // That class is for figures.
    if !wholes.iter().all(|one| one.has_class("standalone")) {
        wholes.retain(|one| !one.has_class("standalone"));
    }
    wholes.into_iter().map(|one| one.path.clone()).collect()
}

pub fn only(mut candidates: Vec<PathBuf>) -> Fallible<Source> {
    if candidates.len() > 1 {
        let names: Vec<_> = candidates
            .iter()
            .map(|path| TexPath::of(path).shown())
            .collect();
        let text = format!("there are several documents here: {}", names.join(", "));
        let help = format!("name the one to build, as in `rtex {}`", names[0]);
        return Err(Message::error(text).with_help(help).into());
    }

    let name = candidates.pop().ok_or_else(|| {
        Message::error("no file was named, and there is no main document in this folder")
            .with_help("the usage is `rtex [OPTIONS] [FILE]`, and `rtex --help` has the options")
    })?;
    Ok(Source::File {
        name,
        commands: Vec::new(),
    })
}

impl WholeSource {
    fn of(path: PathBuf) -> Option<Self> {
        let bytes = disk::is_file(&path).then(|| disk::read(&path).ok())??;
        let text = String::from_utf8_lossy(&decoded(bytes)).into_owned();

        detect::is_whole_document(&text).then(|| Self {
            path,
            code: detect::code_lines(&text).collect::<Vec<_>>().join("\n"),
        })
    }

    fn has_class(&self, class: &str) -> bool {
        let after = self
            .code
            .split_once(r"\documentclass")
            .map(|parts| parts.1.trim_start());
        let after_options = after.and_then(|rest| match rest.strip_prefix('[') {
            Some(options) => Some(options.split_once(']')?.1.trim_start()),
            None => Some(rest),
        });
        after_options.is_some_and(|rest| rest.starts_with(&format!("{{{class}}}")))
    }

    fn takes_in(&self, other: &Self) -> bool {
        let stem = other.path.file_stem().unwrap_or_default().to_string_lossy();
        let names_other = |rest: &str| {
            let rest = rest.trim_start_matches(['{', ' ']).trim_start_matches("./");
            let name = rest
                .split(['}', ' ', '\n', '\\'])
                .next()
                .unwrap_or_default();
            name.trim_end_matches(".tex") == stem
        };

        [r"\input", r"\include", r"\subfile"]
            .iter()
            .any(|command| self.code.split(command).skip(1).any(names_other))
    }
}
