//! The process's environment, and what has been learnt about the TeX installation under
//! it.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Bound;
use std::path::Path;
use std::rc::Rc;

use super::index::KnownTable;
use super::installation::{InstallationChoice, Installed};
use super::mirror::{Lock, Mirror, MirrorError, Repository};
use super::platform::user;
use crate::base::alarm::Alarm;
use crate::base::path::TexPathBuf;

/// Cheap to clone. The copies share what is known, so that a process reads `texmf.cnf`
/// and maps each index once.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    variables: Rc<BTreeMap<String, String>>,
    /// Those that rtex has set, and that child processes are to get.
    exported: Vec<String>,
    pub(super) installations: Rc<RefCell<HashMap<InstallationChoice, Rc<Installed>>>>,
    /// By the folder of the tree.
    pub(super) indexes: Rc<RefCell<HashMap<TexPathBuf, KnownTable>>>,
    /// Where packages are to come from, in place of an installation.
    repository: Option<Rc<Repository>>,
    /// That repository as a tree, once a build has opened it.
    mirror: Option<Rc<Mirror>>,
    /// `-v`: the cache says why it passes an entry over.
    pub is_verbose: bool,
}

impl Environment {
    pub fn of_process() -> Self {
        let text = |text: std::ffi::OsString| {
            text.into_string()
                .unwrap_or_else(|text| text.to_string_lossy().into_owned())
        };
        let variables = std::env::vars_os().map(|(name, value)| (text(name), text(value)));

        // An empty variable counts as unset, as in kpathsea.
        let mut variables = variables.filter(|(_, value)| !value.is_empty()).collect();
        user::complete_variables(&mut variables);

        Self {
            variables: Rc::new(variables),
            ..Self::default()
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str)
    }

    pub fn choose_mirror(&mut self, repository: Repository) {
        self.repository = Some(Rc::new(repository));
    }

    pub fn repository(&self) -> Option<&Repository> {
        self.repository.as_deref()
    }

    /// Makes the chosen mirror the tree, with the versions that `lock` asks for.
    pub fn open_mirror(
        &mut self,
        lock: Result<Option<Lock>, MirrorError>,
        main_file: Option<&Path>,
        alarm: &Alarm,
    ) -> Result<(), MirrorError> {
        if let Some(repository) = &self.repository {
            self.mirror = Some(Rc::new(Mirror::open(repository, lock, main_file, alarm)?));
        }
        Ok(())
    }

    pub fn mirror(&self) -> Option<&Rc<Mirror>> {
        self.mirror.as_ref()
    }

    /// A quick test before `Setup::inherited_output_folder`.
    pub fn has_output_folder(&self) -> bool {
        self.get(super::setup::OUTPUT_DIRECTORY_VARIABLE).is_some()
    }

    /// `NAME.program`, else `NAME_program`, else `NAME`.
    pub(super) fn get_for(&self, name: &str, program: &str) -> Option<&str> {
        let from_name = self
            .variables
            .range::<str, _>((Bound::Included(name), Bound::Unbounded));
        let related =
            from_name.map_while(|(key, value)| Some((key.strip_prefix(name)?, value.as_str())));

        let mut for_all = None;
        for (rest, value) in related {
            if rest.is_empty() {
                for_all = Some(value);
            } else if rest.strip_prefix(['.', '_']) == Some(program) {
                return Some(value);
            }
        }
        for_all
    }

    /// For rtex alone. An empty value unsets the variable.
    pub fn set(&mut self, name: &str, value: &str) {
        let variables = Rc::make_mut(&mut self.variables);
        if value.is_empty() {
            variables.remove(name);
        } else {
            variables.insert(name.to_owned(), value.to_owned());
        }
    }

    /// As [`Self::set`], and for child processes too.
    pub fn export(&mut self, name: &str, value: &str) {
        self.set(name, value);
        self.exported.push(name.to_owned());
    }

    pub(super) fn exported(&self) -> impl Iterator<Item = (&str, &str)> {
        let names = self.exported.iter();
        names.map(|name| (name.as_str(), self.get(name).unwrap_or_default()))
    }

    pub fn remove_where(&mut self, is_unwanted: impl Fn(&str) -> bool) {
        if self.variables.keys().any(|name| is_unwanted(name)) {
            Rc::make_mut(&mut self.variables).retain(|name, _| !is_unwanted(name));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_programs_own_variable_beats_the_one_for_all() {
        let mut environment = Environment::default();
        for name in ["A", "A.tex", "AB", "A_tex", "A_latex"] {
            environment.set(name, name);
        }

        assert_eq!(environment.get_for("A", "tex"), Some("A.tex"));
        assert_eq!(environment.get_for("A", "latex"), Some("A_latex"));
        assert_eq!(environment.get_for("A", "etex"), Some("A"));
        assert_eq!(environment.get_for("B", "tex"), None);
    }
}
