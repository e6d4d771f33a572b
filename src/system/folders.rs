//! Searching folders that no `ls-R` covers. Each is listed once, so a miss costs no system call.

use std::collections::HashSet;
use std::fs;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::system::{self, Stamp};

#[derive(Clone, Default)]
pub struct Folders {
    /// The folders that a pattern stands for.
    expansions: FxHashMap<String, Rc<[Vec<u8>]>>,
    /// For each folder, its names under their folded form. `None` if it can be entered but not listed.
    listings: FxHashMap<Vec<u8>, Option<Listing>>,
}

type Listing = FxHashMap<Vec<u8>, Vec<u8>>;

/// How far a name on disk may differ from the one asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Exact,
    /// In letter case, or in how accents are encoded.
    Loose,
}

impl Folders {
    pub fn matching(&mut self, pattern: &str) -> Rc<[Vec<u8>]> {
        if let Some(known) = self.expansions.get(pattern) {
            return known.clone();
        }
        let folders: Rc<[_]> = expand(pattern.as_bytes()).into();
        self.expansions.insert(pattern.to_owned(), folders.clone());
        folders
    }

    /// False if `folder`, which ends in a slash, is known to hold nothing like `name`.
    pub fn may_hold(&self, folder: &[u8], name: &[u8]) -> bool {
        let is_folded = name
            .iter()
            .all(|&byte| byte.is_ascii() && !byte.is_ascii_uppercase() && byte != b'/');
        !is_folded
            || self
                .listings
                .get(folder)
                .and_then(Option::as_ref)
                .is_none_or(|names| names.contains_key(name))
    }

    /// The regular file at `path`, or one like it in the same folder.
    pub fn file(&mut self, path: &[u8], spelling: Spelling) -> Option<(Vec<u8>, Stamp)> {
        let (folder, name) = system::split_folder(path);
        if !self.listings.contains_key(folder) {
            self.listings.insert(folder.to_vec(), list(folder));
        }
        let listed = match &self.listings[folder] {
            Some(listing) if listing.is_empty() => return None,
            Some(listing) => listing.get(&folded(name))?,
            None => name,
        };
        let path = if spelling == Spelling::Exact {
            path.to_vec()
        } else {
            [folder, listed].concat()
        };
        Stamp::of_file(system::path_of(&path)).map(|stamp| (path, stamp))
    }

    pub fn forget_listings(&mut self) {
        self.listings.clear();
    }
}

fn folded(name: &[u8]) -> Vec<u8> {
    match str::from_utf8(name) {
        Ok(text) if !name.is_ascii() => text
            .nfc()
            .collect::<String>()
            .to_ascii_lowercase()
            .into_bytes(),
        _ => name.to_ascii_lowercase(),
    }
}

fn list(folder: &[u8]) -> Option<Listing> {
    let entries = match fs::read_dir(system::path_of(if folder.is_empty() {
        b"."
    } else {
        folder
    })) {
        Ok(entries) => entries,
        Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => return None,
        Err(_) => return Some(Listing::default()),
    };
    let mut listing = Listing::default();
    for entry in entries.flatten() {
        let name = system::bytes_of(entry.file_name().as_ref()).to_vec();
        listing.entry(folded(&name)).or_insert(name);
    }
    Some(listing)
}

fn expand(pattern: &[u8]) -> Vec<Vec<u8>> {
    let Some(at) = pattern.windows(2).position(|pair| pair == b"//") else {
        let folder = [pattern.strip_suffix(b"/").unwrap_or(pattern), b"/"].concat();
        return if system::path_of(&folder).is_dir() {
            vec![folder]
        } else {
            Vec::new()
        };
    };
    let rest = &pattern[at..];
    let rest = &rest[rest.iter().take_while(|&&byte| byte == b'/').count()..];
    let folders = with_sub_folders(&pattern[..=at]);
    if rest.is_empty() {
        folders
    } else {
        folders
            .iter()
            .flat_map(|top| expand(&[top, rest].concat()))
            .collect()
    }
}

/// `top` and all below it that are not hidden, parents first, each with a final slash. Links are followed once.
pub fn with_sub_folders(top: &[u8]) -> Vec<Vec<u8>> {
    let (mut found, mut waiting, mut seen) = (Vec::new(), vec![top.to_vec()], HashSet::new());
    while let Some(folder) = waiting.pop() {
        let path = system::path_of(&folder);
        if !fs::metadata(path)
            .is_ok_and(|metadata| metadata.is_dir() && seen.insert(system::identity(&metadata)))
        {
            continue;
        }
        let first_child = waiting.len();
        for entry in fs::read_dir(path).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let name = system::bytes_of(name.as_ref());
            if !name.starts_with(b".") && entry.file_type().is_ok_and(|kind| !kind.is_file()) {
                waiting.push([&folder, name, b"/"].concat());
            }
        }
        waiting[first_child..].reverse();
        found.push(folder);
    }
    found
}
