//! A tree's file names as one flat hash table, which is cached so that start-up never parses `ls-R`.
//!
//! The layout is little-endian words: the number of buckets; where each bucket's entries start, and where the last
//! one's end; for each entry the offsets of its name and its folder; then those texts, each ended by a line feed.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::cache::Key;
use super::system::{self, Stamp};
use super::{Blob, Setup};

pub struct Index {
    /// The tree's folder, with a final slash.
    pub root: Vec<u8>,
    table: Blob,
    opened_root: OnceCell<Option<File>>,
}

#[derive(Default)]
struct Builder {
    text: Vec<u8>,
    /// Hash, name and folder, in the order of the listing.
    entries: Vec<[u32; 3]>,
    folder: u32,
}

impl Builder {
    fn add_text(&mut self, parts: &[&[u8]]) -> u32 {
        let start = self.text.len() as u32;
        parts
            .iter()
            .for_each(|part| self.text.extend_from_slice(part));
        self.text.push(b'\n');
        start
    }

    fn add_file(&mut self, name: &[u8]) {
        let entry = [xxh3_64(name) as u32, self.add_text(&[name]), self.folder];
        self.entries.push(entry);
    }

    fn finish(mut self) -> Vec<u8> {
        let buckets = (self.entries.len() / 2).next_power_of_two() as u32;
        self.entries.sort_by_key(|entry| entry[0] % buckets);
        let text_start = 4 * (buckets + 2 + 2 * self.entries.len() as u32);
        let starts = (0..=buckets)
            .map(|bucket| self.entries.partition_point(|e| e[0] % buckets < bucket) as u32);
        let entries = self
            .entries
            .iter()
            .flat_map(|entry| [entry[1] + text_start, entry[2] + text_start]);
        let words = [buckets].into_iter().chain(starts).chain(entries);
        words
            .flat_map(u32::to_le_bytes)
            .chain(self.text.iter().copied())
            .collect()
    }
}

impl Index {
    /// The index of the `ls-R` file in `root`, if there is one and it lists anything.
    pub fn of_listing(root: &str, setup: &Setup) -> Option<Self> {
        let root = format!("{}/", root.trim_end_matches('/'));
        let (path, stamp) = ["ls-R", "ls-r"].iter().find_map(|name| {
            let path = Path::new(&root).join(name);
            Stamp::of_file(&path).map(|stamp| (path, stamp))
        })?;
        let key = Key::new("index", &root);
        let (cache, mut known) = (&setup.cache, setup.environment.indexes.borrow_mut());
        let table = match known.get(&root).cloned().or_else(|| cache.load(&key)) {
            Some((known, table)) if known == stamp => table,
            _ => {
                let table = parse_listing(&fs::read(path).ok()?, root.as_bytes())?;
                cache.store(&key, &stamp, &table);
                Blob::copy_of(&table)
            }
        };
        known.insert(root.clone(), (stamp, table.clone()));
        Some(Self::new(root.into_bytes(), table))
    }

    /// The index of a tree without `ls-R`, from one walk over it.
    pub fn of_folder(root: &Path) -> Self {
        let root = [system::bytes_of(root), b"/"].concat();
        let mut builder = Builder::default();
        for folder in super::folders::with_sub_folders(&root) {
            builder.folder = builder.add_text(&[&folder]);
            for entry in fs::read_dir(system::path_of(&folder))
                .into_iter()
                .flatten()
                .flatten()
            {
                builder.add_file(system::bytes_of(entry.file_name().as_ref()));
            }
        }
        Self::new(root, Blob::copy_of(&builder.finish()))
    }

    fn new(root: Vec<u8>, table: Blob) -> Self {
        Self {
            root,
            table,
            opened_root: OnceCell::new(),
        }
    }

    /// The state of a file that the index lists.
    pub fn stamp(&self, path: &[u8]) -> Option<Stamp> {
        let root = self
            .opened_root
            .get_or_init(|| File::open(system::path_of(&self.root)).ok());
        match (root, path.strip_prefix(&self.root[..])) {
            (Some(root), Some(below)) if !below.starts_with(b"/") => Stamp::of_file_in(root, below),
            _ => Stamp::of_file(system::path_of(path)),
        }
    }

    fn word(&self, number: usize) -> usize {
        let bytes = self
            .table
            .get(4 * number..)
            .and_then(|rest| rest.first_chunk());
        bytes.map_or(0, |bytes| u32::from_le_bytes(*bytes) as usize)
    }

    fn text(&self, offset: usize) -> &[u8] {
        let rest = self.table.get(offset..).unwrap_or_default();
        &rest[..memchr::memchr(b'\n', rest).unwrap_or(0)]
    }

    /// The offsets of the name and the folder of the entries in a range of buckets.
    fn entries(&self, buckets: std::ops::Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let first = self.word(0) + 2;
        (self.word(1 + buckets.start)..self.word(1 + buckets.end).min(self.table.len())).map(
            move |entry| {
                (
                    self.word(first + 2 * entry),
                    self.word(first + 2 * entry + 1),
                )
            },
        )
    }

    /// The folders that hold a file called `name`, each with a final slash.
    pub fn folders_with<'a>(&'a self, name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        let bucket = xxh3_64(name) as u32 as usize % self.word(0).max(1);
        let is_name = move |offset: usize| {
            let rest = self
                .table
                .get(offset..)
                .and_then(|text| text.strip_prefix(name));
            rest.is_some_and(|rest| rest.starts_with(b"\n"))
        };
        self.entries(bucket..bucket + 1)
            .filter(move |entry| is_name(entry.0))
            .map(|entry| self.text(entry.1))
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.entries(0..self.word(0))
            .map(|entry| self.text(entry.0))
    }
}

fn parse_listing(listing: &[u8], root: &[u8]) -> Option<Vec<u8>> {
    let mut builder = Builder::default();
    let mut in_folder = false;
    for line in listing
        .split(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    {
        match line
            .strip_suffix(b":")
            .filter(|folder| system::is_explicit(folder))
        {
            Some(folder) => {
                let relative = folder.strip_prefix(b"./").unwrap_or(folder);
                in_folder = folder.starts_with(b"/")
                    || !relative
                        .split(|&b| b == b'/')
                        .any(|part| part.starts_with(b"."));
                let start = if folder.starts_with(b"/") { &[] } else { root };
                let end: &[u8] = if relative.is_empty() || relative.ends_with(b"/") {
                    b""
                } else {
                    b"/"
                };
                builder.folder = builder.add_text(&[start, relative, end]);
            }
            None if in_folder && !line.is_empty() => builder.add_file(line),
            None => {}
        }
    }
    (!builder.entries.is_empty()).then(|| builder.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_come_in_the_order_of_the_listing_and_hidden_ones_not_at_all() {
        let listing = b"% ls-R\n./:\nb\n\n./b:\nx.tex\n\n./.git:\nx.tex\n\n./a:\nx.tex\ny.tex\n";
        let index = Index::new(
            b"/t/".into(),
            Blob::copy_of(&parse_listing(listing, b"/t/").unwrap()),
        );
        assert_eq!(
            index.folders_with(b"x.tex").collect::<Vec<_>>(),
            [b"/t/b/", b"/t/a/"]
        );
        assert_eq!(index.folders_with(b"z.tex").count(), 0);
    }

    #[test]
    fn fuzz_listings_and_cached_tables() {
        let listing = b"% ls-R\n./:\nb\n\n./b:\nx.tex\n\n/abs/c:\r\nx.tex\ny.tex\n";
        crate::base::fuzzing::with_mutants(
            &[listing, &parse_listing(listing, b"/t/").unwrap()],
            |bytes| {
                let folders = |table: &[u8]| {
                    let index = Index::new(b"/t/".into(), Blob::copy_of(table));
                    assert!(index.names().count() <= table.len());
                    index
                        .folders_with(b"x.tex")
                        .map(Vec::from)
                        .collect::<Vec<_>>()
                };
                folders(bytes);
                assert!(
                    folders(&parse_listing(bytes, b"/t/").unwrap_or_default())
                        .iter()
                        .all(|folder| folder.ends_with(b"/"))
                );
            },
        );
    }
}
