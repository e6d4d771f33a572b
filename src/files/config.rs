//! The variables of `texmf.cnf` and the environment.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::index::KnownIndexes;
use super::{Setup, locations};

/// What holds where no `texmf.cnf` says otherwise, which is all that a bare tree has.
const BUILT_IN: &str = include_str!("defaults.cnf");

/// A copy of the process's environment.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    variables: BTreeMap<String, String>,
    /// Shared among the copies, so that a process maps and checks each index once.
    pub(super) indexes: KnownIndexes,
}

impl Environment {
    pub fn of_process() -> Self {
        let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        Self {
            variables: std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect(),
            ..Self::default()
        }
    }

    /// An empty variable counts as unset, as in kpathsea.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.variables.retain(|name, _| keep(name));
    }
}

pub struct Config {
    environment: Environment,
    /// Those for this program alone end in `.` here. The first definition wins.
    variables: HashMap<String, String>,
    program_name: String,
    /// The files that were read.
    pub sources: Vec<PathBuf>,
}

impl Config {
    pub fn load(setup: &Setup) -> Self {
        let mut config = Self {
            environment: setup.environment.clone(),
            variables: HashMap::new(),
            program_name: setup.program_name.clone(),
            sources: Vec::new(),
        };
        config.set("progname", &setup.program_name);
        let folders = match &setup.tree {
            Some(tree) => config.confine_to(tree),
            None => config.discover(),
        };
        for path in folders.iter().map(|folder| folder.join("texmf.cnf")) {
            // Debian links one of these to another.
            if config.sources.iter().any(|earlier| super::system::is_same_file(earlier, &path)) {
                continue;
            }
            if let Ok(text) = fs::read(&path) {
                config.read(&str::from_utf8(&text).map_or_else(|_| String::from_utf8_lossy(&text), Into::into));
                config.sources.push(path);
            }
        }
        if config.sources.is_empty() {
            config.read(BUILT_IN);
        }
        for line in &setup.cnf_lines {
            if let Some((name, value)) = config.assignment(line) {
                config.set(name.trim_end_matches('.'), &value);
            }
        }
        config
    }

    /// Overrides both the environment and the files.
    pub fn set(&mut self, name: &str, value: &str) {
        self.environment.variables.insert(name.to_owned(), value.to_owned());
    }

    fn discover(&mut self) -> Vec<PathBuf> {
        let variable = |name| self.environment.get(name).unwrap_or_default();
        let mut usual = Vec::new();
        if let Some((programs, distribution)) = locations::discover(variable("PATH"), variable("HOME")) {
            let names = ["SELFAUTOLOC", "SELFAUTODIR", "SELFAUTOPARENT", "SELFAUTOGRANDPARENT"];
            for (name, folder) in names.into_iter().zip(programs.ancestors()) {
                self.set(name, &folder.to_string_lossy());
            }
            usual = if programs == Path::new("/usr/bin") {
                ["/etc/texmf/web2c", "/usr/local/share/texmf/web2c", "/usr/share/texmf/web2c"].map(PathBuf::from).into()
            } else {
                vec![distribution.join("../../texmf-local/web2c"), distribution.join("..")]
            };
            usual.push(distribution.join("web2c"));
        }
        let Some(chosen) = self.environment.get("TEXMFCNF") else { return usual };
        let folders =
            |element: &str| if element.is_empty() { usual.clone() } else { vec![self.expand(element).into()] };
        chosen.split(':').flat_map(folders).collect()
    }

    /// Makes `tree` the only one. It may also be the top of a whole installation.
    fn confine_to(&mut self, tree: &Path) -> Vec<PathBuf> {
        let tree = std::path::absolute(tree).unwrap_or_else(|_| tree.to_owned()).components().collect::<PathBuf>();
        let roots: Vec<PathBuf> = if tree.join("texmf-dist").is_dir() {
            ["texmf-config", "texmf-var", "texmf-dist"].iter().map(|part| tree.join(part)).collect()
        } else {
            vec![tree.clone()]
        };
        let list = roots.iter().map(|root| super::search_path::protect(&root.to_string_lossy())).collect::<Vec<_>>();
        let list = format!("{{{}}}", list.join(","));
        for name in ["TEXMF", "TEXMFDBS", "VARTEXFONTS", "OSFONTDIR"] {
            self.set(name, &list);
        }
        roots.iter().map(|root| root.join("web2c")).collect()
    }

    fn read(&mut self, text: &str) {
        let mut joined = String::new();
        for line in text.lines().map(str::trim_end) {
            if let Some(start) = line.strip_suffix('\\') {
                joined.push_str(start);
                continue;
            }
            let assignment = if joined.is_empty() {
                self.assignment(line)
            } else {
                self.assignment(&(std::mem::take(&mut joined) + line))
            };
            if let Some((name, value)) = assignment {
                self.variables.entry(name).or_insert(value);
            }
        }
    }

    /// Parses `name[.program] [=] value`, unless it is for another program.
    fn assignment(&self, line: &str) -> Option<(String, String)> {
        let line = line.trim_start();
        if line.starts_with(['%', '#']) {
            return None;
        }
        let is_comment = |&(at, _): &(usize, &str)| line[..at].ends_with(char::is_whitespace);
        let line = line.match_indices(['%', '#']).find(is_comment).map_or(line, |(at, _)| &line[..at]);
        let (name, rest) = line.split_at(line.find(|c: char| c.is_whitespace() || c == '=' || c == '.')?);
        let (suffix, rest) = match rest.trim_start().strip_prefix('.').map(str::trim_start) {
            Some(rest) => {
                let (program, rest) = rest.split_at(rest.find(|c: char| c.is_whitespace() || c == '=')?);
                (program == self.program_name).then_some((".", rest))?
            }
            None => ("", rest),
        };
        let value = rest.trim_start().strip_prefix('=').unwrap_or(rest).trim();
        (!name.is_empty() && !value.is_empty()).then(|| (format!("{name}{suffix}"), value.replace(';', ":")))
    }

    pub fn in_environment(&self, name: &str) -> Option<&str> {
        let qualified = |separator| self.environment.get(&format!("{name}{separator}{}", self.program_name));
        qualified('.').or_else(|| qualified('_')).or_else(|| self.environment.get(name))
    }

    pub fn in_files(&self, name: &str) -> Option<&str> {
        self.variables.get(&format!("{name}.")).or_else(|| self.variables.get(name)).map(String::as_str)
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.in_environment(name).or_else(|| self.in_files(name))
    }

    pub fn expanded(&self, name: &str) -> Option<String> {
        self.value(name).map(|value| self.expand(value))
    }

    /// Replaces `$NAME` and `${NAME}`.
    pub fn expand(&self, text: &str) -> String {
        let mut result = String::new();
        self.expand_into(text, &mut Vec::new(), &mut result);
        result
    }

    fn expand_into<'a>(&'a self, mut text: &'a str, active: &mut Vec<&'a str>, result: &mut String) {
        const MAX_LENGTH: usize = 1 << 20;
        const MAX_DEPTH: usize = 20;
        while let Some((before, after)) = text.split_once('$') {
            result.push_str(before);
            let braced = after.strip_prefix('{').and_then(|rest| rest.split_once('}'));
            let end = after.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(after.len());
            let (name, rest) = braced.unwrap_or(after.split_at(end));
            let may_expand = !active.contains(&name) && active.len() < MAX_DEPTH && result.len() < MAX_LENGTH;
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
        let (environment, variables, sources) = Default::default();
        let mut config = Config { environment, variables, program_name: program_name.into(), sources };
        config.read(text);
        config
    }

    #[test]
    fn the_first_definition_wins_and_a_program_has_its_own() {
        let text = "A = one % note\nA = two\nB = $A;${A}x\nB.latex=\\\nthree\n";
        assert_eq!(config("tex", text).expanded("B").as_deref(), Some("one:onex"));
        assert_eq!(config("latex", text).expanded("B").as_deref(), Some("three"));
    }

    #[test]
    fn a_variable_that_names_itself_ends() {
        assert_eq!(config("tex", "A = x$A").expanded("A").as_deref(), Some("xx$A"));
    }

    #[test]
    fn fuzz_texmf_cnf() {
        let samples = [
            BUILT_IN.as_bytes(),
            b"TEXMF = {!!~/a,${B}//}\nB.tex = {x,{y,$TEXMF}};$C \\\n# c\nTEXINPUTS $TEXMF/{a,}//:",
        ];
        crate::fuzzing::with_mutants(&samples, |text| {
            let config = config("tex", &String::from_utf8_lossy(text));
            let elements = super::super::search_path::for_kind(&config, super::super::FileKind::Tex);
            assert!(elements.iter().all(|element| !element.pattern.is_empty()));
        });
    }
}
