//! A tree's file names as one flat hash table, which is cached so that start-up never
//! parses `ls-R`.
//!
//! The layout is little-endian words: the number of buckets; where each bucket's entries
//! start, and where the last one's end; for each entry the offsets of its name and its
//! folder; then those texts, each ended by a line feed. A damaged table gives wrong
//! answers, but no panic.
//!
//! A mirror's tree is nowhere on the disk. There the text after a folder's is the name of
//! the package's own folder, in which the file really lies.

use std::cell::OnceCell;
use std::fs;
use std::ops::Range;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::cache::Key;
use super::located::Located;
use super::platform::files::OpenFolder;
use super::stamp::Stamp;
use super::{Blob, Setup, disk, folders};
use crate::base::path::{TexPath, TexPathBuf};

pub struct Index {
    /// The tree's folder, with a final slash.
    pub root: TexPathBuf,
    table: Blob,
    /// For a mirror: where the folders of its packages are, with a final slash.
    store: Option<TexPathBuf>,
    opened_root: OnceCell<Option<OpenFolder>>,
}

/// A table, and the state of the `ls-R` that it was made from.
#[derive(Clone, Debug)]
pub(super) struct KnownTable {
    listing: Stamp,
    table: Blob,
}

/// A file of a mirror.
pub struct PackagedFile<'a> {
    /// The name of its package's folder.
    pub package: &'a str,
    /// From the top of the tree on, without a final slash.
    pub folder: &'a str,
    pub name: &'a str,
}

/// A file, as the offsets of two texts.
#[derive(Clone, Copy)]
struct FileEntry {
    name: u32,
    folder: u32,
}

struct HashedEntry {
    hash: u32,
    entry: FileEntry,
}

#[derive(Default)]
struct TableBuilder {
    text: Vec<u8>,
    /// In the order of the listing.
    entries: Vec<HashedEntry>,
    /// Where the files that are added now lie.
    folder: u32,
}

impl TableBuilder {
    fn add_text(&mut self, parts: &[&[u8]]) -> u32 {
        let start = self.text.len() as u32;
        for part in parts {
            self.text.extend_from_slice(part);
        }

        self.text.push(b'\n');
        start
    }

    fn begin_folder(&mut self, parts: &[&[u8]]) {
        self.folder = self.add_text(parts);
    }

    fn add_file(&mut self, name: &[u8]) {
        let hash = xxh3_64(name) as u32;
        let entry = FileEntry {
            name: self.add_text(&[name]),
            folder: self.folder,
        };
        self.entries.push(HashedEntry { hash, entry });
    }

    fn finish(mut self) -> Vec<u8> {
        let buckets = (self.entries.len() / 2).next_power_of_two() as u32;
        // The sort is stable, so the folders of one name stay in the listing's order.
        self.entries.sort_by_key(|hashed| hashed.hash % buckets);

        let start_of = |bucket| {
            self.entries
                .partition_point(|hashed| hashed.hash % buckets < bucket) as u32
        };
        let starts = (0..=buckets).map(start_of);

        let text_start = 4 * (buckets + 2 + 2 * self.entries.len() as u32);
        let offsets = self
            .entries
            .iter()
            .flat_map(|hashed| [hashed.entry.name, hashed.entry.folder])
            .map(|offset| offset + text_start);

        let words = [buckets].into_iter().chain(starts).chain(offsets);
        words
            .flat_map(u32::to_le_bytes)
            .chain(self.text.iter().copied())
            .collect()
    }
}

impl Index {
    /// The index of the `ls-R` file in `root`, if there is one and it lists anything.
    pub fn of_listing(root: &str, setup: &Setup) -> Option<Self> {
        let root = TexPath::new(root.trim_end_matches('/')).followed_by("/");
        let (path, listing) = ["ls-R", "ls-r"].iter().find_map(|name| {
            let path = root.followed_by(name);
            Stamp::of_file(&path).map(|stamp| (path, stamp))
        })?;

        let key = Key::new("index", &root);
        let cached = || {
            let (listing, table) = setup.cache.load(&key)?;
            Some(KnownTable { listing, table })
        };
        let mut tables = setup.environment.indexes.borrow_mut();

        let table = match tables.get(&root).cloned().or_else(cached) {
            Some(known) if known.listing == listing => known.table,
            known => {
                if known.is_some() {
                    setup
                        .cache
                        .explain(&key, format_args!("{path} has changed"));
                }
                let table = parse_listing(&fs::read(path).ok()?, &root)?;
                setup.cache.store(&key, &listing, &table);
                Blob::copy_of(&table)
            }
        };

        let index = Self::new(root.clone(), table.clone());
        tables.insert(root, KnownTable { listing, table });
        Some(index)
    }

    /// The index of a tree without `ls-R`, from one walk over it.
    pub fn of_folder(root: &Path) -> Self {
        let root = TexPath::of(root).followed_by("/");

        let mut builder = TableBuilder::default();
        for folder in folders::with_sub_folders(&root) {
            builder.begin_folder(&[&folder]);
            for name in disk::names_in(&folder) {
                builder.add_file(&name);
            }
        }
        Self::new(root, Blob::copy_of(&builder.finish()))
    }

    fn new(root: TexPathBuf, table: Blob) -> Self {
        debug_assert!(root.ends_with(b"/"));
        Self {
            root,
            table,
            store: None,
            opened_root: OnceCell::new(),
        }
    }

    /// The table for a mirror's tree, whose top is to be called `root`.
    pub fn table_of_packages(root: &Path, files: &[PackagedFile]) -> Vec<u8> {
        let is_neighbour = |one: &PackagedFile, other: &PackagedFile| {
            one.folder == other.folder && one.package == other.package
        };

        let mut builder = TableBuilder::default();
        for group in files.chunk_by(is_neighbour) {
            let folder = group[0].folder.as_bytes();
            builder.begin_folder(&[TexPath::of(root), b"/", folder, b"/"]);
            builder.add_text(&[group[0].package.as_bytes()]);
            for file in group {
                builder.add_file(file.name.as_bytes());
            }
        }
        builder.finish()
    }

    pub fn of_packages(root: &Path, table: Blob, store: &Path) -> Self {
        Self {
            store: Some(TexPath::of(store).followed_by("/")),
            ..Self::new(TexPath::of(root).followed_by("/"), table)
        }
    }

    /// Whether `path` is one that [`Self::locate`] could give.
    pub fn covers(&self, path: &TexPath) -> bool {
        path.starts_with(self.store.as_ref().unwrap_or(&self.root))
    }

    /// A file that the index lists. An `ls-R` may list one that is gone.
    pub fn locate(&self, path: &TexPath) -> Option<Located> {
        if self.store.is_none() {
            return Some(Located::on_disk(path.to_owned(), self.stamp(path)?));
        }

        let mut entries = self.entries_called(path.file_name());
        let entry = entries.find(|entry| self.text(entry.folder) == path.folder().as_bytes())?;
        let path = self.path_of(&self.packaged(entry)?);
        Some(match self.stamp(&path) {
            Some(stamp) => Located::on_disk(path, stamp),
            None => Located::unfetched(path),
        })
    }

    /// Where a mirror's file lies once it has been fetched.
    pub fn path_of(&self, file: &PackagedFile) -> TexPathBuf {
        let store = self.store.as_ref().unwrap_or(&self.root);
        store.followed_by([file.package, file.folder, file.name].join("/"))
    }

    pub fn packaged_files_called<'a>(
        &'a self,
        name: &'a [u8],
    ) -> impl Iterator<Item = PackagedFile<'a>> {
        self.entries_called(name)
            .filter_map(|entry| self.packaged(entry))
    }

    pub fn packaged_files(
        &self,
        is_wanted: fn(&[u8]) -> bool,
    ) -> impl Iterator<Item = PackagedFile<'_>> {
        self.entries(0..self.bucket_count())
            .filter(move |entry| is_wanted(self.text(entry.name)))
            .filter_map(|entry| self.packaged(entry))
    }

    fn packaged(&self, entry: FileEntry) -> Option<PackagedFile<'_>> {
        let folder = self.text(entry.folder);
        let package = self.text(entry.folder.checked_add(folder.len() as u32 + 1)?);
        let folder = folder
            .strip_prefix(self.root.as_bytes())?
            .strip_suffix(b"/")?;

        Some(PackagedFile {
            package: str::from_utf8(package).ok()?,
            folder: str::from_utf8(folder).ok()?,
            name: str::from_utf8(self.text(entry.name)).ok()?,
        })
    }

    fn stamp(&self, path: &TexPath) -> Option<Stamp> {
        let top = self.store.as_ref().unwrap_or(&self.root);
        let root = self.opened_root.get_or_init(|| OpenFolder::at(top));
        let below = path.strip_prefix(top.as_bytes()).map(TexPath::new);

        match (root, below) {
            (Some(root), Some(below)) if !below.is_absolute() => Stamp::of_file_in(root, below),
            _ => Stamp::of_file(path),
        }
    }

    fn word(&self, number: usize) -> u32 {
        let rest = self.table.get(4 * number..).unwrap_or_default();
        rest.first_chunk()
            .map_or(0, |&bytes| u32::from_le_bytes(bytes))
    }

    fn bucket_count(&self) -> usize {
        self.word(0) as usize
    }

    /// The table from `offset` to its end.
    fn rest(&self, offset: u32) -> &[u8] {
        self.table.get(offset as usize..).unwrap_or_default()
    }

    fn text(&self, offset: u32) -> &[u8] {
        let rest = self.rest(offset);
        &rest[..memchr::memchr(b'\n', rest).unwrap_or(0)]
    }

    fn entries(&self, buckets: Range<usize>) -> impl Iterator<Item = FileEntry> {
        let first_word = self.bucket_count() + 2;
        let start = self.word(1 + buckets.start) as usize;
        let end = self.word(1 + buckets.end) as usize;

        (start..end.min(self.table.len())).map(move |entry| FileEntry {
            name: self.word(first_word + 2 * entry),
            folder: self.word(first_word + 2 * entry + 1),
        })
    }

    /// The folders that hold a file called `name`, each with a final slash.
    pub fn folders_with<'a>(&'a self, name: &'a [u8]) -> impl Iterator<Item = &'a TexPath> {
        self.entries_called(name)
            .map(|entry| TexPath::new(self.text(entry.folder)))
    }

    fn entries_called<'a>(&'a self, name: &'a [u8]) -> impl Iterator<Item = FileEntry> {
        let bucket = xxh3_64(name) as u32 as usize % self.bucket_count().max(1);
        let has_name = move |entry: &FileEntry| {
            let after = self.rest(entry.name).strip_prefix(name);
            after.is_some_and(|after| after.starts_with(b"\n"))
        };

        self.entries(bucket..bucket + 1).filter(has_name)
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.entries(0..self.bucket_count())
            .map(|entry| self.text(entry.name))
    }
}

/// `ls-R` has a line such as `./tex/plain:` for each folder, then the names in it.
fn parse_listing(listing: &[u8], root: &TexPath) -> Option<Vec<u8>> {
    let mut builder = TableBuilder::default();
    let mut is_in_visible_folder = false;

    for line in listing.split(|&byte| byte == b'\n') {
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        let heading = line.strip_suffix(b":").map(TexPath::new);
        let Some(folder) = heading.filter(|folder| folder.is_explicit()) else {
            if is_in_visible_folder && !line.is_empty() {
                builder.add_file(line);
            }
            continue;
        };

        let below = folder.strip_prefix(b"./").unwrap_or(folder);
        let is_hidden = below
            .split(|&byte| byte == b'/')
            .any(|part| part.starts_with(b"."));
        is_in_visible_folder = folder.is_absolute() || !is_hidden;

        let start: &[u8] = if folder.is_absolute() { b"" } else { root };
        let has_slash = below.is_empty() || below.ends_with(b"/");
        builder.begin_folder(&[start, below, if has_slash { b"" } else { b"/" }]);
    }
    (!builder.entries.is_empty()).then(|| builder.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root() -> &'static TexPath {
        TexPath::new("/t/")
    }

    #[test]
    fn folders_come_in_the_order_of_the_listing_and_hidden_ones_not_at_all() {
        let listing = b"% ls-R\n./:\nb\n\n./b:\nx.tex\n\n./.git:\nx.tex\n\n./a:\nx.tex\ny.tex\n";
        let index = Index::new(
            root().to_owned(),
            Blob::copy_of(&parse_listing(listing, root()).unwrap()),
        );
        assert_eq!(
            index.folders_with(b"x.tex").collect::<Vec<_>>(),
            ["/t/b/", "/t/a/"].map(TexPath::new)
        );
        assert_eq!(index.folders_with(b"z.tex").count(), 0);
    }

    #[test]
    fn fuzz_listings_and_cached_tables() {
        let listing = b"% ls-R\n./:\nb\n\n./b:\nx.tex\n\n/abs/c:\r\nx.tex\ny.tex\n";
        crate::base::fuzzing::with_mutants(
            &[listing, &parse_listing(listing, root()).unwrap()],
            |bytes| {
                let folders = |table: &[u8]| {
                    let index = Index::new(root().to_owned(), Blob::copy_of(table));
                    assert!(index.names().count() <= table.len());
                    index
                        .folders_with(b"x.tex")
                        .map(TexPath::to_owned)
                        .collect::<Vec<_>>()
                };

                folders(bytes);
                assert!(
                    folders(&parse_listing(bytes, root()).unwrap_or_default())
                        .iter()
                        .all(|folder| folder.ends_with(b"/"))
                );
            },
        );
    }
}
