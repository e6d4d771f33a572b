//! Which year's TeX Live a tree belongs to. Its macros expect that year's engine, so rtex
//! behaves as that one.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// The file in which an installation, or a tree that rtex has vendored, states its year.
pub const RELEASE_FILE: &str = "release-texlive.txt";

/// A year of TeX Live. Later ones compare as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Release(u16);

/// A tree that does not say is taken for the release that rtex first followed.
impl Default for Release {
    fn default() -> Self {
        Self(2022)
    }
}

impl fmt::Display for Release {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Release {
    pub const fn of_year(year: u16) -> Self {
        Self(year)
    }

    /// Whether `TEXMF_OUTPUT_DIRECTORY` stands in for `-output-directory`, and passes it
    /// on to child processes.
    pub(super) fn has_output_directory_variable(self) -> bool {
        self >= Self::of_year(2024)
    }

    pub(super) fn heeds_openin_any(self) -> bool {
        self < Self::of_year(2026)
    }

    /// Lines of `texmf.cnf` in which this release differs from the built-in ones.
    pub(super) fn own_settings(self) -> &'static str {
        if self < Self::of_year(2024) {
            return "";
        }
        "shell_escape_commands = bibtex,bibtex8,extractbb,gregorio,kpsewhich,l3sys-query,latexminted,makeindex,\
         memoize-extract.pl,memoize-extract.py,repstopdf,r-mpost,texosquery-jre8"
    }

    /// The distribution's own `texmf.cnf` opens with a comment that has
    /// `texlive/YYYY/texmf-dist`. That file is read anyway, so asking it costs nothing.
    pub(super) fn of_configuration(text: &[u8]) -> Option<Self> {
        let opening = &text[..text.len().min(1024)];
        let end = memchr::memmem::find(opening, b"/texmf-dist/web2c/texmf.cnf")?;
        Self::ending(&opening[..end], b"texlive/")
    }

    /// What [`RELEASE_FILE`] says, in `tree` or beside it.
    pub(super) fn stated_near(tree: &Path) -> Option<Self> {
        tree.ancestors().take(2).find_map(|folder| {
            let text = std::fs::read(folder.join(RELEASE_FILE)).ok()?;
            Self::of_statement(&text)
        })
    }

    /// The contents of a [`RELEASE_FILE`] that names this release.
    pub fn statement(self) -> String {
        format!("TeX Live version {self}\n")
    }

    pub(super) fn of_statement(text: &[u8]) -> Option<Self> {
        let first_line = text.split(|&byte| byte == b'\n').next()?;
        Self::ending(first_line.trim_ascii_end(), b"version ")
    }

    /// The year with which `text` ends, if `label` comes just before it.
    fn ending(text: &[u8], label: &[u8]) -> Option<Self> {
        let (before, digits) = text.split_last_chunk::<4>()?;
        let year = str::from_utf8(digits).ok()?.parse().ok()?;
        before.ends_with(label).then_some(Self::of_year(year))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_year_is_read_from_either_file() {
        let comment = b"% kept in /opt/texlive/2025/texmf-dist/web2c/texmf.cnf,\n";
        let release = Release::of_configuration(comment).unwrap();
        assert_eq!(release, Release::of_year(2025));

        let statement = release.statement();
        assert_eq!(Release::of_statement(statement.as_bytes()), Some(release));

        let other = b"% see /usr/share/texlive/texmf-dist/web2c/texmf.cnf\n";
        assert_eq!(Release::of_configuration(other), None);
    }
}
