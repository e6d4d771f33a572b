//! Meanings and registers as the pieces of a recorded pass.
//!
//! Each variable is a piece. A token list is recorded by its tokens, never by its place in
//! the store, unless it came with the format. Tokens mean the same in every run of a
//! document, because each run first makes the names that earlier ones have made.
//!
//! Uses are tracked for what differs most often between two runs: macros, undefined names,
//! and count and dimension registers.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::State;
use super::command::Command;
use super::slots::WordSlot;
use super::store::{ListId, Store, StoredList};
use super::tables::{Entry, Level, Table};
use crate::base::pieces::{Changes, Key, Part, Sort};
use crate::base::token::Token;
use crate::font::FontId;

/// The high half of a key. The low half is an index.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Meaning,
    Word,
    WideCodes,
    Glue,
    Tokens,
    ClassTokens,
    Box,
    Shape,
}

impl Family {
    const ALL: [Self; 8] = [
        Self::Meaning,
        Self::Word,
        Self::WideCodes,
        Self::Glue,
        Self::Tokens,
        Self::ClassTokens,
        Self::Box,
        Self::Shape,
    ];

    fn key(self, index: usize) -> Key {
        Key((self as u64) << 32 | index as u64)
    }

    fn of(key: Key) -> Option<(Self, usize)> {
        let family = Self::ALL.get((key.0 >> 32) as usize)?;
        Some((*family, key.0 as u32 as usize))
    }
}

#[derive(Serialize, Deserialize)]
enum StoredMeaning<'a> {
    /// The command's own list is blank.
    Changeable(Level, Command, #[serde(borrow)] Option<StoredList<'a>>),
    /// All that can change of a font's identifier.
    Renamed(&'a [u8]),
}

/// A name that the format lacks.
#[derive(Serialize, Deserialize)]
enum NewName<'a> {
    Visible(#[serde(serialize_with = "crate::base::bulk::serialize")] &'a [u8]),
    OfFont(FontId),
}

/// For a macro or an undefined name, if it is `\protected`. The loops that pass over tokens
/// tell no more than that, and whatever looks closer notes a use.
fn protection_of(command: &Command) -> Option<bool> {
    match command {
        Command::Undefined => Some(false),
        Command::Macro(flags, ..) => Some(flags.is_protected()),
        _ => None,
    }
}

/// The end of a group looks at levels without noting a use.
fn sort_at(level: Level, is_protected: bool) -> Sort {
    Sort(2 + 2 * u16::from(level.0) + u16::from(is_protected))
}

impl State {
    /// Makes the names of earlier runs, as [`Self::new_names`] gave them. What there is so
    /// far counts as the format.
    pub fn begin_recording(&mut self, mut names: &[u8]) {
        self.initial_meanings = self.meanings.commands().to_vec();
        self.words.note_all_as_used();
        self.wide_codes.note_all_as_changed();

        while let Ok((name, rest)) = postcard::take_from_bytes(names) {
            match name {
                NewName::Visible(name) => _ = self.intern(name),
                NewName::OfFont(font) => _ = self.identifier_of(font),
            }
            names = rest;
        }
    }

    /// The names from this token on.
    pub fn new_names(&self, first: Token) -> Vec<u8> {
        let mut names = Vec::new();
        for token in (first.index()..self.names.token_count()).map(Token::from_index) {
            let name = match *self.meaning(token) {
                Command::SelectFont(font) if self.is_frozen(token) => NewName::OfFont(font),
                _ => NewName::Visible(self.names.name(token)),
            };
            _ = postcard::to_io(&name, &mut names);
        }
        names
    }

    /// The control sequence whose meaning has this key.
    pub fn token_with_key(key: Key) -> Option<Token> {
        let (family, index) = Family::of(key)?;
        (family == Family::Meaning).then(|| Token::from_index(index))
    }

    /// Swaps all that the canonical encoding leaves out.
    pub fn exchange_variables(&mut self, other: &mut Self) {
        macro_rules! exchange {
            ($($field:ident),*) => { $(std::mem::swap(&mut self.$field, &mut other.$field);)* };
        }
        exchange!(names, store, meanings, initial_meanings, words, wide_codes);
        exchange!(glues, lists, class_lists, boxes, shapes);
        exchange!(last_glue_identity, originals, font_identifiers);

        self.meanings.move_par(other.par_token, self.par_token);
    }

    fn initial_meaning(&self, token: Token) -> Command {
        let initial = self.initial_meanings.get(token.index());
        initial.copied().unwrap_or(Command::Undefined)
    }

    fn tell_meaning(&self, token: Token, changes: &mut Changes) {
        let key = Family::Meaning.key(token.index());
        let Entry { value, level } = self.meanings.entry(token);
        if level == Level::FROZEN {
            let name = StoredMeaning::Renamed(self.names.name(token));
            return changes.put(key, Sort::UNTRACKED, &name);
        }

        let initial = self.initial_meaning(token);
        if level == Level::OUTERMOST && value == initial {
            return changes.put_absent(key);
        }

        let is_like_initial = level == Level::OUTERMOST && protection_of(&initial) == Some(false);
        let sort = match protection_of(&value) {
            Some(false) if is_like_initial => Sort::PLAIN,
            Some(is_protected) => sort_at(level, is_protected),
            None => Sort::UNTRACKED,
        };

        let mut command = value;
        let list = command
            .list_mut()
            .map(|list| self.store.stored(list.take()));
        changes.put(key, sort, &StoredMeaning::Changeable(level, command, list));
    }

    fn apply_meaning(&mut self, token: Token, value: &[u8]) -> Option<()> {
        self.meanings.commands().get(token.index())?;
        if value.is_empty() {
            let initial = self.initial_meaning(token);
            self.meanings.replace(token, initial, Level::OUTERMOST);
            return Some(());
        }

        match postcard::from_bytes(value).ok()? {
            StoredMeaning::Renamed(name) => _ = self.names.rename(token, name),
            StoredMeaning::Changeable(level, mut command, list) => {
                if let Some(place) = command.list_mut() {
                    *place = self.store.restored(list?);
                }
                self.meanings.replace(token, command, level);
            }
        }
        Some(())
    }

    fn tell_words(&mut self, changes: &mut Changes) {
        for (slot, entry) in self.words.take_used() {
            let key = Family::Word.key(slot.index());
            changes.note_use(key);

            // Parameters and codes are read everywhere.
            let sort = match entry.level {
                _ if !slot.is_register() => Sort::UNTRACKED,
                Level::OUTERMOST => Sort::PLAIN,
                level => sort_at(level, false),
            };
            if entry.value == 0 && entry.level == Level::OUTERMOST {
                changes.put_absent(key);
            } else {
                changes.put(key, sort, &entry);
            }
        }
    }
}

fn tell_table<T: Default + PartialEq + Serialize>(
    table: &mut Table<T>,
    family: Family,
    changes: &mut Changes,
) {
    for (index, entry) in table.take_changed() {
        if entry.level == Level::OUTERMOST && entry.value == T::default() {
            changes.put_absent(family.key(index));
        } else {
            changes.put(family.key(index), Sort::UNTRACKED, entry);
        }
    }
}

/// For the variables that are `None` at first. `encoded` gives what stands for a value.
fn tell_options<'a, T, E: Serialize>(
    table: &'a mut Table<Option<T>>,
    family: Family,
    changes: &mut Changes,
    encoded: impl Fn(&'a T) -> E,
) {
    for (index, Entry { value, level }) in table.take_changed() {
        if *level == Level::OUTERMOST && value.is_none() {
            changes.put_absent(family.key(index));
        } else {
            let value = value.as_ref().map(&encoded);
            let level = *level;
            changes.put(family.key(index), Sort::UNTRACKED, &Entry { value, level });
        }
    }
}

fn decoded<'a, T: Default + Deserialize<'a>>(value: &'a [u8]) -> Option<Entry<T>> {
    match value {
        [] => Some(Entry::default()),
        _ => postcard::from_bytes(value).ok(),
    }
}

fn apply_to<T: Default + DeserializeOwned>(
    table: &mut Table<T>,
    index: usize,
    value: &[u8],
) -> Option<()> {
    table.replace(index, decoded(value)?);
    Some(())
}

fn apply_list(
    table: &mut Table<Option<ListId>>,
    store: &mut Store,
    index: usize,
    value: &[u8],
) -> Option<()> {
    let Entry { value, level } = decoded::<Option<StoredList>>(value)?;
    let value = value.map(|list| store.restored(list));
    table.replace(index, Entry { value, level });
    Some(())
}

impl Part for State {
    fn take_changes(&mut self, changes: &mut Changes) {
        for (token, was_set) in self.meanings.take_uses() {
            changes.note_use(Family::Meaning.key(token.index()));
            if was_set {
                self.tell_meaning(token, changes);
            }
        }

        self.tell_words(changes);
        for (number, page) in self.wide_codes.take_changed() {
            changes.put(Family::WideCodes.key(number), Sort::UNTRACKED, &page);
        }

        let stored = |list: &ListId| self.store.stored(*list);
        tell_table(&mut self.glues, Family::Glue, changes);
        tell_options(&mut self.lists, Family::Tokens, changes, stored);
        tell_options(&mut self.class_lists, Family::ClassTokens, changes, stored);
        tell_options(&mut self.boxes, Family::Box, changes, |content| content);
        tell_options(&mut self.shapes, Family::Shape, changes, |shape| shape);
    }

    fn apply(&mut self, key: Key, value: &[u8]) -> Option<()> {
        let (family, index) = Family::of(key)?;
        match family {
            Family::Meaning => self.apply_meaning(Token::from_index(index), value),
            Family::Word => {
                self.words.replace(WordSlot::at(index)?, decoded(value)?);
                Some(())
            }
            Family::WideCodes => self
                .wide_codes
                .replace_page(index, postcard::from_bytes(value).ok()?),
            Family::Glue => apply_to(&mut self.glues, index, value),
            Family::Tokens => apply_list(&mut self.lists, &mut self.store, index, value),
            Family::ClassTokens => apply_list(&mut self.class_lists, &mut self.store, index, value),
            Family::Box => apply_to(&mut self.boxes, index, value),
            Family::Shape => apply_to(&mut self.shapes, index, value),
        }
    }
}
