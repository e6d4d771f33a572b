//! The resource dictionary of a page or a form.
//!
//! A package may hand over a whole category as a named object, and go on adding to that on later
//! pages. PDF has room for one dictionary in each category, so whatever else the page needs of that
//! category is added to the package's object.

use std::collections::BTreeMap;

use super::objects::NamedObjects;
use super::value::{Dictionary, Value};
use crate::output::pdf::syntax::ObjectId;
use crate::output::pdf::writer::ObjectWriter;

pub struct Resources {
    pub id: ObjectId,
    categories: BTreeMap<Vec<u8>, Category>,
}

#[derive(Default)]
struct Category {
    own: Dictionary,
    shared: Vec<ObjectId>,
}

impl Resources {
    pub fn new(id: ObjectId) -> Self {
        Self {
            id,
            categories: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, category: &str, name: Vec<u8>, value: Value) {
        let category = self.categories.entry(category.into()).or_default();
        category.own.0.insert(name, value);
    }

    /// Adds an object under a name that its number gives it.
    pub fn name_of(&mut self, category: &str, id: ObjectId) -> Vec<u8> {
        let name = format!("Obj{}", id.0).into_bytes();
        self.add(category, name.clone(), Value::Reference(id));
        name
    }

    /// Takes in a dictionary of categories. Procedure sets, which are no dictionary, mean nothing today.
    pub fn merge(&mut self, given: Dictionary) {
        for (name, value) in given.0 {
            match value {
                Value::Dictionary(entries) => self
                    .categories
                    .entry(name)
                    .or_default()
                    .own
                    .fill_in(entries),
                Value::Reference(id) => {
                    let shared = &mut self.categories.entry(name).or_default().shared;
                    shared.retain(|&other| other != id);
                    shared.push(id);
                }
                _ => {}
            }
        }
    }

    pub fn write(self, objects: &mut NamedObjects, writer: &mut ObjectWriter) -> ObjectId {
        let categories = self.categories.into_iter();
        let entries = categories.map(|(name, category)| (name, category.into_value(objects)));
        writer.dictionary(self.id, &Dictionary(entries.collect()).entries());
        self.id
    }
}

impl Category {
    fn into_value(mut self, objects: &mut NamedObjects) -> Value {
        let Some(last) = self.shared.pop() else {
            return Value::Dictionary(self.own);
        };
        for earlier in self.shared {
            self.own
                .fill_in(objects.dictionary(earlier).cloned().unwrap_or_default());
        }

        match objects.dictionary(last) {
            Some(shared) => shared.fill_in(self.own),
            None if self.own.0.is_empty() => {}
            None => return Value::Dictionary(self.own),
        }
        Value::Reference(last)
    }
}
