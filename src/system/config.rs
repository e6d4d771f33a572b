//! The variables of `texmf.cnf` and the environment.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, iter};

use rustc_hash::FxHashMap;

use super::folders::Folders;
use super::locations::Installation;
use super::{Environment, Release, Setup, locations, search_path, system};

/// What holds where no `texmf.cnf` says otherwise, which is all that a bare tree has.
const BUILT_IN: &str = include_str!("defaults.cnf");

/// The configuration of an installation or a tree, for all programs.
#[derive(Debug, Default)]
pub struct Installed {
    /// Variables that follow from where it is. They override the environment.
    places: Vec<(&'static str, String)>,
    /// For each name, its definitions in order: the program that each is for, if only one, and the value.
    definitions: FxHashMap<String, Vec<(Option<String>, String)>>,
    /// The files that were read.
    sources: Vec<PathBuf>,
    release: Release,
}

impl Installed {
    fn load(setup: &Setup) -> Self {
        let (places, folders) = setup
            .tree
            .as_deref()
            .map_or_else(|| discover(setup), confined_to);
        let mut installed = Self {
            places,
            ..Self::default()
        };
        let mut release = None;
        for path in folders.iter().map(|folder| folder.join("texmf.cnf")) {
            // Debian links one of these to another.
            if !installed
                .sources
                .iter()
                .any(|earlier| system::is_same_file(&path, earlier))
                && let Ok(text) = fs::read(&path)
            {
                installed.read(&system::text_of(&text));
                installed.sources.push(path);
                release = Release::of_configuration(&text).or(release);
            }
        }
        let stated = || Release::stated_near(folders.last()?.parent()?);
        installed.release = release.or_else(stated).unwrap_or_default();

        if installed.sources.is_empty() {
            installed.read(installed.release.own_settings());
            installed.read(BUILT_IN);
        }
        installed
    }

    fn read(&mut self, text: &str) {
        let (mut joined, mut start) = (String::new(), 0);
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = text[std::mem::replace(&mut start, end + 1)..end].trim_ascii_end();
            match line.strip_suffix('\\') {
                Some(part) => joined.push_str(part),
                None if joined.is_empty() => self.define(line),
                None => self.define(&(std::mem::take(&mut joined) + line)),
            }
        }
    }

    fn define(&mut self, line: &str) {
        if let Some((name, program, value)) = assignment(line) {
            self.definitions
                .entry(name.to_owned())
                .or_default()
                .push((program.map(str::to_owned), value));
        }
    }
}

/// The variables that say where the trees are, and the folders that may hold a `texmf.cnf`, the strongest first.
type Whereabouts = (Vec<(&'static str, String)>, Vec<PathBuf>);

fn discover(setup: &Setup) -> Whereabouts {
    let installation = installation_of(&setup.environment);
    let places = installation
        .as_ref()
        .map(self_locations)
        .unwrap_or_default();
    let usual = installation.map(usual_folders).unwrap_or_default();

    let folders = match chosen_path(setup) {
        Some(path) => chosen_folders(path, &usual, setup, &places),
        None => usual,
    };
    (places, folders)
}

fn installation_of(environment: &Environment) -> Option<Installation> {
    let variable = |name| environment.get(name).unwrap_or_default();
    locations::discover(variable("PATH"), variable("HOME"))
}

/// The folder of the programs, and the three above it.
fn self_locations((programs, _): &Installation) -> Vec<(&'static str, String)> {
    let names = [
        "SELFAUTOLOC",
        "SELFAUTODIR",
        "SELFAUTOPARENT",
        "SELFAUTOGRANDPARENT",
    ];
    let folders = programs.ancestors().chain(iter::repeat(Path::new("/")));
    let folders = folders.map(|folder| folder.to_string_lossy().into_owned());
    names.into_iter().zip(folders).collect()
}

fn usual_folders((programs, distribution): Installation) -> Vec<PathBuf> {
    let mut folders = if programs == Path::new("/usr/bin") {
        let packaged = [
            "/etc/texmf/web2c",
            "/usr/local/share/texmf/web2c",
            "/usr/share/texmf/web2c",
        ];
        packaged.map(PathBuf::from).into()
    } else {
        vec![
            distribution.join("../../texmf-local/web2c"),
            distribution.join(".."),
        ]
    };
    folders.push(distribution.join("web2c"));
    folders
}

fn chosen_path(setup: &Setup) -> Option<&str> {
    setup.environment.get_for("TEXMFCNF", &setup.program_name)
}

/// `TEXMFCNF` is a search path like any other, except that no `texmf.cnf` has been read when it is expanded.
fn chosen_folders(
    path: &str,
    usual: &[PathBuf],
    setup: &Setup,
    places: &[(&'static str, String)],
) -> Vec<PathBuf> {
    let places = places.to_vec();
    let installed = Installed {
        places,
        ..Installed::default()
    };
    let config = Config::over(Rc::new(installed), setup);

    let usual: Vec<String> = usual
        .iter()
        .map(|folder| search_path::protect(&folder.to_string_lossy()))
        .collect();
    let path = search_path::with_default(path, &usual.join(":"));

    let mut disk = Folders::default();
    let mut folders = Vec::new();
    for element in search_path::elements(&config, &path) {
        let matching = disk.matching(&element.pattern);
        folders.extend(
            matching
                .iter()
                .map(|folder| system::path_of(folder).to_owned()),
        );
    }
    folders
}

/// What kpathsea has put into the environment by the time that a document runs.
pub(super) fn exported(setup: &Setup, engine_name: &str) -> Vec<(String, OsString)> {
    let installation = installation_of(&setup.environment);
    let places = installation
        .as_ref()
        .map(self_locations)
        .unwrap_or_default();
    let names = [
        ("progname", &setup.program_name[..]),
        ("engine", engine_name),
    ];

    let names = names.map(|(name, value)| (name, value.to_owned()));
    let own = places.into_iter().chain(names);
    own.map(|(name, value)| (name.to_owned(), value))
        .chain(from_cnf_lines(setup))
        .map(|(name, value)| (name, value.into()))
        .collect()
}

/// Each `-cnf-line` sets the plain variable, whichever program it names, and that program's own.
fn from_cnf_lines(setup: &Setup) -> impl Iterator<Item = (String, String)> {
    let lines = setup.cnf_lines.iter().filter_map(|line| assignment(line));
    lines.flat_map(|(name, program, value)| {
        let own = format!("{name}_{}", program.unwrap_or(&setup.program_name));
        [(name.to_owned(), value.clone()), (own, value)]
    })
}

/// Makes `tree` the only one. It may also be the top of a whole installation.
fn confined_to(tree: &Path) -> Whereabouts {
    let tree = std::path::absolute(tree)
        .unwrap_or_else(|_| tree.to_owned())
        .components()
        .collect::<PathBuf>();
    let roots: Vec<PathBuf> = if tree.join("texmf-dist").is_dir() {
        ["texmf-config", "texmf-var", "texmf-dist"]
            .iter()
            .map(|part| tree.join(part))
            .collect()
    } else {
        vec![tree]
    };
    let list = roots
        .iter()
        .map(|root| search_path::protect(&root.to_string_lossy()))
        .collect::<Vec<_>>()
        .join(",");
    let places =
        ["TEXMF", "TEXMFDBS", "VARTEXFONTS", "OSFONTDIR"].map(|name| (name, format!("{{{list}}}")));
    (
        places.into(),
        roots.iter().map(|root| root.join("web2c")).collect(),
    )
}

/// Parses `name[.program] [=] value`.
fn assignment(line: &str) -> Option<(&str, Option<&str>, String)> {
    let line = Some(line.trim_ascii_start()).filter(|line| !line.starts_with(['%', '#']))?;
    let comment = memchr::memchr2_iter(b'%', b'#', line.as_bytes())
        .find(|&at| line.as_bytes()[at - 1].is_ascii_whitespace());
    let line = &line[..comment.unwrap_or(line.len())];
    let word_end = |text: &str, also: u8| {
        text.bytes()
            .position(|byte| byte.is_ascii_whitespace() || byte == b'=' || byte == also)
    };
    let (name, rest) = line.split_at(word_end(line, b'.')?);
    let (program, rest) = match rest
        .trim_ascii_start()
        .strip_prefix('.')
        .map(str::trim_ascii_start)
    {
        Some(rest) => rest
            .split_at_checked(word_end(rest, b'=')?)
            .map(|(program, rest)| (Some(program), rest))?,
        None => (None, rest),
    };
    let value = rest
        .trim_ascii_start()
        .strip_prefix('=')
        .unwrap_or(rest)
        .trim_ascii();
    (!name.is_empty() && !value.is_empty()).then(|| (name, program, value.replace(';', ":")))
}

/// The variables as one program sees them.
pub struct Config {
    /// They beat the environment. The last one wins.
    overrides: Vec<(String, String)>,
    environment: Environment,
    installed: Rc<Installed>,
    program_name: String,
    pub asked: super::AskedVariables,
}

impl Config {
    pub fn load(setup: &Setup) -> Self {
        let source = (setup.tree.clone(), chosen_path(setup).map(str::to_owned));
        let mut known = setup.environment.installations.borrow_mut();
        let installed = known
            .entry(source)
            .or_insert_with(|| Rc::new(Installed::load(setup)));
        Self::over(installed.clone(), setup)
    }

    fn over(installed: Rc<Installed>, setup: &Setup) -> Self {
        let mut config = Self {
            overrides: Vec::new(),
            environment: setup.environment.clone(),
            installed: installed.clone(),
            program_name: setup.program_name.clone(),
            asked: Default::default(),
        };

        config.set("progname", &setup.program_name);
        for (name, value) in &installed.places {
            config.set(name, value);
        }
        config.overrides.extend(from_cnf_lines(setup));
        config
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.overrides.push((name.to_owned(), value.to_owned()));
    }

    pub fn release(&self) -> Release {
        self.installed.release
    }

    pub fn sources(&self) -> &[PathBuf] {
        &self.installed.sources
    }

    pub fn in_environment(&self, name: &str) -> Option<&str> {
        let last_ending_in = |is_end: &dyn Fn(&str) -> bool| {
            let mut overrides = self.overrides.iter();
            let found = overrides.rfind(|(known, _)| known.strip_prefix(name).is_some_and(is_end));
            found.map(|(_, value)| value.as_str())
        };

        last_ending_in(&|end| end.strip_prefix('_') == Some(&self.program_name))
            .or_else(|| last_ending_in(&str::is_empty))
            .or_else(|| self.environment.get_for(name, &self.program_name))
    }

    /// The first definition for this program, or else the first for all.
    pub fn in_files(&self, name: &str) -> Option<&str> {
        let definitions = self.installed.definitions.get(name)?;
        let first_for = |wanted: Option<&str>| {
            definitions
                .iter()
                .find(|(program, _)| program.as_deref() == wanted)
        };
        first_for(Some(&self.program_name))
            .or_else(|| first_for(None))
            .map(|(_, value)| value.as_str())
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.in_environment(name).or_else(|| self.in_files(name))
    }

    pub fn expanded(&self, name: &str) -> Option<String> {
        let value = self.value(name).map(|value| self.expand(value));
        let value = value.map(|value| self.with_home(&value).unwrap_or(value));
        self.asked.note(name, &value);
        value
    }

    /// Replaces the `~` or `~user` with which `path` starts, if it does. An unknown home is the working folder.
    pub fn with_home(&self, path: &str) -> Option<String> {
        let path = path.strip_prefix('~')?;
        let (user, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        let home = match user {
            "" => self.in_environment("HOME").map(str::to_owned),
            user => system::home_of(user),
        };

        let home = home.as_deref().unwrap_or(".");
        Some(match rest {
            "" => home.to_owned(),
            rest => [home.trim_end_matches('/'), rest].concat(),
        })
    }

    /// Replaces `$NAME` and `${NAME}`.
    pub fn expand(&self, text: &str) -> String {
        let mut result = String::new();
        self.expand_into(text, &mut Vec::new(), &mut result);
        result
    }

    fn expand_into<'a>(
        &'a self,
        mut text: &'a str,
        active: &mut Vec<&'a str>,
        result: &mut String,
    ) {
        const MAX_LENGTH: usize = 1 << 20;
        const MAX_DEPTH: usize = 20;
        while let Some((before, after)) = text.split_once('$') {
            result.push_str(before);
            let braced = after
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'));
            let end = after
                .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .unwrap_or(after.len());
            let (name, rest) = braced.unwrap_or(after.split_at(end));
            let may_expand =
                !active.contains(&name) && active.len() < MAX_DEPTH && result.len() < MAX_LENGTH;
            match self.value(name).filter(|_| may_expand) {
                Some(value) => {
                    active.push(name);
                    self.expand_into(value, active, result);
                    active.pop();
                }
                // An unknown `$NAME` stays, so that a file may have a dollar sign in its name.
                None if braced.is_none() => result.extend(["$", name]),
                None => {}
            }
            text = rest;
        }
        result.push_str(text);
    }
}

#[cfg(test)]
mod tests {

    use super::*;

    fn config(program_name: &str, text: &str) -> Config {
        let mut installed = Installed::default();
        installed.read(text);
        let (overrides, environment) = Default::default();
        Config {
            overrides,
            environment,
            installed: Rc::new(installed),
            program_name: program_name.into(),
            asked: Default::default(),
        }
    }

    #[test]
    fn the_first_definition_wins_and_a_program_has_its_own() {
        let text = "A = one % note\nA = two\nB = $A;${A}x\nB.latex=\\\nthree\n";
        assert_eq!(
            config("tex", text).expanded("B").as_deref(),
            Some("one:onex")
        );
        assert_eq!(
            config("latex", text).expanded("B").as_deref(),
            Some("three")
        );
    }

    #[test]
    fn a_variable_that_names_itself_ends() {
        assert_eq!(
            config("tex", "A = x$A").expanded("A").as_deref(),
            Some("xx$A")
        );
    }

    #[test]
    fn fuzz_texmf_cnf() {
        let samples = [
            BUILT_IN.as_bytes(),
            b"TEXMF = {!!~/a,${B}//}\nB.tex = {x,{y,$TEXMF}};$C \\\n# c\nTEXINPUTS $TEXMF/{a,}//:",
        ];
        crate::base::fuzzing::with_mutants(&samples, |text| {
            let config = config("tex", &String::from_utf8_lossy(text));
            let elements = search_path::for_kind(&config, super::super::FileKind::Tex);
            assert!(elements.iter().all(|element| !element.pattern.is_empty()));
        });
    }
}
