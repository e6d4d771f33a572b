//! The packages that are fetched along with one that is needed.
//!
//! TeX opens one file at a time, so fetching on demand alone would wait for the mirror again and
//! again. Companions only save time: one that does not come is fetched, or reported, when a file
//! of it is opened.

use super::Mirror;
use super::list::{List, Package};
use crate::system::{disk, ends_of};

/// No larger archive is fetched on a guess.
const MAX_GUESSED_SIZE: u64 = 2 << 20;

/// Commands that load files, and the suffix of those.
const LOADERS: [(&str, &str); 3] = [
    ("\\documentclass", ".cls"),
    ("\\usepackage", ".sty"),
    ("\\RequirePackage", ".sty"),
];

impl Mirror {
    /// Says that the format `name` is about to be built.
    pub fn expect_format(&self, name: &str) {
        self.expected_format.replace(Some(name.to_owned()));
    }

    /// Those that are neither in the store nor have been tried before.
    pub(super) fn companions_of<'a>(&self, needed: &Package, list: &'a List) -> Vec<&'a Package> {
        let mut names: Vec<String> = self.lock.packages().map(str::to_owned).collect();
        if let Some(format) = self.expected_format.take() {
            names.extend(self.sources_of_format(&format, list));
        }

        let is_small = |name: &String| {
            let size = list
                .packages
                .get(name)
                .and_then(|package| package.archive_size);
            size.is_some_and(|size| size <= MAX_GUESSED_SIZE)
        };
        let guesses = needed
            .depends
            .iter()
            .cloned()
            .chain(self.loaded_by_main_file());
        names.extend(guesses.filter(is_small));

        let mut tried = self.tried.borrow_mut();
        tried.insert(needed.version.name.clone());
        names.retain(|name| tried.insert(name.clone()));

        let packages = names.iter().filter_map(|name| list.packages.get(name));
        packages
            .filter(|package| !package.files.is_empty())
            .filter(|package| !self.session.store.has(&package.version.folder()))
            .collect()
    }

    fn sources_of_format(&self, name: &str, list: &List) -> Vec<String> {
        let mut formats = list.directives("AddFormat");
        let Some(format) = formats.find(|format| format.value("name") == Some(name)) else {
            return Vec::new();
        };

        let mut packages: Vec<_> = format.values("fmttriggers").map(str::to_owned).collect();
        if format.value("patterns").is_some() {
            let files = list
                .directives("AddHyphen")
                .filter_map(|language| language.value("file"));
            packages.extend(files.filter_map(|file| self.package_with(file)));
        }
        packages
    }

    fn loaded_by_main_file(&self) -> Vec<String> {
        let main_file = self.main_file.as_ref().filter(|path| disk::is_file(path));
        let Some((path, Ok(text))) = main_file.map(|path| (path, ends_of(path))) else {
            return Vec::new();
        };

        let files = files_loaded_in(&String::from_utf8_lossy(&text)).into_iter();
        files
            .filter(|file| !disk::exists(path.with_file_name(file)))
            .filter_map(|file| self.package_with(&file))
            .collect()
    }
}

/// Only from lines of the preamble that start with the command, as others may be conditional.
fn files_loaded_in(text: &str) -> Vec<String> {
    let preamble = text.split("\\begin{document}").next().unwrap_or(text);

    let mut files = Vec::new();
    for line in preamble.lines().map(str::trim_start) {
        for (command, suffix) in LOADERS {
            let names = line
                .strip_prefix(command)
                .and_then(main_argument)
                .into_iter();
            let names = names.flat_map(|names| names.split(','));
            files.extend(names.map(|name| format!("{}{suffix}", name.trim())));
        }
    }
    files
}

fn main_argument(arguments: &str) -> Option<&str> {
    let after_options = match arguments.strip_prefix('[') {
        Some(options) => options.split_once(']')?.1,
        None => arguments,
    };
    Some(after_options.strip_prefix('{')?.split_once('}')?.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_preamble_plainly_loads_is_guessed() {
        let text = "\\documentclass[a={b}]{book}\n \\usepackage{x, y}\n%\\usepackage{no}\n\
                    \\ifx\\usepackage{no}\\fi\n\\begin{document}\n\\usepackage{no}";
        assert_eq!(files_loaded_in(text), ["book.cls", "x.sty", "y.sty"]);
    }
}
