//! The names that a document could have meant: labels, citations, environments, and
//! packages to install.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;

use memchr::memmem;

use crate::base::diagnostic::closest;
use crate::base::path::TexPath;
use crate::driver::formats::Built;
use crate::system::{Files, disk, text_of};

/// Suggestions take time, and nobody reads the thousandth.
const MAX_SUGGESTIONS: usize = 200;

pub struct KnownNames<'a> {
    files: &'a Files,
    format: Option<&'a Built>,
    labels: OnceCell<Vec<Vec<u8>>>,
    citations: OnceCell<Vec<Vec<u8>>>,
    environments: OnceCell<Vec<Vec<u8>>>,
    suggestions_made: Cell<usize>,
}

impl<'a> KnownNames<'a> {
    pub fn new(files: &'a Files, format: Option<&'a Built>) -> Self {
        Self {
            files,
            format,
            labels: OnceCell::new(),
            citations: OnceCell::new(),
            environments: OnceCell::new(),
            suggestions_made: Cell::new(0),
        }
    }

    fn auxiliary_files(&self) -> impl Iterator<Item = &TexPath> {
        let written = self.files.record().written.iter().map(|path| &**path);
        written.filter(|path| path.ends_with(b".aux"))
    }

    pub fn label_like(&self, name: &str) -> Option<String> {
        let labels = self.labels.get_or_init(|| {
            self.names_after(&[r"\newlabel{"], self.auxiliary_files(), |byte| {
                byte != b'}'
            })
        });
        self.closest(name, labels)
    }

    pub fn citation_like(&self, name: &str) -> Option<String> {
        let keys = self.citations.get_or_init(|| {
            let mut keys =
                self.names_after(&[r"\bibcite{"], self.auxiliary_files(), |byte| byte != b'}');

            let databases = self
                .files
                .record()
                .found()
                .filter(|path| path.ends_with(b".bib"));

            let entries = self.names_after(&["@"], databases, |byte| byte != b',' && byte != b'\n');
            keys.extend(entries.iter().filter_map(|entry| {
                Some(
                    entry[memchr::memchr(b'{', entry)? + 1..]
                        .trim_ascii()
                        .to_vec(),
                )
            }));
            keys
        });
        self.closest(name, keys)
    }

    /// The engine is gone by now, so the definitions are looked for in the text of all
    /// that it read.
    pub fn environment_like(&self, name: &str) -> Option<String> {
        const DEFINITIONS: [&str; 8] = [
            "newenvironment{",
            "newenvironment*{",
            "Environment{",
            "Environment { ",
            r"\newtheorem{",
            r"\def\end",
            r"\let\end",
            r"\@namedef{end",
        ];

        let names = self.environments.get_or_init(|| {
            let of_format = self
                .format
                .iter()
                .flat_map(|format| &format.reads)
                .filter_map(|read| read.contents_from());
            let paths = of_format
                .filter(|path| path.ends_with(b".ltx"))
                .chain(self.files.record().found());
            self.names_after(&DEFINITIONS, paths, |byte| {
                byte.is_ascii_alphabetic() || byte == b'*'
            })
        });
        self.closest(name, names)
    }

    fn closest(&self, name: &str, candidates: &[Vec<u8>]) -> Option<String> {
        let is_allowed = self
            .suggestions_made
            .replace(self.suggestions_made.get() + 1)
            < MAX_SUGGESTIONS;
        is_allowed.then(|| {
            closest(name.as_bytes(), candidates.iter().map(Vec::as_slice))
                .map(|name| text_of(name).into_owned())
        })?
    }

    fn names_after<'p>(
        &self,
        starts: &[&str],
        paths: impl Iterator<Item = &'p TexPath>,
        is_part: fn(u8) -> bool,
    ) -> Vec<Vec<u8>> {
        let mut names = Vec::new();
        for text in paths.filter_map(|path| self.files.text_at(path)) {
            for start in starts {
                let name_at = |at: usize| {
                    text[at + start.len()..]
                        .iter()
                        .copied()
                        .take(200)
                        .take_while(|&byte| is_part(byte))
                        .collect()
                };
                names.extend(memmem::find_iter(&text, start).map(name_at));
            }
        }
        names
    }

    /// The TeX Live package that has `file`: by the installer's database, or by the
    /// digest of it that texdoc keeps.
    pub fn package_with(&self, file: &str) -> Option<String> {
        let read =
            |root: &PathBuf, name: &str| String::from_utf8(disk::read(root.join(name)).ok()?).ok();
        let roots = || self.files.tree_roots().iter();
        let by_installer = |database: String| {
            let at = database.find(&format!("/{file}\n"))?;
            Some(
                database[..at]
                    .rsplit_once("\nname ")
                    .or_else(|| database.split_once("name "))?
                    .1
                    .lines()
                    .next()?
                    .to_owned(),
            )
        };

        let by_texdoc = |database: String| {
            let stem = [".sty", ".cls"]
                .iter()
                .find_map(|extension| file.strip_suffix(extension))?;
            super::between(&database, &format!("[\"{stem}\"] = {{[\""), "\"]=true")
                .map(str::to_owned)
        };

        let installers = roots().flat_map(|root| {
            ["../tlpkg/texlive.tlpdb", "tlpkg/texlive.tlpdb"].map(|name| read(root, name))
        });
        let texdocs = roots().map(|root| read(root, "scripts/texdoc/Data.tlpdb.lua"));
        installers
            .flatten()
            .find_map(by_installer)
            .or_else(|| texdocs.flatten().find_map(by_texdoc))
    }
}
