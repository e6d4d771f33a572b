//! Looking around in the folders and the trees, for advice and for helper programs.
//! Nothing here is recorded.

use std::collections::BTreeSet;
use std::path::Path;

use super::{FileKind, Files, disk};
use crate::base::diagnostic;
use crate::base::path::TexPath;

/// A file's name, parted before its last dot.
#[derive(Clone, Copy)]
struct NameParts<'a> {
    stem: &'a [u8],
    suffix: &'a [u8],
}

impl<'a> NameParts<'a> {
    fn of(name: &'a [u8]) -> Self {
        let (stem, suffix) = name.split_at(TexPath::new(name).without_extension().len());
        Self { stem, suffix }
    }
}

impl Files {
    /// The names of all font map files that the trees' indexes list, sorted.
    pub fn map_files_of_tree(&self) -> Vec<Vec<u8>> {
        let names = self.finder.indexed_names();
        let maps: BTreeSet<_> = names.filter(|name| name.ends_with(b".map")).collect();
        maps.into_iter().map(Vec::from).collect()
    }

    /// The folders searched for `kind`, in kpathsea's notation.
    pub fn search_path(&mut self, kind: FileKind) -> Vec<String> {
        self.finder.patterns(kind)
    }

    /// The names in `folder`, taken from the working folder and from the document's.
    pub fn names_beside_document(&self, folder: &TexPath) -> Vec<Vec<u8>> {
        let project = self.setup.project.as_ref();
        let beside = project.map(|project| project.folder.as_path());

        let tops = [Path::new(".")].into_iter().chain(beside);
        let names: BTreeSet<_> = tops
            .map(|top| top.join(folder))
            .filter(|folder| self.may_read(TexPath::of(folder)))
            .flat_map(disk::names_in)
            .collect();
        names.into_iter().collect()
    }

    /// The name of an existing file that `name` may be a misspelling of.
    pub fn similar_name(&self, name: &[u8]) -> Option<Vec<u8>> {
        let name = TexPath::new(name);
        let NameParts { stem, suffix } = NameParts::of(name.file_name());

        let fits_locally = |other: &NameParts| {
            other.suffix == suffix
                || suffix.is_empty() && !matches!(other.suffix, b".aux" | b".log")
        };
        let local = self.names_beside_document(name.folder());
        let local = local
            .iter()
            .map(|name| NameParts::of(name))
            .filter(fits_locally);

        let usual_suffix = if suffix.is_empty() { b".tex" } else { suffix };
        let fits_in_tree =
            |other: &NameParts| name.folder().is_empty() && other.suffix == usual_suffix;
        let in_tree = self
            .finder
            .indexed_names()
            .map(NameParts::of)
            .filter(fits_in_tree);

        let best = diagnostic::closest(stem, local.map(|other| other.stem))
            .or_else(|| diagnostic::closest(stem, in_tree.map(|other| other.stem)))?;
        Some([name.folder(), best, suffix].concat())
    }
}
