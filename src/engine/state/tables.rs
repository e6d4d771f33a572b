//! Arrays of variables, each with the group level at which it was last set.

use std::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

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
pub struct Table<T>(Vec<Entry<T>>);

impl<T: Default> Table<T> {
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index).map(|entry| &entry.value)
    }

    #[inline]
    pub fn entry(&mut self, index: usize) -> &mut Entry<T> {
        if index >= self.0.len() {
            self.0.resize_with(index + 1, Entry::default);
        }
        &mut self.0[index]
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|entry| &mut entry.value)
    }
}

/// The variables of 32 bits. The size is fixed so that a parameter needs no bounds check.
#[derive(Default)]
pub struct Words(Sparse<[Entry<i32>; WordSlot::COUNT]>);

impl Index<WordSlot> for Words {
    type Output = Entry<i32>;

    #[inline(always)]
    fn index(&self, slot: WordSlot) -> &Entry<i32> {
        &self.0[slot.index()]
    }
}

impl IndexMut<WordSlot> for Words {
    #[inline(always)]
    fn index_mut(&mut self, slot: WordSlot) -> &mut Entry<i32> {
        &mut self.0[slot.index()]
    }
}

/// Stored without the run of zeros at the end.
impl Serialize for Words {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let last = self
            .0
            .iter()
            .rposition(|entry| entry.value != 0 || entry.level != Level::OUTERMOST);
        self.0[..last.map_or(0, |last| last + 1)].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let used = Vec::<Entry<i32>>::deserialize(deserializer)?;
        let mut words = Self::default();
        words
            .0
            .get_mut(..used.len())
            .ok_or_else(|| D::Error::custom("too many registers"))?
            .copy_from_slice(&used);
        Ok(words)
    }
}
