//! From a name to a file, by kpathsea's rules.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::folders::{Folders, Spelling};
use super::index::Index;
use super::search_path::{self, Element};
use super::system::{self, Stamp};
use super::{FileKind, Setup};

/// A path and the state of the file there.
pub type Found = (Vec<u8>, Stamp);

struct Place {
    element: Element,
    /// An index covers it, so the disk is asked only as a last resort.
    is_indexed: bool,
}

pub struct Finder {
    pub config: Config,
    indexes: Vec<Index>,
    places: FxHashMap<FileKind, Rc<[Place]>>,
    pub folders: Folders,
    /// The last name that was found in a tree. LaTeX asks about each file several times in a row.
    last_found: Option<(FileKind, Vec<u8>, Found)>,
    roots: OnceCell<Vec<PathBuf>>,
    /// Folders that count as the working folder too: the output folder before it, the document's after it.
    before: Option<String>,
    after: Option<String>,
    is_confined: bool,
    has_working_folder: bool,
    folds_case: bool,
    suffix_first: bool,
}

impl Finder {
    pub fn new(mut config: Config, setup: &Setup) -> Self {
        // Bitmap fonts of any printer mode will do.
        config.set("MAKETEX_MODE", "/");
        // This keeps the search for formats out of the folders that hold TeX Live's.
        config.set("engine", "rtex");
        let listed =
            search_path::elements(&config, &config.expanded("TEXMFDBS").unwrap_or_default());
        let index = |element: &Element| {
            let walked = || {
                setup
                    .tree
                    .is_some()
                    .then(|| Index::of_folder(element.pattern.as_ref()))
            };
            Index::of_listing(&element.pattern, setup).or_else(walked)
        };
        let is_on = |name| {
            config
                .expanded(name)
                .is_some_and(|value| !value.starts_with(['f', '0']))
        };
        let text = |folder: &PathBuf| {
            Some(folder.to_string_lossy().into_owned()).filter(|text| !text.is_empty())
        };
        Self {
            indexes: listed.iter().filter_map(index).collect(),
            places: FxHashMap::default(),
            folders: Folders::default(),
            last_found: None,
            roots: OnceCell::new(),
            before: setup
                .output_folder
                .as_ref()
                .filter(|_| setup.project.is_some())
                .and_then(text),
            after: setup
                .project
                .as_ref()
                .and_then(|project| text(&project.folder)),
            is_confined: setup.tree.is_some(),
            has_working_folder: !setup.in_memory,
            folds_case: is_on("texmf_casefold_search") || setup.project.is_some(),
            suffix_first: is_on("try_std_extension_first"),
            config,
        }
    }

    pub fn roots(&self) -> &[PathBuf] {
        self.roots.get_or_init(|| {
            let trees = search_path::elements(&self.config, "$TEXMF");
            trees
                .into_iter()
                .map(|tree| PathBuf::from(tree.pattern))
                .filter(|root| root.is_dir())
                .collect()
        })
    }

    /// After anything that may have made or removed a file.
    pub fn forget_listings(&mut self) {
        self.folders.forget_listings();
        self.last_found = None;
    }

    /// After anything that may have made or removed a folder too.
    pub fn forget_folders(&mut self) {
        (self.folders, self.last_found) = Default::default();
    }

    pub fn indexed_names(&self) -> impl Iterator<Item = &[u8]> {
        self.indexes.iter().flat_map(Index::names)
    }

    pub fn candidates(&self, kind: FileKind, name: &[u8]) -> Vec<Vec<u8>> {
        kind.candidates(name, self.suffix_first)
    }

    pub fn search_path(&mut self, kind: FileKind) -> Vec<Element> {
        self.places(kind)
            .iter()
            .map(|place| place.element.clone())
            .collect()
    }

    fn places(&mut self, kind: FileKind) -> Rc<[Place]> {
        if let Some(known) = self.places.get(&kind) {
            return known.clone();
        }
        let folder = |pattern: &String| Element {
            pattern: pattern.clone(),
            index_only: false,
        };
        let mut elements = search_path::for_kind(&self.config, kind);
        let working_folder = elements
            .iter()
            .position(|element| element.pattern == ".")
            .map_or(0, |at| at + 1);
        elements.splice(
            working_folder..working_folder,
            self.after.iter().map(folder),
        );
        elements.splice(0..0, self.before.iter().map(folder));
        if self.is_confined {
            // A bare tree may keep its files anywhere.
            elements.extend(
                self.roots()
                    .iter()
                    .map(|root| folder(&format!("{}//", root.display()))),
            );
        }
        let place = |element: Element| {
            let is_indexed = self
                .indexes
                .iter()
                .any(|index| element.pattern.as_bytes().starts_with(&index.root));
            let is_reachable = self.has_working_folder || element.pattern.starts_with('/');
            (is_reachable && (is_indexed || !element.index_only)).then_some(Place {
                element,
                is_indexed,
            })
        };
        let places: Rc<[_]> = elements.into_iter().filter_map(place).collect();
        self.places.insert(kind, places.clone());
        places
    }

    /// With `insist`, folders that an `ls-R` covers are searched on disk too, unless the path forbids it.
    pub fn find(&mut self, kind: FileKind, name: &[u8], insist: bool) -> Option<Found> {
        if let Some((_, _, found)) = self
            .last_found
            .as_ref()
            .filter(|last| last.0 == kind && last.1 == name)
        {
            return Some(found.clone());
        }
        let names = self.candidates(kind, name);
        if system::is_explicit(name) {
            return self.find_explicit(&names);
        }
        let places = self.places(kind);
        let Some(found) = self.search(&places, &names, false) else {
            return insist.then(|| self.search(&places, &names, true))?;
        };
        if self
            .indexes
            .iter()
            .any(|index| found.0.starts_with(&index.root))
        {
            self.last_found = Some((kind, name.to_vec(), found.clone()));
        }
        Some(found)
    }

    /// Every file called `name`, in the order of the search path.
    pub fn find_all(&mut self, kind: FileKind, name: &[u8]) -> Vec<Vec<u8>> {
        let (places, names) = (self.places(kind), [name.to_vec()]);
        places
            .chunks(1)
            .filter_map(|place| self.search(place, &names, false))
            .map(|found| found.0)
            .collect()
    }

    fn find_explicit(&mut self, names: &[Vec<u8>]) -> Option<Found> {
        let mut folders = vec![Vec::new()];
        if !names[0].starts_with(b"/") {
            let with_slash = |folder: &String| format!("{folder}/").into_bytes();
            folders.splice(0..0, self.before.iter().map(with_slash));
            folders.extend(self.after.iter().map(with_slash));
            folders.retain(|_| self.has_working_folder);
        }
        folders.chunks(1).find_map(|folder| {
            names
                .chunks(1)
                .find_map(|name| self.search_folders(folder, name))
        })
    }

    fn search(&mut self, places: &[Place], names: &[Vec<u8>], insist: bool) -> Option<Found> {
        let listed = self.listed(names);
        places.iter().find_map(
            |Place {
                 element,
                 is_indexed,
             }| {
                if *is_indexed && !insist {
                    let in_place = |entry: &&Listed| element.stands_for(&entry.path[..entry.top]);
                    let readable = |entry: &Listed| {
                        Some((
                            entry.path.clone(),
                            self.indexes[entry.index].stamp(&entry.path)?,
                        ))
                    };
                    listed.iter().filter(in_place).find_map(readable)
                } else if *is_indexed == insist && !element.index_only {
                    let folders = self.folders.matching(&element.pattern);
                    if folders.is_empty() {
                        None
                    } else {
                        self.search_folders(&folders, names)
                    }
                } else {
                    None
                }
            },
        )
    }

    /// What the indexes know of these names. For `a/b.tex`, that is each `b.tex` in a folder called `a`.
    fn listed(&self, names: &[Vec<u8>]) -> Vec<Listed> {
        let mut listed = Vec::new();
        for name in names {
            let mut name = name.clone();
            name.dedup_by(|one, other| (*one, *other) == (b'/', b'/'));
            let (sub_folder, file) = system::split_folder(&name);
            for (index, table) in self.indexes.iter().enumerate() {
                for folder in table.folders_with(file) {
                    if let Some(top) = folder
                        .strip_suffix(sub_folder)
                        .filter(|top| top.ends_with(b"/"))
                    {
                        listed.push(Listed {
                            path: [folder, file].concat(),
                            top: top.len(),
                            index,
                        });
                    }
                }
            }
        }
        listed
    }

    fn search_folders(&mut self, folders: &[Vec<u8>], names: &[Vec<u8>]) -> Option<Found> {
        let spellings = [Spelling::Exact, Spelling::Loose];
        spellings[..1 + usize::from(self.folds_case)]
            .iter()
            .find_map(|&spelling| {
                let mut pairs = folders
                    .iter()
                    .flat_map(|folder| names.iter().map(move |name| (folder, name)));
                pairs.find_map(|(folder, name)| {
                    self.folders
                        .may_hold(folder, name)
                        .then(|| self.folders.file(&[&folder[..], name].concat(), spelling))?
                })
            })
    }
}

struct Listed {
    path: Vec<u8>,
    /// The length of the part before the name that was asked for.
    top: usize,
    /// Which index lists it.
    index: usize,
}
