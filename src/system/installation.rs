//! The `texmf.cnf` files of an installation: where they are, and what they define for all
//! programs.
//!
//! They are read once in a process. [`Config`] then sees them as one program does.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, iter, mem};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use super::config::Config;
use super::folders::Folders;
use super::locations::{self, Installation};
use super::mirror::Mirror;
use super::{Environment, Release, Setup, is_same_file, search_path, text_of};
use crate::base::path::{LIST_SEPARATOR, slashed};

/// What holds where no `texmf.cnf` says otherwise, which is all that a bare tree has.
pub const BUILT_IN: &str = include_str!("defaults.cnf");

/// A variable that follows from where the installation is. It overrides the environment.
#[derive(Clone, Debug)]
pub struct PlaceVariable {
    pub name: &'static str,
    pub value: String,
}

/// A variable, for one program or for all. A hash stands for the names, as copying some
/// hundreds of them would be felt in a short run.
#[derive(Debug, PartialEq, Eq, Hash)]
struct VariableKey(u128);

impl VariableKey {
    fn new(name: &str, program: Option<&str>) -> Self {
        let for_program = program.map_or(0, |program| xxh3_64(program.as_bytes()));
        Self(xxh3_128_with_seed(name.as_bytes(), for_program))
    }
}

#[derive(Debug, Default)]
pub struct Installed {
    pub places: Vec<PlaceVariable>,
    /// The first value that was read for each.
    definitions: FxHashMap<VariableKey, String>,
    /// The files that were read.
    pub sources: Vec<PathBuf>,
    pub release: Release,
}

/// What decides which files are read.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct InstallationChoice {
    /// `--tree`.
    tree: Option<PathBuf>,
    /// `TEXMFCNF`.
    search_path: Option<String>,
    /// A mirror's top, and its `texmf.cnf`.
    mirror: Option<(PathBuf, Option<PathBuf>)>,
}

struct Layout {
    places: Vec<PlaceVariable>,
    /// Those that may hold a `texmf.cnf`, the strongest first.
    folders: Vec<PathBuf>,
    /// The year, if something other than the files tells it.
    release: Option<Release>,
}

impl Installed {
    pub fn of(setup: &Setup) -> Rc<Self> {
        let search_path = setup.environment.get_for("TEXMFCNF", &setup.program_name);
        let choice = InstallationChoice {
            tree: setup.tree.clone(),
            search_path: search_path.map(str::to_owned),
            mirror: setup.mirror().map(|mirror| {
                (
                    mirror.root().to_owned(),
                    mirror.configuration().map(Path::to_owned),
                )
            }),
        };
        let layout = || match (&setup.tree, setup.mirror()) {
            (Some(tree), _) => Layout::confined_to(tree),
            (None, Some(mirror)) => Layout::of_mirror(mirror),
            (None, None) => Layout::discover(setup, search_path),
        };

        let mut known = setup.environment.installations.borrow_mut();
        known
            .entry(choice)
            .or_insert_with(|| Rc::new(Self::load(layout())))
            .clone()
    }

    fn load(layout: Layout) -> Self {
        let folders = layout.folders;
        let mut installed = Self {
            places: layout.places,
            ..Self::default()
        };

        let mut release = None;
        for path in folders.iter().map(|folder| folder.join("texmf.cnf")) {
            // Debian links one of these to another.
            let is_repeat = installed
                .sources
                .iter()
                .any(|earlier| is_same_file(&path, earlier));
            if !is_repeat && let Ok(text) = fs::read(&path) {
                installed.read(&text_of(&text));
                installed.sources.push(path);
                release = Release::of_configuration(&text).or(release);
            }
        }

        let stated = || Release::stated_near(folders.last()?.parent()?);
        installed.release = release
            .or(layout.release)
            .or_else(stated)
            .unwrap_or_default();

        if installed.sources.is_empty() {
            installed.read(installed.release.own_settings());
            installed.read(BUILT_IN);
        }
        installed
    }

    /// A backslash at the end of a line joins it to the next.
    pub fn read(&mut self, text: &str) {
        let mut joined = String::new();
        let mut start = 0;

        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = text[start..end].trim_ascii_end();
            start = end + 1;

            match line.strip_suffix('\\') {
                Some(part) => joined.push_str(part),
                None if joined.is_empty() => self.define(line),
                None => self.define(&(mem::take(&mut joined) + line)),
            }
        }
    }

    fn define(&mut self, line: &str) {
        if let Some(Assignment {
            name,
            program,
            value,
        }) = Assignment::parse(line)
        {
            let key = VariableKey::new(name, program);
            self.definitions.entry(key).or_insert(value);
        }
    }

    /// The first definition for this program, or else the first for all.
    pub fn value(&self, name: &str, program: &str) -> Option<&str> {
        let value_for = |program| self.definitions.get(&VariableKey::new(name, program));
        let value = value_for(Some(program)).or_else(|| value_for(None))?;
        Some(value)
    }
}

impl Layout {
    fn discover(setup: &Setup, search_path: Option<&str>) -> Self {
        let installation = installation_of(&setup.environment);
        let usual = Self {
            places: installation.iter().flat_map(self_locations).collect(),
            folders: installation.map(usual_folders).unwrap_or_default(),
            release: None,
        };

        match search_path {
            Some(path) => usual.searching(path, setup),
            None => usual,
        }
    }

    /// `TEXMFCNF` is a search path like any other, except that no `texmf.cnf` has been
    /// read when it is expanded.
    fn searching(self, path: &str, setup: &Setup) -> Self {
        let unread = Installed {
            places: self.places.clone(),
            ..Installed::default()
        };
        let config = Config::over(Rc::new(unread), setup);
        let path =
            search_path::with_default(path, &search_path::joined(&self.folders, LIST_SEPARATOR));

        let mut disk = Folders::default();
        let mut folders = Vec::new();
        for element in search_path::elements(&config, &path) {
            let matching = disk.matching(&element.pattern);
            folders.extend(matching.iter().map(|folder| folder.as_path().to_owned()));
        }
        Self { folders, ..self }
    }

    /// Makes `tree` the only one. It may also be the top of a whole installation.
    fn confined_to(tree: &Path) -> Self {
        let tree = std::path::absolute(tree).unwrap_or_else(|_| tree.to_owned());
        let tree: PathBuf = tree.components().collect();
        let roots = if tree.join("texmf-dist").is_dir() {
            ["texmf-config", "texmf-var", "texmf-dist"]
                .map(|part| tree.join(part))
                .into()
        } else {
            vec![tree]
        };

        let list = search_path::joined(&roots, ",");
        let all_roots = |name| PlaceVariable {
            name,
            value: format!("{{{list}}}"),
        };
        Self {
            places: ["TEXMF", "TEXMFDBS", "VARTEXFONTS", "OSFONTDIR"]
                .map(all_roots)
                .into(),
            folders: roots.iter().map(|root| root.join("web2c")).collect(),
            release: None,
        }
    }

    /// Of all trees on this machine, only the user's own is searched too.
    fn of_mirror(mirror: &Mirror) -> Self {
        let root = search_path::joined(&[mirror.root().to_owned()], ",");
        let places = [
            ("TEXMF", format!("{{$TEXMFHOME,!!{root}}}")),
            ("TEXMFDIST", root.clone()),
            ("VARTEXFONTS", format!("!!{root}/fonts")),
        ];
        let folder = mirror.configuration().and_then(Path::parent);

        Self {
            places: places
                .map(|(name, value)| PlaceVariable { name, value })
                .into(),
            folders: folder.map(Path::to_owned).into_iter().collect(),
            release: mirror.release(),
        }
    }
}

pub fn installation_of(environment: &Environment) -> Option<Installation> {
    let variable = |name| environment.get(name).unwrap_or_default();
    locations::discover(variable("PATH"), variable("HOME"))
}

/// The folder of the programs, and the three above it.
pub fn self_locations(installation: &Installation) -> impl Iterator<Item = PlaceVariable> {
    let names = [
        "SELFAUTOLOC",
        "SELFAUTODIR",
        "SELFAUTOPARENT",
        "SELFAUTOGRANDPARENT",
    ];
    let folders = installation
        .programs
        .ancestors()
        .chain(iter::repeat(Path::new("/")));

    iter::zip(names, folders).map(|(name, folder)| PlaceVariable {
        name,
        value: slashed(&folder.to_string_lossy()).into_owned(),
    })
}

fn usual_folders(Installation { programs, tree }: Installation) -> Vec<PathBuf> {
    let mut folders = if programs == Path::new("/usr/bin") {
        let packaged = [
            "/etc/texmf/web2c",
            "/usr/local/share/texmf/web2c",
            "/usr/share/texmf/web2c",
        ];
        packaged.map(PathBuf::from).into()
    } else {
        vec![tree.join("../../texmf-local/web2c"), tree.join("..")]
    };

    folders.push(tree.join("web2c"));
    folders
}

/// A line of the form `name[.program] [=] value`.
pub struct Assignment<'a> {
    pub name: &'a str,
    pub program: Option<&'a str>,
    /// With the system's separator for each `;`.
    pub value: String,
}

impl<'a> Assignment<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
        let line = line.trim_ascii_start();
        if line.starts_with(['%', '#']) {
            return None;
        }

        let follows_space = |&at: &usize| line.as_bytes()[at - 1].is_ascii_whitespace();
        let comment = memchr::memchr2_iter(b'%', b'#', line.as_bytes()).find(follows_space);
        let line = &line[..comment.unwrap_or(line.len())];

        let (name, mut rest) = split_word(line, b'.')?;
        let mut program = None;
        if let Some(after_dot) = rest.strip_prefix('.') {
            let (word, after) = split_word(after_dot.trim_ascii_start(), b'=')?;
            program = Some(word);
            rest = after;
        }

        let value = rest.strip_prefix('=').unwrap_or(rest).trim_ascii();
        (!name.is_empty() && !value.is_empty()).then(|| Self {
            name,
            program,
            value: value.replace(';', LIST_SEPARATOR),
        })
    }
}

/// The word up to a space, `=` or `other_end`, and the rest without the spaces before it.
fn split_word(text: &str, other_end: u8) -> Option<(&str, &str)> {
    let is_end = |byte: u8| byte.is_ascii_whitespace() || byte == b'=' || byte == other_end;
    let (word, rest) = text.split_at(text.bytes().position(is_end)?);
    Some((word, rest.trim_ascii_start()))
}
