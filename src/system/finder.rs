//! From a name to a file, by kpathsea's rules.
//!
//! Each kind of file has a search path, whose elements are tried in order. An element
//! that lies in a tree with an `ls-R` is answered from that tree's [`Index`], and any
//! other from listings of the [`Folders`]. So a name that is not found costs no system
//! call, and one that is found costs one.

use std::cell::{Cell, OnceCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::slice;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::folders::{Folders, Spelling};
use super::index::Index;
use super::located::Located;
use super::search_path::{self, Element};
use super::{FileKind, Setup};
use crate::base::path::{TexPath, TexPathBuf, slashed};

struct SearchedElement {
    element: Element,
    /// An index covers it, so the disk is asked only as a last resort.
    is_indexed: bool,
    /// See [`Element::top`].
    top: TexPathBuf,
    /// The disk has no such folder. That holds for most elements, and spares each name a look.
    is_absent: Cell<bool>,
}

impl SearchedElement {
    fn stands_for(&self, folder: &TexPath) -> bool {
        // Most folders are ruled out by one byte.
        let end = self.top.len() - 1;
        folder.get(end) == Some(&b'/')
            && folder.starts_with(&self.top)
            && self.element.stands_for(folder)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    /// The indexes where there are any, and elsewhere the disk.
    Usual,
    /// The disk where the indexes were asked before, since they may be out of date.
    LastResort,
}

/// A file that an index lists under the name that was asked for.
struct Listed {
    path: TexPathBuf,
    /// The length of the part before that name.
    top: usize,
    /// Which index lists it.
    index: usize,
}

struct LastFound {
    kind: FileKind,
    name: TexPathBuf,
    file: Located,
}

pub struct Finder {
    pub config: Config,
    pub folders: Folders,
    indexes: Vec<Index>,
    search_paths: FxHashMap<FileKind, Rc<[SearchedElement]>>,
    /// Only from a tree. LaTeX asks about each file several times in a row.
    last_found: Option<LastFound>,
    roots: OnceCell<Vec<PathBuf>>,
    /// Where a mirror's packages lie.
    store: Option<PathBuf>,

    /// Under the name `rtex`, this is searched just before the working folder.
    output_folder: Option<String>,
    /// And this just after it.
    document_folder: Option<String>,
    /// `--tree`.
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

        let index_of = |tree: &Element| {
            let walked = || Index::of_folder(tree.pattern.as_ref());
            Index::of_listing(&tree.pattern, setup).or_else(|| setup.tree.is_some().then(walked))
        };
        let indexes = match setup.mirror() {
            Some(mirror) => vec![mirror.index()],
            None => {
                let trees = config.expanded("TEXMFDBS").unwrap_or_default();
                let trees = search_path::elements(&config, &trees);
                trees.iter().filter_map(index_of).collect()
            }
        };

        let is_on = |name| {
            config
                .expanded(name)
                .is_some_and(|value| !value.starts_with(['f', '0']))
        };
        let text = |folder: &Path| {
            Some(slashed(&folder.to_string_lossy()).into_owned()).filter(|text| !text.is_empty())
        };
        let project = setup.project.as_ref();

        Self {
            folders: Folders::default(),
            indexes,
            search_paths: FxHashMap::default(),
            last_found: None,
            roots: OnceCell::new(),
            store: setup.mirror().map(|mirror| mirror.store().to_owned()),
            output_folder: project.and(setup.output_folder.as_deref()).and_then(text),
            document_folder: project.and_then(|project| text(&project.folder)),
            is_confined: setup.tree.is_some(),
            has_working_folder: !setup.in_memory,
            folds_case: is_on("texmf_casefold_search") || project.is_some(),
            suffix_first: is_on("try_std_extension_first"),
            config,
        }
    }

    /// The top folders of the trees that exist.
    pub fn roots(&self) -> &[PathBuf] {
        self.roots.get_or_init(|| {
            let trees = search_path::elements(&self.config, "$TEXMF");
            let roots = trees.into_iter().map(|tree| PathBuf::from(tree.pattern));
            let roots = roots.filter(|root| root.is_dir());
            roots.chain(self.store.clone()).collect()
        })
    }

    /// After anything that may have made or removed a file.
    pub fn forget_listings(&mut self) {
        self.folders.forget_listings();
        self.last_found = None;
    }

    /// After anything that may have made or removed a folder too.
    pub fn forget_folders(&mut self) {
        self.folders = Folders::default();
        self.last_found = None;
        for searched in self.search_paths.values().flat_map(|path| path.iter()) {
            searched.is_absent.set(false);
        }
    }

    pub fn indexed_names(&self) -> impl Iterator<Item = &[u8]> {
        self.indexes.iter().flat_map(Index::names)
    }

    pub fn candidates(&self, kind: FileKind, name: &TexPath) -> Vec<TexPathBuf> {
        kind.candidates(name, self.suffix_first)
    }

    /// The search path, in kpathsea's notation.
    pub fn patterns(&mut self, kind: FileKind) -> Vec<String> {
        let path = self.search_path(kind);
        path.iter()
            .map(|searched| searched.element.pattern.clone())
            .collect()
    }

    fn search_path(&mut self, kind: FileKind) -> Rc<[SearchedElement]> {
        if let Some(known) = self.search_paths.get(&kind) {
            return known.clone();
        }

        let elements = self.elements(kind).into_iter();
        let path: Rc<[_]> = elements
            .filter_map(|element| self.searchable(element))
            .collect();
        self.search_paths.insert(kind, path.clone());
        path
    }

    /// What is configured, and what rtex adds.
    fn elements(&self, kind: FileKind) -> Vec<Element> {
        let on_disk = |pattern: String| Element {
            pattern,
            index_only: false,
        };
        let mut elements = search_path::for_kind(&self.config, kind);

        if let Some(folder) = &self.document_folder {
            let working_folder = elements.iter().position(|element| element.pattern == ".");
            elements.insert(
                working_folder.map_or(0, |at| at + 1),
                on_disk(folder.clone()),
            );
        }
        if let Some(folder) = &self.output_folder {
            elements.insert(0, on_disk(folder.clone()));
        }

        // A bare tree may keep its files anywhere.
        if self.is_confined {
            let roots = self.roots().iter();
            elements.extend(roots.map(|root| on_disk(format!("{}//", root.display()))));
        }
        elements
    }

    /// `None` if nothing can ever be found there.
    fn searchable(&self, element: Element) -> Option<SearchedElement> {
        let is_indexed = self.is_indexed(TexPath::new(&element.pattern));
        let is_reachable = self.has_working_folder || TexPath::new(&element.pattern).is_absolute();

        (is_reachable && (is_indexed || !element.index_only)).then(|| SearchedElement {
            top: element.top(),
            element,
            is_indexed,
            is_absent: Cell::new(false),
        })
    }

    fn is_indexed(&self, path: &TexPath) -> bool {
        self.indexes
            .iter()
            .any(|index| path.starts_with(&index.root))
    }

    /// With `insist`, folders that an `ls-R` covers are searched on disk too, unless the
    /// path forbids it.
    pub fn find(&mut self, kind: FileKind, name: &TexPath, insist: bool) -> Option<Located> {
        if let Some(last) = &self.last_found
            && last.kind == kind
            && *last.name == *name
        {
            return Some(last.file.clone());
        }

        let names = self.candidates(kind, name);
        if name.is_explicit() {
            return self.find_explicit(&names);
        }

        let path = self.search_path(kind);
        let Some(file) = self.search(&path, &names, Round::Usual) else {
            return insist.then(|| self.search(&path, &names, Round::LastResort))?;
        };

        if !file.is_unfetched() && self.indexes.iter().any(|index| index.covers(&file.path)) {
            self.last_found = Some(LastFound {
                kind,
                name: name.to_owned(),
                file: file.clone(),
            });
        }
        Some(file)
    }

    /// Every file called `name`, in the order of the search path.
    pub fn find_all(&mut self, kind: FileKind, name: &TexPath) -> Vec<Located> {
        let path = self.search_path(kind);
        let names = [name.to_owned()];

        path.iter()
            .filter_map(|element| self.search(slice::from_ref(element), &names, Round::Usual))
            .collect()
    }

    fn find_explicit(&mut self, names: &[TexPathBuf]) -> Option<Located> {
        let with_slash = |folder: &String| TexPath::new(folder).followed_by("/");
        let mut folders = vec![TexPathBuf::default()];

        if !names[0].is_absolute() {
            if !self.has_working_folder {
                return None;
            }
            folders.splice(0..0, self.output_folder.iter().map(with_slash));
            folders.extend(self.document_folder.iter().map(with_slash));
        }

        // Here a name in other letter case comes before the next name.
        folders.chunks(1).find_map(|folder| {
            names
                .chunks(1)
                .find_map(|name| self.search_folders(folder, name))
        })
    }

    fn search(
        &mut self,
        path: &[SearchedElement],
        names: &[TexPathBuf],
        round: Round,
    ) -> Option<Located> {
        let listed = self.listed(names);

        path.iter().find_map(|searched| {
            let element = &searched.element;
            match (round, searched.is_indexed) {
                (Round::Usual, true) => self.search_listed(searched, &listed),
                (Round::LastResort, false) => None,
                _ if element.index_only || searched.is_absent.get() => None,
                _ => {
                    let folders = self.folders.matching(&element.pattern);
                    searched.is_absent.set(folders.is_empty());
                    self.search_folders(&folders, names)
                }
            }
        })
    }

    /// What the indexes know of these names. For `a/b.tex`, that is each `b.tex` in a
    /// folder called `a`.
    fn listed(&self, names: &[TexPathBuf]) -> Vec<Listed> {
        let mut listed = Vec::new();
        for name in names {
            let mut name = name.with_slashes().into_bytes();
            name.dedup_by(|one, other| *one == b'/' && *other == b'/');
            let name = TexPath::new(&name);
            let sub_folder = name.folder();
            let file = name.file_name();

            for (index, table) in self.indexes.iter().enumerate() {
                for folder in table.folders_with(file) {
                    if let Some(top) = folder.strip_suffix(sub_folder.as_bytes())
                        && top.ends_with(b"/")
                    {
                        listed.push(Listed {
                            path: folder.followed_by(file),
                            top: top.len(),
                            index,
                        });
                    }
                }
            }
        }
        listed
    }

    fn search_listed(&self, element: &SearchedElement, listed: &[Listed]) -> Option<Located> {
        listed
            .iter()
            .filter(|entry| element.stands_for(TexPath::new(&entry.path[..entry.top])))
            .find_map(|entry| self.indexes[entry.index].locate(&entry.path))
    }

    fn search_folders(&mut self, folders: &[TexPathBuf], names: &[TexPathBuf]) -> Option<Located> {
        let is_likely = |folder: &TexPathBuf| self.folders.may_hold(folder, names);
        let first = folders.iter().position(is_likely)?;

        let spellings: &[_] = if self.folds_case {
            &[Spelling::Exact, Spelling::Loose]
        } else {
            &[Spelling::Exact]
        };

        for &spelling in spellings {
            for folder in &folders[first..] {
                if !self.folders.may_hold(folder, names) {
                    continue;
                }
                for name in names {
                    let path = folder.followed_by(name.as_bytes());
                    if let Some(file) = self.folders.file(path, spelling) {
                        return Some(file);
                    }
                }
            }
        }
        None
    }
}
