//! Arrays of variables, each with the group level at which it was last set.

use std::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::marks::Marks;
use super::slots::WordSlot;
use crate::base::sparse::Sparse;

/// A number of open groups.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
pub struct Level(pub u8);

impl Level {
    pub const OUTERMOST: Self = Self(0);
    /// Deeper than any group: marks a meaning that cannot be changed.
    pub const FROZEN: Self = Self(u8::MAX);
}

#[derive(Clone, Copy, Debug, Default, Zeroable, Serialize, Deserialize)]
pub struct Entry<T> {
    pub value: T,
    pub level: Level,
}

/// Variables that take room only up to the last one that was set.
#[derive(Default, Serialize, Deserialize)]
pub struct Table<T>(Vec<Row<T>>);

#[derive(Default, Serialize, Deserialize)]
struct Row<T> {
    entry: Entry<T>,
    /// A recorded pass knows it as it is.
    #[serde(skip)]
    is_told: bool,
}

impl<T: Default> Table<T> {
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index).map(|row| &row.entry.value)
    }

    #[inline]
    fn row(&mut self, index: usize) -> &mut Row<T> {
        if index >= self.0.len() {
            self.0.resize_with(index + 1, Row::default);
        }
        &mut self.0[index]
    }

    #[inline]
    pub fn entry(&mut self, index: usize) -> &mut Entry<T> {
        let row = self.row(index);
        row.is_told = false;
        &mut row.entry
    }

    /// With what a recorded pass knows already.
    pub fn replace(&mut self, index: usize, entry: Entry<T>) {
        self.row(index).entry = entry;
    }

    /// Those that may have changed since the last call, with their indexes.
    pub fn take_changed(&mut self) -> impl Iterator<Item = (usize, &Entry<T>)> {
        self.0.iter_mut().enumerate().filter_map(|(index, row)| {
            let was_told = std::mem::replace(&mut row.is_told, true);
            (!was_told).then_some((index, &row.entry))
        })
    }

    /// For moving their lists.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|row| &mut row.entry.value)
    }
}

/// The variables of 32 bits. The size is fixed so that a parameter needs no bounds check.
#[derive(Default)]
pub struct Words {
    entries: Sparse<[Entry<i32>; WordSlot::COUNT]>,
    uses: Marks<{ WordSlot::COUNT.next_power_of_two() }>,
}

impl Words {
    #[inline(always)]
    pub fn note_use(&self, slot: WordSlot) {
        self.uses.add(slot.index(), 1);
    }

    pub fn is_used(&self, slot: WordSlot) -> bool {
        self.uses.get(slot.index()) != 0
    }

    /// All but those that are zero.
    pub fn note_all_as_used(&mut self) {
        let entries = self.entries.iter().enumerate();
        for (index, _) in entries.filter(|(_, entry)| entry.value != 0) {
            self.uses.add(index, 1);
        }
    }

    /// Those that have been read or set since the last call.
    pub fn take_used(&mut self) -> impl Iterator<Item = (WordSlot, Entry<i32>)> {
        let used = self.uses.take(WordSlot::COUNT).into_iter();
        used.filter_map(|(index, _)| Some((WordSlot::at(index)?, self.entries[index])))
    }

    /// Notes no use.
    pub fn replace(&mut self, slot: WordSlot, entry: Entry<i32>) {
        self.entries[slot.index()] = entry;
    }
}

impl Index<WordSlot> for Words {
    type Output = Entry<i32>;

    #[inline(always)]
    fn index(&self, slot: WordSlot) -> &Entry<i32> {
        &self.entries[slot.index()]
    }
}

impl IndexMut<WordSlot> for Words {
    #[inline(always)]
    fn index_mut(&mut self, slot: WordSlot) -> &mut Entry<i32> {
        self.note_use(slot);
        &mut self.entries[slot.index()]
    }
}

/// Stored without the run of zeros at the end.
impl Serialize for Words {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let last = self
            .entries
            .iter()
            .rposition(|entry| entry.value != 0 || entry.level != Level::OUTERMOST);
        self.entries[..last.map_or(0, |last| last + 1)].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let used = Vec::<Entry<i32>>::deserialize(deserializer)?;
        let mut words = Self::default();
        words
            .entries
            .get_mut(..used.len())
            .ok_or_else(|| D::Error::custom("too many registers"))?
            .copy_from_slice(&used);
        Ok(words)
    }
}
