//! The mirror as one build sees it: the list, with the lock's versions in place of its own.
//!
//! The finder searches an [`Index`] of a tree that is nowhere on the disk, and that says for each
//! file which of the store's folders has it. The index is cached, so a build whose packages are
//! all there never reads the list, let alone asks the mirror.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fmt, fs};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::archive::RECORD_FILE;
use super::font_maps::MapPackage;
use super::font_names::FontPackage;
use super::generated::{self, Generated};
use super::list::{self, List, Package, name_of_folder};
use super::session::{Order, Session, StoredList};
use super::store;
use super::workers::Meter;
use super::{Lock, MirrorError, Repository};
use crate::base::alarm::Alarm;
use crate::base::path::{TexPath, TexPathBuf};
use crate::system::cache::Key;
use crate::system::index::{Index, PackagedFile};
use crate::system::{Blob, Release, disk};

const CONFIGURATION: &str = "web2c/texmf.cnf";

/// What is cached beside the index.
#[derive(Default, Serialize, Deserialize)]
struct Summary {
    /// The top of the tree that the index describes. Formats are cached by it, so it stays the
    /// same when the list is updated, and differs where a lock does.
    root: PathBuf,
    release: Option<Release>,
    /// The store's folder that has `texmf.cnf`.
    configuration: Option<String>,
}

/// A file in the store.
#[derive(Clone, Copy)]
struct Place<'a> {
    folder: &'a str,
    /// From the top of the tree on.
    file: &'a str,
}

pub struct Mirror {
    pub(super) session: Session,
    pub(super) lock: Lock,
    stored: StoredList,
    summary: Summary,
    table: Blob,
    configuration: Option<PathBuf>,

    list: OnceCell<List>,
    /// Only once a package has turned out not to be the one in `list`.
    newer_list: OnceCell<Option<List>>,
    pub(super) map_packages: OnceCell<Vec<MapPackage>>,
    pub(super) font_packages: OnceCell<Vec<FontPackage>>,

    pub(super) main_file: Option<PathBuf>,
    pub(super) expected_format: RefCell<Option<String>>,
    /// The packages that have been asked for.
    pub(super) tried: RefCell<HashSet<String>>,
}

impl Mirror {
    /// Fetches the list and `texmf.cnf`, if the store lacks them. `main_file` only helps to
    /// guess what will be needed. The repository keeps any failure, that of the `lock` too.
    pub(in crate::system) fn open(
        repository: &Rc<Repository>,
        lock: Result<Option<Lock>, MirrorError>,
        main_file: Option<&Path>,
        alarm: &Alarm,
    ) -> Result<Self, MirrorError> {
        let open = || {
            let session = Session::new(repository.clone(), alarm)?;
            let mut mirror = Self {
                lock: lock?.unwrap_or_default(),
                stored: session.list()?,
                session,
                summary: Summary::default(),
                table: Blob::copy_of(&[]),
                configuration: None,
                list: OnceCell::new(),
                newer_list: OnceCell::new(),
                map_packages: OnceCell::new(),
                font_packages: OnceCell::new(),
                main_file: main_file.map(Path::to_owned),
                expected_format: RefCell::default(),
                tried: RefCell::default(),
            };

            match mirror.load_index() {
                // It was whole when it was stored, so the disk has damaged it.
                Err(MirrorError::BadList { .. }) => {
                    mirror.stored = mirror.session.fetch_list(Some(mirror.stored.state))?;
                    mirror.load_index()?;
                }
                outcome => outcome?,
            }

            if let Some(folder) = &mirror.summary.configuration {
                let file = CONFIGURATION;
                mirror.configuration = Some(mirror.bring(Place { folder, file })?);
            }
            Ok(mirror)
        };
        open().inspect_err(|failure| repository.fail(failure))
    }

    /// Names something in the cache that follows from the list and the lock.
    pub(super) fn key(&self, kind: &'static str) -> Key {
        let session = &self.session;
        Key::new(
            kind,
            &(
                &session.store.folder,
                &session.id,
                self.stored.state,
                self.lock.text(),
            ),
        )
    }

    fn load_index(&mut self) -> Result<(), MirrorError> {
        let key = self.key("package-index");
        let cache = &self.session.repository.cache;
        if let Some((summary, table)) = cache.load(&key) {
            self.summary = summary;
            self.table = table;
            return Ok(());
        }

        let mut list = self.session.parse(&self.stored)?;
        let changes = self.apply_lock(&mut list)?.join(" ");
        let name = format!(
            "tree.{:016x}",
            xxh3_64((changes + &self.session.id).as_bytes())
        );
        let summary = Summary {
            root: store::as_tex_spells_it(self.store().join(name)),
            release: list.release,
            configuration: list
                .package_with(CONFIGURATION)
                .map(|package| package.version.folder()),
        };

        let table = table_of(&list, &summary.root);
        cache.store(&key, &summary, &table);
        self.summary = summary;
        self.table = Blob::copy_of(&table);
        self.list = list.into();
        Ok(())
    }

    pub(super) fn list(&self) -> Result<&List, MirrorError> {
        if let Some(list) = self.list.get() {
            return Ok(list);
        }

        let mut list = self.session.parse(&self.stored)?;
        self.apply_lock(&mut list)?;
        Ok(self.list.get_or_init(|| list))
    }

    /// Only its archive can tell which files another version has, so those are fetched at once.
    /// Gives their folders.
    fn apply_lock(&self, list: &mut List) -> Result<Vec<String>, MirrorError> {
        let store = &self.session.store;
        let versions = self.lock.versions.values();
        let others = versions.filter(|locked| {
            let listed = list.packages.get(&locked.name);
            listed.is_none_or(|listed| listed.version.checksum != locked.checksum)
        });
        let others: Vec<_> = others
            .map(|version| Package {
                version: version.clone(),
                ..Package::default()
            })
            .collect();

        let absent = others
            .iter()
            .filter(|package| !store.has(&package.version.folder()));
        self.session.install(
            absent.map(|package| self.order(package)).collect(),
            Vec::new(),
        )?;

        let mut folders = Vec::new();
        for mut package in others {
            let folder = package.version.folder();
            let record = fs::read_to_string(store.folder.join(&folder).join(RECORD_FILE));
            let record = record.ok().and_then(|text| list::records(&text).pop());
            let listed = list.packages.remove(&package.version.name);

            package.directives = record.or(listed).unwrap_or_default().directives;
            package.files = store.files_of(&folder);
            list.packages.insert(package.version.name.clone(), package);
            folders.push(folder);
        }
        Ok(folders)
    }

    fn order(&self, package: &Package) -> Order {
        Order {
            package: package.clone(),
            is_locked: self.lock.has(&package.version.name),
            is_damaged: false,
        }
    }

    pub fn repository(&self) -> &Repository {
        &self.session.repository
    }

    /// The folder below which all files of the tree really lie.
    pub fn store(&self) -> &Path {
        &self.session.store.folder
    }

    /// What search paths call the tree.
    pub(in crate::system) fn root(&self) -> &Path {
        &self.summary.root
    }

    pub(in crate::system) fn release(&self) -> Option<Release> {
        self.summary.release
    }

    /// Its `texmf.cnf`.
    pub(in crate::system) fn configuration(&self) -> Option<&Path> {
        self.configuration.as_deref()
    }

    pub(in crate::system) fn index(&self) -> Index {
        Index::of_packages(self.root(), self.table.clone(), self.store())
    }

    /// The first package that has a file called `name`.
    pub(in crate::system) fn package_with(&self, name: &str) -> Option<String> {
        let index = self.index();
        let file = index.packaged_files_called(name.as_bytes()).next()?;
        Some(name_of_folder(file.package).to_owned())
    }

    fn place_of<'a>(&self, path: &'a TexPath) -> Option<Place<'a>> {
        let below = path.strip_prefix(TexPath::of(self.store()).as_bytes())?;
        let below = str::from_utf8(below).ok()?.strip_prefix('/')?;
        let (folder, file) = below.split_once('/')?;
        Some(Place { folder, file })
    }

    /// Where a file of the store would lie in an installed tree, from its top on.
    pub fn place_in_tree<'a>(&self, path: &'a TexPath) -> Option<&'a str> {
        self.place_of(path).map(|place| place.file)
    }

    /// Makes sure that a file which the index lists is on the disk, and gives its path there.
    /// After one failure, which the repository keeps, nothing more is fetched.
    pub(in crate::system) fn fetch(&self, path: &TexPath) -> Option<TexPathBuf> {
        let place = self.place_of(path)?;
        let brought = self
            .bring(place)
            .inspect_err(|failure| self.repository().fail(failure));
        brought.ok().map(TexPathBuf::from)
    }

    fn path_of(&self, place: Place) -> PathBuf {
        self.store().join(place.folder).join(place.file)
    }

    fn bring(&self, place: Place) -> Result<PathBuf, MirrorError> {
        let path = self.path_of(place);
        if disk::is_file(&path) {
            return Ok(path);
        }
        if let Some(failure) = self.repository().failure() {
            return Err(failure);
        }

        let list = self.list()?;
        let name = name_of_folder(place.folder);
        let Some(package) = list
            .packages
            .get(name)
            .filter(|_| !generated::is_generated(name))
        else {
            return self.generate(place, list).map(|()| path);
        };

        let has_newer_list = self.newer_list.get().is_some() && !self.lock.has(name);
        if !has_newer_list {
            match self.bring_from(package, place.file, self.companions_of(package, list)) {
                Err(failure) if failure.suggests_other_version() && self.refresh_list() => {}
                outcome => return outcome,
            }
        }

        let newer = self
            .newer_list
            .get()
            .and_then(|list| list.as_ref()?.packages.get(name));
        self.bring_from(newer.unwrap_or(package), place.file, Vec::new())
    }

    fn bring_from(
        &self,
        package: &Package,
        file: &str,
        companions: Vec<&Package>,
    ) -> Result<PathBuf, MirrorError> {
        let folder = &package.version.folder();
        let path = self.path_of(Place { folder, file });

        // In this order, since another process may make the folder at any moment.
        let was_there = self.session.store.has(folder);
        if !disk::is_file(&path) {
            let needed = Order {
                is_damaged: was_there,
                ..self.order(package)
            };
            let companions = companions.into_iter().map(|package| self.order(package));
            self.session.install(vec![needed], companions.collect())?;
        }

        match disk::is_file(&path) {
            true => Ok(path),
            false => Err(MirrorError::BadArchive {
                package: package.version.name.clone(),
                cause: format!("it lacks {file}, which the package list promises"),
            }),
        }
    }

    /// Asks the mirror for its list, once in a build. Tells whether that has worked.
    fn refresh_list(&self) -> bool {
        let fetch = || {
            let stored = self.session.fetch_list(Some(self.stored.state)).ok()?;
            if stored.state != self.stored.state {
                self.repository().note_newer_list();
            }
            self.session.parse(&stored).ok()
        };
        self.newer_list.get_or_init(fetch).is_some()
    }

    fn generate(&self, place: Place, list: &List) -> Result<(), MirrorError> {
        let mut all = Generated::all_of(list).into_iter();
        let Some(generated) = all.find(|generated| generated.path == place.file) else {
            return Ok(());
        };
        let failed = |cause| MirrorError::of_disk(self.store(), &cause);

        let mut text = Vec::new();
        if let Some((package, file)) = &generated.opening {
            let folder = &package.version.folder();
            text = fs::read(self.bring(Place { folder, file })?).map_err(failed)?;
        }
        text.extend(generated.text.bytes());

        let claim = self.session.store.claim(place.folder, &Meter::default())?;
        if disk::is_file(self.path_of(place)) {
            return Ok(());
        }
        claim.make_folder(|folder| {
            let path = folder.join(place.file);
            fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(failed)?;
            fs::write(path, text).map_err(failed)
        })
    }

    /// The packages that these files come from, and the one that has `texmf.cnf`.
    pub fn packages_of<'a>(&self, paths: impl Iterator<Item = &'a TexPath>) -> BTreeSet<String> {
        let folders = paths.filter_map(|path| Some(self.place_of(path)?.folder));
        let mut folders: BTreeSet<_> = folders.collect();
        folders.extend(self.summary.configuration.as_deref());

        let package = |name| match generated::is_generated(name) {
            true => self.package_with(generated::opening_of(name)?),
            false => Some(name.to_owned()),
        };
        folders
            .into_iter()
            .map(name_of_folder)
            .filter_map(package)
            .collect()
    }

    /// A lock on these packages as this build has seen them, where the list still has them.
    pub fn lock_on<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<Lock, MirrorError> {
        let list = self.list()?;
        let version = |name| {
            self.lock
                .versions
                .get(name)
                .or(list.packages.get(name).map(|one| &one.version))
        };

        let versions = names.filter_map(version);
        Ok(Lock {
            versions: versions
                .map(|one| (one.name.clone(), one.clone()))
                .collect(),
        })
    }
}

impl fmt::Debug for Mirror {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Mirror({})", self.repository().address)
    }
}

/// In the order of `ls-R`, which decides among files of one name.
fn table_of(list: &List, root: &Path) -> Vec<u8> {
    let generated = Generated::all_of(list);
    let generated = generated
        .iter()
        .map(|one| (one.folder(), std::slice::from_ref(&one.path)));
    let packages = list
        .packages
        .values()
        .map(|one| (one.version.folder(), &one.files[..]));
    let sources: Vec<_> = generated.chain(packages).collect();

    let mut files = Vec::new();
    for (package, paths) in &sources {
        let parts = paths.iter().filter_map(|path| path.rsplit_once('/'));
        files.extend(parts.map(|(folder, name)| PackagedFile {
            package,
            folder,
            name,
        }));
    }

    // The sort is stable, so a generated file comes before a package's of the same path.
    files.sort_by(|one, other| match one.folder == other.folder {
        true => std::cmp::Ordering::Equal,
        false => one.folder.split('/').cmp(other.folder.split('/')),
    });
    Index::table_of_packages(root, &files)
}
