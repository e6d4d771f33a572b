//! The font files that a document can ask for by a font's name.
//!
//! Which font a name leads to depends on all the fonts that are there. So the whole list is the
//! answer that goes into the record, as if it were a file, and a newly installed font makes the
//! next build run. Making the list means walking many folders; it is cached for as long as none of
//! them changes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::cache::Key;
use super::fontconfig::{FontFolders, FontSettings};
use super::platform::{FileIdentity, files};
use super::record::ContentHash;
use super::{Files, disk};
use crate::base::path::{TexPath, with_slashes};

const EXTENSIONS: [&[u8]; 4] = [b"otf", b"ttf", b"ttc", b"otc"];
/// A folder that changed more recently could change again without a new time.
const SETTLES_AFTER: Duration = Duration::from_secs(3);

/// The names under which the lists are asked for.
const OF_SYSTEM: &[u8] = b"fonts of the system";
const OF_TREE: &[u8] = b"fonts of the tree";
const OF_PACKAGE: &[u8] = b"fonts of the package ";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FontSource {
    System,
    Tree,
    /// One of a mirror's packages, from [`Files::font_packages_for`].
    Package(usize),
}

/// A line for each file: a number that changes with the file, a space, and the path.
pub struct FontList(pub(super) Vec<u8>);

impl FontList {
    pub fn fingerprint(&self) -> ContentHash {
        ContentHash::of(&self.0)
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &TexPath> {
        let lines = self.0.split(|&byte| byte == b'\n');
        lines.filter_map(|line| Some(TexPath::new(&line[memchr::memchr(b' ', line)? + 1..])))
    }

    /// Shows each file that can be read. Only the parts that `look` touches come from the disk.
    pub fn for_each_file(&self, mut look: impl FnMut(&TexPath, &[u8])) {
        for path in self.paths() {
            // SAFETY: installers replace a font by renaming, and the map lasts for a moment only.
            let mapped = File::open(path).and_then(|file| unsafe { memmap2::Mmap::map(&file) });
            if let Ok(bytes) = mapped {
                look(path, &bytes);
            }
        }
    }
}

/// When a file or a folder last changed, if it is there.
#[derive(Serialize, Deserialize)]
struct Witness {
    path: PathBuf,
    modified: Option<SystemTime>,
}

impl Witness {
    fn of(path: PathBuf) -> Self {
        let modified = disk::modified(&path);
        Self { path, modified }
    }

    fn still_holds(&self) -> bool {
        disk::modified(&self.path) == self.modified
    }

    fn is_settled(&self) -> bool {
        let age = self.modified.and_then(|time| time.elapsed().ok());
        age.is_none_or(|age| age > SETTLES_AFTER)
    }
}

#[derive(Default)]
struct Walk {
    list: Vec<u8>,
    witnesses: Vec<Witness>,
    /// Links may lead to a folder twice, or round in a circle.
    visited: FxHashSet<FileIdentity>,
}

impl Walk {
    fn enter(&mut self, folder: &Path) {
        self.witnesses.push(Witness::of(folder.to_owned()));
        if !files::state_at(folder).is_some_and(|state| self.visited.insert(state.identity)) {
            return;
        }

        let mut names = disk::names_in(folder);
        names.retain(|name| !name.starts_with(b".") && !name.contains(&b'\n'));

        for name in names {
            let path = with_slashes(folder.join(TexPath::new(&name)));
            match fs::metadata(&path) {
                Ok(state) if state.is_dir() => self.enter(&path),
                Ok(state) if state.is_file() && is_font_file(TexPath::new(&name)) => {
                    let age = state
                        .modified()
                        .ok()
                        .and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
                    let version =
                        format!("{}:{} ", state.len(), age.unwrap_or_default().as_nanos());
                    self.list.extend(version.bytes());
                    self.list.extend(TexPath::of(&path).as_bytes());
                    self.list.push(b'\n');
                }
                _ => {}
            }
        }
    }
}

/// Whether `path` is named like an OpenType or TrueType font.
pub fn is_font_file(path: &TexPath) -> bool {
    EXTENSIONS
        .iter()
        .any(|known| path.extension().eq_ignore_ascii_case(known))
}

impl Files {
    /// In the order in which they are searched. A tree that the user names goes first, so that a
    /// vendored document gets its own fonts on any machine.
    pub fn font_sources(&self) -> [FontSource; 2] {
        if self.setup.tree.is_some() {
            [FontSource::Tree, FontSource::System]
        } else {
            [FontSource::System, FontSource::Tree]
        }
    }

    /// A mirror's packages that may have the font `name`, to be searched after all other sources.
    pub fn font_packages_for(&self, name: &str) -> Vec<FontSource> {
        let mirror = self.setup.mirror().into_iter();
        let places = mirror.flat_map(|mirror| mirror.packages_for_font(name));
        places.map(FontSource::Package).collect()
    }

    pub(super) fn name_of_list(&self, source: FontSource) -> Vec<u8> {
        match (source, self.setup.mirror()) {
            (FontSource::System, _) => OF_SYSTEM.to_vec(),
            (FontSource::Package(place), Some(mirror)) => {
                [OF_PACKAGE, mirror.font_packages()[place].name.as_bytes()].concat()
            }
            _ => OF_TREE.to_vec(),
        }
    }

    /// A package's list is empty unless all its files are on the disk.
    pub(super) fn with_fonts_fetched(&self, source: FontSource, list: FontList) -> FontList {
        let is_whole = match (source, self.setup.mirror()) {
            (FontSource::Package(_), Some(mirror)) => list
                .paths()
                .all(|path| mirror.fetch(path).as_deref() == Some(path)),
            _ => true,
        };
        if is_whole { list } else { FontList(Vec::new()) }
    }

    /// Its files never change, so they all have the same number.
    fn list_fonts_of_package(&self, name: &[u8]) -> FontList {
        let packages = self
            .setup
            .mirror()
            .into_iter()
            .flat_map(|mirror| mirror.font_packages());
        let files = packages
            .filter(|package| package.name.as_bytes() == name)
            .flat_map(|package| &package.files);
        FontList(
            files
                .flat_map(|path| [b"0 ", path.as_bytes(), b"\n"].concat())
                .collect(),
        )
    }

    /// The list that `name` stands for. Not recorded.
    pub(super) fn list_fonts(&self, name: &[u8]) -> FontList {
        if let Some(package) = name.strip_prefix(OF_PACKAGE) {
            return self.list_fonts_of_package(package);
        }
        if name == OF_SYSTEM {
            let settings = FontSettings::of(&self.setup.environment);
            return self.walk_or_recall(&settings, || settings.font_folders());
        }

        // A bare tree may keep its files anywhere.
        let is_bare =
            |root: &Path| self.setup.tree.is_some() && !disk::is_folder(root.join("fonts"));
        let folders: Vec<PathBuf> = (self.tree_roots().iter())
            .flat_map(|root| match is_bare(root) {
                true => vec![root.clone()],
                false => vec![root.join("fonts/opentype"), root.join("fonts/truetype")],
            })
            .collect();

        self.walk_or_recall(&folders, || FontFolders {
            folders: folders.clone(),
            consulted: Vec::new(),
        })
    }

    /// Whether `path` is one of the system's fonts, which any document may read.
    pub(super) fn is_system_font(&self, path: &TexPath) -> bool {
        let is_listed = |list: FontList| list.paths().any(|listed| listed == path);
        is_font_file(path) && is_listed(self.list_fonts(OF_SYSTEM))
    }

    fn walk_or_recall(
        &self,
        identity: &impl Serialize,
        folders: impl FnOnce() -> FontFolders,
    ) -> FontList {
        let key = Key::new("font-files", identity);
        if let Some((witnesses, list)) = self.setup.cache.load::<Vec<Witness>>(&key)
            && witnesses.iter().all(Witness::still_holds)
        {
            return FontList(list.to_vec());
        }

        let FontFolders { folders, consulted } = folders();
        let mut walk = Walk::default();
        walk.witnesses
            .extend(consulted.into_iter().map(Witness::of));
        for folder in &folders {
            walk.enter(folder);
        }

        if walk.witnesses.iter().all(Witness::is_settled) {
            self.setup.cache.store(&key, &walk.witnesses, &walk.list);
        }
        FontList(walk.list)
    }
}
