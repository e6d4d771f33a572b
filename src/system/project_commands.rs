//! A document's shell commands under the name `rtex`.
//!
//! A package writes its command as if the sources and the auxiliary files were all in the working folder. TeX finds
//! them beside the main file and in the output folder too, and the command's program does not. So the names in the
//! command are changed to where the files really are.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::process::Command;

use super::process::Printed;
use super::{Files, ShellEscape, disk};
use crate::base::path::{LIST_SEPARATOR, TexPath};

pub(super) const CONVERTERS: [&str; 2] = ["epstopdf", "repstopdf"];
const SORTERS: [&str; 4] = ["makeindex", "texindy", "xindy", "splitindex"];
const OTHER_HELPERS: [&str; 6] = [
    "bibtex",
    "bibtex8",
    "biber",
    "bib2gls",
    "makeglossaries",
    "makeglossaries-lite",
];

/// What stands before the name of a file that a converter or a sorter writes.
const OUTPUT_FLAGS: [&str; 3] = ["-o", "-t", "--outfile="];

/// The variables by which the sorters find their styles.
const STYLE_PATHS: [&str; 2] = ["INDEXSTYLE", "XINDYINPUTS"];

/// A command whose names lead to their files.
pub(super) struct PlacedCommand {
    pub line: Vec<u8>,
    /// Where it runs, if not in the working folder.
    folder: Option<PathBuf>,
    /// The folders that the names in it were meant from, in full.
    source_folders: Vec<PathBuf>,
}

/// A word of a command that may name a file.
struct Name {
    span: Range<usize>,
    path: PathBuf,
    is_output: bool,
}

impl Files {
    pub(super) fn place_command(&self, command: &[u8]) -> PlacedCommand {
        let mut placed = PlacedCommand {
            line: command.to_vec(),
            folder: None,
            source_folders: Vec::new(),
        };
        let may_run = self.shell_escape != ShellEscape::Off;
        let Some(project) = self.setup.project.as_ref().filter(|_| may_run) else {
            return placed;
        };

        let names = names_in(command);
        placed.folder = self.setup.output_folder.clone().filter(|folder| {
            let is_there = |name: &Name| disk::is_file(folder.join(&name.path));
            runs_one_of(command, &CONVERTERS)
                || runs_one_of(command, &SORTERS) && names.iter().any(is_there)
        });
        if placed.folder.is_none() && project.folder.as_os_str().is_empty() {
            return placed;
        }

        let sources = [Path::new(""), &project.folder];
        placed.source_folders = sources.map(disk::absolute).into();
        for name in names.iter().rev() {
            placed.point_at_file(name, &sources);
        }
        placed
    }

    /// Holds back what a helper program prints, unless the user has asked to see everything.
    pub(super) fn hold_banner(&self, command: &[u8], shell: &mut Command) -> HeldBanner {
        let project = self.setup.project.as_ref();
        let is_held = project.is_some_and(|project| !project.is_verbose)
            && [&CONVERTERS[..], &SORTERS, &OTHER_HELPERS]
                .iter()
                .any(|programs| runs_one_of(command, programs));

        HeldBanner(is_held.then(|| Printed::by(shell).ok()).flatten())
    }
}

impl PlacedCommand {
    pub fn prepare(&self, shell: &mut Command, files: &Files) {
        if let Some(folder) = &self.folder {
            shell.current_dir(folder);
        }
        if self.source_folders.is_empty() || !runs_one_of(&self.line, &SORTERS) {
            return;
        }

        let folders = self.source_folders.iter();
        let folders: String = folders
            .map(|at| format!("{}{LIST_SEPARATOR}", at.display()))
            .collect();
        for variable in STYLE_PATHS {
            let others = files.setup.environment.get(variable).unwrap_or_default();
            shell.env(variable, format!("{folders}{others}"));
        }
    }

    fn point_at_file(&mut self, name: &Name, sources: &[&Path]) {
        let here = self.folder.clone().unwrap_or_default();

        // An output need not exist, but its folder must.
        let needed = match name.path.parent() {
            Some(folder) if name.is_output => &Path::new(".").join(folder),
            _ => &name.path,
        };
        if disk::exists(here.join(needed)) {
            return;
        }
        let Some(source) = sources.iter().find(|at| disk::exists(at.join(needed))) else {
            return;
        };

        let leads_up = needed.components().any(|part| part == Component::ParentDir);
        if name.is_output && !leads_up {
            let _ = disk::create_folder(here.join(needed));
            return;
        }

        let mut path = source.join(&name.path);
        if self.folder.is_some() {
            path = disk::absolute(path);
        }
        let path = TexPath::of(&path).with_slashes();
        if !path.iter().any(|byte| b"\"'`$\\".contains(byte)) {
            let quoted = [b"\"", path.as_bytes(), b"\""].concat();
            self.line.splice(name.span.clone(), quoted);
        }
    }
}

/// What a helper program has printed so far.
pub(super) struct HeldBanner(Option<Printed>);

impl HeldBanner {
    /// A program that has failed may have said why.
    pub fn show(self) {
        if let Some(printed) = self.0 {
            let _ = io::stderr().write_all(&printed.bytes());
        }
    }
}

fn runs_one_of(command: &[u8], programs: &[&str]) -> bool {
    let program = words_of(command).next().map(|span| &command[span]);
    programs.iter().any(|name| Some(name.as_bytes()) == program)
}

/// Spaces part the words, except within double quotes.
pub(super) fn words_of(command: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut is_quoted = false;
    let mut start = 0;

    let words = command.split(move |&byte| {
        is_quoted ^= byte == b'"';
        !is_quoted && matches!(byte, b' ' | b'\t')
    });
    words.filter_map(move |word| {
        let span = start..start + word.len();
        start = span.end + 1;
        (!word.is_empty()).then_some(span)
    })
}

/// Only relative names with a dot, in which the shell has nothing to do.
fn names_in(command: &[u8]) -> Vec<Name> {
    // Within single quotes, a double quote would become part of the name.
    if command.contains(&b'\'') {
        return Vec::new();
    }

    let mut names = Vec::new();
    let mut previous: &[u8] = &[];
    for span in words_of(command) {
        let word = &command[span.clone()];
        let value_start = match word[0] {
            b'-' => memchr::memchr(b'=', word).map_or(word.len(), |at| at + 1),
            b'<' | b'>' => 1,
            _ => 0,
        };
        let (flag, value) = word.split_at(value_start);
        let flag = if flag.is_empty() { previous } else { flag };
        previous = word;

        let name: Vec<u8> = value.iter().copied().filter(|&byte| byte != b'"').collect();
        let is_plain = !name.iter().any(|byte| b"`$\\;&|<>()*?~".contains(byte));
        let is_file_name = !TexPath::new(&name).extension().is_empty();
        if is_plain && is_file_name && !TexPath::new(&name).is_absolute() {
            names.push(Name {
                span: span.start + value_start..span.end,
                path: TexPath::new(&name).as_path().to_owned(),
                is_output: flag == b">" || OUTPUT_FLAGS.iter().any(|one| one.as_bytes() == flag),
            });
        }
    }
    names
}
