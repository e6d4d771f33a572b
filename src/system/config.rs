//! kpathsea's variables, as one program sees them.
//!
//! A value comes from the first of: `-cnf-line` and rtex's own settings, the environment,
//! and the `texmf.cnf` files. At each level a definition for this program beats one for
//! all. Values are expanded when they are asked for.

use std::path::PathBuf;
use std::rc::Rc;

use super::installation::{Assignment, Installed};
use super::platform::user::home_of;
use super::{AskedVariables, Environment, Release, Setup};

pub struct Variable {
    pub name: String,
    pub value: String,
}

pub struct Config {
    /// They beat the environment. The last one wins.
    overrides: Vec<Variable>,
    environment: Environment,
    installed: Rc<Installed>,
    program_name: String,
    pub asked: AskedVariables,
}

/// Each `-cnf-line` sets the plain variable, whichever program it names, and that
/// program's own.
pub fn from_cnf_lines(setup: &Setup) -> impl Iterator<Item = Variable> {
    let lines = setup
        .cnf_lines
        .iter()
        .filter_map(|line| Assignment::parse(line));

    lines.flat_map(|line| {
        let program = line.program.unwrap_or(&setup.program_name);
        [line.name.to_owned(), format!("{}_{program}", line.name)].map(|name| Variable {
            name,
            value: line.value.clone(),
        })
    })
}

impl Config {
    pub fn load(setup: &Setup) -> Self {
        Self::over(Installed::of(setup), setup)
    }

    pub fn over(installed: Rc<Installed>, setup: &Setup) -> Self {
        let mut config = Self {
            overrides: Vec::new(),
            environment: setup.environment.clone(),
            installed: installed.clone(),
            program_name: setup.program_name.clone(),
            asked: AskedVariables::default(),
        };

        config.set("progname", &setup.program_name);
        for place in &installed.places {
            config.set(place.name, &place.value);
        }
        config.overrides.extend(from_cnf_lines(setup));
        config
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.overrides.push(Variable {
            name: name.to_owned(),
            value: value.to_owned(),
        });
    }

    pub fn release(&self) -> Release {
        self.installed.release
    }

    pub fn sources(&self) -> &[PathBuf] {
        &self.installed.sources
    }

    pub fn in_environment(&self, name: &str) -> Option<&str> {
        let mut for_all = None;
        for known in self.overrides.iter().rev() {
            match known.name.strip_prefix(name) {
                Some("") => for_all = for_all.or(Some(known.value.as_str())),
                Some(end) if end.strip_prefix('_') == Some(&self.program_name) => {
                    return Some(&known.value);
                }
                _ => {}
            }
        }
        for_all.or_else(|| self.environment.get_for(name, &self.program_name))
    }

    pub fn in_files(&self, name: &str) -> Option<&str> {
        self.installed.value(name, &self.program_name)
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

    /// Replaces the `~` or `~user` with which `path` starts, if it does. An unknown home
    /// is the working folder.
    pub fn with_home(&self, path: &str) -> Option<String> {
        let path = path.strip_prefix('~')?;
        let (user, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        let home = match user {
            "" => self.in_environment("HOME").map(str::to_owned),
            user => home_of(user),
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
                // An unknown `$NAME` stays, so that a file may have a dollar sign in its
                // name.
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
    use crate::base::path::LIST_SEPARATOR;
    use crate::system::installation::BUILT_IN;
    use crate::system::{FileKind, search_path};

    fn config(program_name: &str, text: &str) -> Config {
        let mut installed = Installed::default();
        installed.read(text);
        let setup = Setup {
            program_name: program_name.into(),
            ..Setup::default()
        };
        Config::over(Rc::new(installed), &setup)
    }

    #[test]
    fn the_first_definition_wins_and_a_program_has_its_own() {
        let text = "A = one % note\nA = two\nB = $A;${A}x\nB.latex=\\\nthree\n";
        assert_eq!(
            config("tex", text).expanded("B").as_deref(),
            Some(&*["one", "onex"].join(LIST_SEPARATOR))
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
            let elements = search_path::for_kind(&config, FileKind::Tex);
            assert!(elements.iter().all(|element| !element.pattern.is_empty()));
        });
    }
}
