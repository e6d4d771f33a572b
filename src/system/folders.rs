//! Searching folders that no `ls-R` covers. Each is listed once, so a miss costs no
//! system call.
//!
//! A folder's path here ends in a slash, or is empty for the working folder.

use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;
use std::{fs, io};

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::located::Located;
use super::platform::files;
use super::search_path::AnyDepth;
use crate::base::path::{TexPath, TexPathBuf};
use crate::base::path_style::PathStyle;

#[derive(Clone, Default)]
pub struct Folders {
    /// The folders that a pattern stands for.
    expansions: FxHashMap<String, Rc<[TexPathBuf]>>,
    listings: FxHashMap<TexPathBuf, Listing>,
}

#[derive(Clone)]
enum Listing {
    /// Each name under its folded form.
    Names(FxHashMap<Vec<u8>, Vec<u8>>),
    /// The folder may be entered, but not listed.
    Refused,
}

/// How far a name on disk may differ from the one asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Exact,
    /// In letter case, or in how accents are encoded.
    Loose,
}

impl Folders {
    pub fn matching(&mut self, pattern: &str) -> Rc<[TexPathBuf]> {
        if let Some(known) = self.expansions.get(pattern) {
            return known.clone();
        }

        let folders: Rc<[_]> = expand(pattern.as_bytes()).into();
        self.expansions.insert(pattern.to_owned(), folders.clone());
        folders
    }

    /// False if `folder` is known to hold nothing like any of `names`.
    pub fn may_hold(&self, folder: &TexPath, names: &[TexPathBuf]) -> bool {
        debug_assert!(folder.file_name().is_empty());
        let Some(Listing::Names(listed)) = self.listings.get(folder) else {
            return true;
        };

        let is_folded = |&byte: &u8| {
            byte.is_ascii() && !byte.is_ascii_uppercase() && !PathStyle::NATIVE.is_slash(byte)
        };
        names
            .iter()
            .any(|name| !name.iter().all(is_folded) || listed.contains_key(name.as_bytes()))
    }

    /// The file at `path`, or one like it in the same folder.
    pub(super) fn file(&mut self, path: TexPathBuf, spelling: Spelling) -> Option<Located> {
        let folder = path.folder();
        if !self.listings.contains_key(folder) {
            self.listings.insert(folder.to_owned(), list(folder));
        }

        let listed = match &self.listings[folder] {
            Listing::Names(names) if names.is_empty() => return None,
            Listing::Names(names) => names.get(&folded(path.file_name()))?,
            Listing::Refused => path.file_name(),
        };
        match spelling {
            Spelling::Exact => Located::at(path),
            Spelling::Loose => Located::at(folder.followed_by(listed)),
        }
    }

    pub fn forget_listings(&mut self) {
        self.listings.clear();
    }
}

fn folded(name: &[u8]) -> Vec<u8> {
    match str::from_utf8(name) {
        Ok(text) if !name.is_ascii() => {
            let composed: String = text.nfc().collect();
            composed.to_ascii_lowercase().into_bytes()
        }
        _ => name.to_ascii_lowercase(),
    }
}

fn list(folder: &TexPath) -> Listing {
    let folder = if folder.is_empty() {
        Path::new(".")
    } else {
        folder.as_path()
    };
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Listing::Refused,
        entries => entries.into_iter().flatten().flatten(),
    };

    let mut names = FxHashMap::default();
    for entry in entries {
        let name = entry.file_name().into_encoded_bytes();
        names.entry(folded(&name)).or_insert(name);
    }
    Listing::Names(names)
}

/// The folders that exist and that `pattern` stands for.
fn expand(pattern: &[u8]) -> Vec<TexPathBuf> {
    let Some(AnyDepth { top, rest }) = AnyDepth::first_in(pattern) else {
        let folder = TexPath::new(pattern.strip_suffix(b"/").unwrap_or(pattern)).followed_by("/");
        return Vec::from_iter(folder.as_path().is_dir().then_some(folder));
    };

    let folders = with_sub_folders(TexPath::new(top));
    if rest.is_empty() {
        return folders;
    }
    folders
        .iter()
        .flat_map(|top| expand(&top.followed_by(rest)))
        .collect()
}

/// `top` and all below it that are not hidden, parents first. Links are followed once.
pub fn with_sub_folders(top: &TexPath) -> Vec<TexPathBuf> {
    debug_assert!(top.ends_with(b"/"));
    let mut found = Vec::new();
    let mut waiting = vec![top.to_owned()];
    let mut seen = HashSet::new();

    while let Some(folder) = waiting.pop() {
        let is_new_folder = files::state_at(&folder)
            .is_some_and(|state| state.is_folder && seen.insert(state.identity));
        if !is_new_folder {
            continue;
        }

        let first_child = waiting.len();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let name = entry.file_name().into_encoded_bytes();
            if !name.starts_with(b".") && entry.file_type().is_ok_and(|kind| !kind.is_file()) {
                waiting.push([&folder, &name[..], b"/"].concat().into());
            }
        }

        waiting[first_child..].reverse();
        found.push(folder);
    }
    found
}
