//! Which entries the bibliography lists, in which order, and what they inherit through
//! `crossref`.
//!
//! Each key has a slot, in the order of citation. Keys that are only referred to by other
//! entries get theirs as they turn up. From `\citation{*}` on, slots are given out in the
//! order of the database instead. Keys match in any case, and are spelt as they were
//! cited.

use std::collections::hash_map::Entry as MapEntry;

use rustc_hash::FxHashMap;

use super::code::{Field, FunctionId};
use super::lines::Spot;
use super::report::Report;
use super::strings::{Strings, Text};
use crate::base::bytes::bytes;
use crate::base::diagnostic::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub usize);

/// The keys in the `.aux` files.
#[derive(Default)]
pub struct Citations {
    keys: Vec<Vec<u8>>,
    /// By the key in lower case.
    slots: FxHashMap<Vec<u8>, Slot>,
    /// How many keys came before `\citation{*}`.
    before_star: Option<usize>,
}

impl Citations {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.before_star.is_none()
    }

    /// Fails with the message of an error.
    pub fn add(&mut self, key: Vec<u8>) -> Result<(), Vec<u8>> {
        if key == b"*" {
            if self.before_star.is_some() {
                return Err(bytes!["Multiple inclusions of entire database\n"]);
            }
            self.before_star = Some(self.keys.len());
            return Ok(());
        }

        match self.slots.entry(key.to_ascii_lowercase()) {
            MapEntry::Vacant(vacant) => {
                vacant.insert(Slot(self.keys.len()));
                self.keys.push(key);
            }
            MapEntry::Occupied(known) => {
                let first = &self.keys[known.get().0];
                if *first != key {
                    return Err(bytes![
                        "Case mismatch error between cite keys ",
                        key,
                        " and ",
                        first,
                        "\n"
                    ]);
                }
            }
        }
        Ok(())
    }
}

pub struct Entry {
    pub key: Text,
    /// The function for its type, if the style has one.
    pub function: Option<FunctionId>,
    /// Its key in the database. `None` while it has not been found.
    spot: Option<Spot>,
    /// How many entries refer to it. `None` for one that is cited.
    references: Option<i32>,
}

impl Entry {
    fn cited(key: Text) -> Self {
        Self {
            key,
            function: None,
            spot: None,
            references: None,
        }
    }

    /// The whole of its first line.
    pub fn position(&self) -> Option<Position> {
        Some(Position {
            read: 0,
            ..self.spot.as_ref()?.position()
        })
    }

    fn is_wanted(&self, min_crossrefs: i32) -> bool {
        self.references.is_none_or(|count| count >= min_crossrefs)
    }
}

/// What becomes of an entry that a database has.
pub enum Admission {
    Wanted(Slot),
    Unwanted,
    Repeated,
}

#[derive(Default)]
pub struct Entries {
    entries: Vec<Entry>,
    /// By the key in lower case.
    slots: FxHashMap<Vec<u8>, Slot>,
    takes_all: bool,
    /// Keys cited after `\citation{*}` and not yet found, by the slot of their citation.
    /// That one is not theirs to keep.
    waiting: std::collections::BTreeMap<Slot, (Vec<u8>, Text)>,
    /// A row of `field_count` for each entry.
    fields: Vec<Option<Text>>,
    field_count: usize,
}

impl Entries {
    pub fn new(citations: Citations, field_count: usize, strings: &mut Strings) -> Self {
        let mut entries = Self {
            slots: citations.slots,
            takes_all: citations.before_star.is_some(),
            field_count,
            ..Self::default()
        };

        for (number, key) in citations.keys.iter().enumerate() {
            let spelling = strings.add_permanent(key);
            if citations.before_star.is_some_and(|count| number >= count) {
                entries
                    .waiting
                    .insert(Slot(number), (key.to_ascii_lowercase(), spelling));
            } else {
                entries.append(Entry::cited(spelling));
            }
        }
        entries
    }

    pub fn slot_count(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, slot: Slot) -> &Entry {
        &self.entries[slot.0]
    }

    #[inline]
    pub fn field(&self, slot: Slot, field: Field) -> Option<Text> {
        self.fields[slot.0 * self.field_count + field.index()]
    }

    fn field_mut(&mut self, slot: Slot, field: Field) -> &mut Option<Text> {
        &mut self.fields[slot.0 * self.field_count + field.index()]
    }

    fn append(&mut self, entry: Entry) -> Slot {
        self.entries.push(entry);
        self.fields
            .resize(self.entries.len() * self.field_count, None);
        Slot(self.entries.len() - 1)
    }

    /// How `key` was cited, if it still waits for a slot.
    fn waiting_as(&self, slot: Slot, key: &[u8]) -> Option<Text> {
        let (waiting, spelling) = self.waiting.get(&slot)?;
        (waiting == key).then_some(*spelling)
    }

    pub fn admit(
        &mut self,
        key: &[u8],
        function: Option<FunctionId>,
        spot: Spot,
        strings: &mut Strings,
    ) -> Admission {
        let lowercase = key.to_ascii_lowercase();
        let slot = match self.slots.get(&lowercase).copied() {
            Some(slot) => match self.waiting_as(slot, &lowercase) {
                Some(spelling) => {
                    self.waiting.remove(&slot);
                    self.append(Entry::cited(spelling))
                }
                None => slot,
            },
            None if self.takes_all => self.append(Entry::cited(strings.add_permanent(key))),
            None => return Admission::Unwanted,
        };
        self.slots.insert(lowercase, slot);

        let entry = &mut self.entries[slot.0];
        if entry.spot.is_some() {
            return Admission::Repeated;
        }
        if entry.references.is_some() {
            entry.key = strings.add_permanent(key);
        }
        entry.function = function;
        entry.spot = Some(spot);
        Admission::Wanted(slot)
    }

    pub fn set_field(&mut self, slot: Slot, field: Field, value: Text, strings: &Strings) {
        *self.field_mut(slot, field) = Some(value);
        if field != Field::CROSSREF || self.takes_all {
            return;
        }

        let lowercase = strings[value].to_ascii_lowercase();
        if let Some(parent) = self.slots.get(&lowercase) {
            if let Some(count) = &mut self.entries[parent.0].references {
                *count += 1;
            }
        } else {
            let parent = self.append(Entry {
                references: Some(1),
                ..Entry::cited(value)
            });
            self.slots.insert(lowercase, parent);
        }
    }

    /// Once the databases are read: settles cross references, and gives the entries that
    /// are listed.
    pub fn settle(
        &mut self,
        min_crossrefs: i32,
        strings: &Strings,
        report: &mut Report,
    ) -> Vec<Slot> {
        let slots = (0..self.entries.len()).map(Slot);
        let parents: Vec<_> = slots
            .clone()
            .map(|child| self.inherit(child, strings))
            .collect();
        for (child, parent) in slots.clone().zip(parents) {
            self.check_reference(child, parent, min_crossrefs, strings, report);
        }

        let unfound = self.entries.iter().filter(|entry| entry.spot.is_none());
        let never_placed = self.waiting.values().map(|(_, spelling)| *spelling);
        for key in unfound.map(|entry| entry.key).chain(never_placed) {
            let message = bytes!["I didn't find a database entry for \"", strings[key], "\""];
            report.warning(&message, b"\n", None);
        }

        let is_listed = |entry: &Entry| entry.spot.is_some() && entry.is_wanted(min_crossrefs);
        slots.filter(|&slot| is_listed(self.get(slot))).collect()
    }

    /// Fills the child's gaps from the entry that it refers to, and gives that one.
    fn inherit(&mut self, child: Slot, strings: &Strings) -> Option<Slot> {
        let key = strings[self.field(child, Field::CROSSREF)?].to_ascii_lowercase();
        let parent = *self.slots.get(&key)?;
        // As in TeX Live, a key that still waits stands for whichever entry has taken the
        // slot of its citation.
        let spelling = self
            .waiting_as(parent, &key)
            .unwrap_or_else(|| self.get(parent).key);
        *self.field_mut(child, Field::CROSSREF) = Some(spelling);
        self.entries.get(parent.0)?.spot.as_ref()?;

        for field in Field::all(self.field_count) {
            let inherited = self.field(child, field).or(self.field(parent, field));
            *self.field_mut(child, field) = inherited;
        }
        Some(parent)
    }

    /// Takes the `crossref` field away if it leads to no entry that is listed.
    fn check_reference(
        &mut self,
        child: Slot,
        parent: Option<Slot>,
        min_crossrefs: i32,
        strings: &Strings,
        report: &mut Report,
    ) {
        let Some(reference) = self.field(child, Field::CROSSREF) else {
            return;
        };
        let entry = self.get(child);
        let link = |to: Text| {
            bytes![
                "--entry \"",
                strings[entry.key],
                "\"\nrefers to entry \"",
                strings[to],
                "\", which "
            ]
        };

        match parent {
            None => {
                let message = bytes!["A bad cross reference-", link(reference), "doesn't exist"];
                report.error(&message, b"\n", entry.position());
            }
            Some(parent) if self.field(parent, Field::CROSSREF).is_some() => {
                let link = link(self.get(parent).key);
                let message = bytes![
                    "you've nested cross references",
                    link,
                    "also refers to something"
                ];
                report.warning(&message, b"\n", entry.position());
            }
            Some(_) => {}
        }
        if !parent.is_some_and(|parent| self.get(parent).is_wanted(min_crossrefs)) {
            *self.field_mut(child, Field::CROSSREF) = None;
        }
    }
}
