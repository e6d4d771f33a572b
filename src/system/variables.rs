//! The variables that a run has asked for. Whatever is cached from the run lasts only while they say the same.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Files;

/// Each name with its expanded value, or with `None` if it was not set.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct AskedVariables(RefCell<BTreeMap<String, Option<String>>>);

impl AskedVariables {
    pub(super) fn note(&self, name: &str, value: &Option<String>) {
        let mut asked = self.0.borrow_mut();
        if !asked.contains_key(name) {
            asked.insert(name.to_owned(), value.clone());
        }
    }
}

impl Files {
    pub fn asked_variables(&self) -> AskedVariables {
        self.finder.config.asked.clone()
    }

    /// The first of them that now says something else. Those that were compared count as asked for.
    pub fn changed_variable(&self, earlier: &AskedVariables) -> Option<String> {
        let earlier = earlier.0.borrow();
        let mut variables = earlier.iter();
        let (name, _) = variables.find(|(name, value)| self.variable(name) != **value)?;
        Some(name.clone())
    }
}
