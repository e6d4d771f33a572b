//! Ordinary collections that are [`Part`]s.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Changes, Key, Part, Slot, Sort};
use crate::base::canonical::apart;

/// One piece, which seldom changes. Any mutable access counts as a change.
#[derive(Default, Serialize, Deserialize)]
#[serde(bound(
    serialize = "T: Serialize",
    deserialize = "T: Deserialize<'de> + Default"
))]
pub struct Watched<T> {
    #[serde(with = "apart")]
    value: T,
    #[serde(skip)]
    is_told: bool,
}

impl<T> Watched<T> {
    /// For a change that is recorded in another way.
    #[inline]
    pub fn unwatched(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Deref for Watched<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Watched<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.is_told = false;
        &mut self.value
    }
}

impl<T: Serialize + DeserializeOwned + 'static> Part for Watched<T> {
    fn take_changes(&mut self, changes: &mut Changes) {
        if !std::mem::replace(&mut self.is_told, true) {
            changes.put(Key(0), Sort::UNTRACKED, &self.value);
        }
    }

    fn apply(&mut self, _: Key, value: &[u8]) -> Option<()> {
        self.value = postcard::from_bytes(value).ok()?;
        Some(())
    }
}

/// A list that only grows, with a piece for each item.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(serialize = "T: Serialize", deserialize = "T: Deserialize<'de>"))]
pub struct Listed<T> {
    #[serde(with = "apart")]
    items: Vec<T>,
    /// For the items that there were at the last telling: whether that still holds.
    #[serde(skip)]
    is_told: Vec<bool>,
}

impl<T> Listed<T> {
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// For changes that are not encoded.
    pub fn unwatched(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Default for Listed<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Listed<T> {
    fn from(items: Vec<T>) -> Self {
        Self {
            items,
            is_told: Vec::new(),
        }
    }
}

impl<T> Deref for Listed<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Index<usize> for Listed<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.items[index]
    }
}

impl<T> IndexMut<usize> for Listed<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        if let Some(is_told) = self.is_told.get_mut(index) {
            *is_told = false;
        }
        &mut self.items[index]
    }
}

impl<T: Serialize + DeserializeOwned + 'static> Part for Listed<T> {
    fn take_changes(&mut self, changes: &mut Changes) {
        self.is_told.resize(self.items.len(), false);
        for (index, is_told) in self.is_told.iter_mut().enumerate() {
            if !std::mem::replace(is_told, true) {
                changes.put(Key(index as u64), Sort::UNTRACKED, &self.items[index]);
            }
        }
    }

    fn apply(&mut self, Key(index): Key, value: &[u8]) -> Option<()> {
        let item = postcard::from_bytes(value).ok()?;
        if index == self.items.len() as u64 {
            self.items.push(item);
            self.is_told.push(true);
        } else {
            *self.items.get_mut(index as usize)? = item;
        }
        Some(())
    }
}

/// A map with a piece for each entry. It notes each key that is asked for, so an entry
/// that differs from the earlier run's matters only to the steps that look at it.
#[derive(Serialize, Deserialize)]
#[serde(bound(
    serialize = "K: Serialize, V: Serialize",
    deserialize = "K: Deserialize<'de> + Ord, V: Deserialize<'de>"
))]
pub struct Ledger<K, V> {
    #[serde(with = "apart")]
    entries: BTreeMap<K, V>,
    /// Since the last telling, if there has been one.
    #[serde(skip)]
    used: Option<RefCell<Vec<K>>>,
}

impl<K, V> Default for Ledger<K, V> {
    fn default() -> Self {
        Self {
            entries: BTreeMap::new(),
            used: None,
        }
    }
}

impl<K: Ord + Clone, V> Ledger<K, V> {
    fn note(&self, key: &K) {
        if let Some(used) = &self.used {
            used.borrow_mut().push(key.clone());
        }
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.note(key);
        self.entries.get(key)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.note(key);
        self.entries.get_mut(key)
    }

    pub fn get_or_insert_with(&mut self, key: K, value: impl FnOnce() -> V) -> &mut V {
        self.note(&key);
        self.entries.entry(key).or_insert_with(value)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.note(&key);
        self.entries.insert(key, value);
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.note(key);
        self.entries.remove(key)
    }

    /// This notes no use, so it is only for the end of a job, which is never replayed.
    pub fn at_end(&self) -> &BTreeMap<K, V> {
        &self.entries
    }

    /// The same.
    pub fn take_at_end(&mut self) -> BTreeMap<K, V> {
        std::mem::take(&mut self.entries)
    }
}

impl<K: Ord + Clone, V> Index<&K> for Ledger<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.note(key);
        &self.entries[key]
    }
}

impl<K, V> Part for Ledger<K, V>
where
    K: Ord + Clone + Serialize + DeserializeOwned + 'static,
    V: Serialize + DeserializeOwned + 'static,
{
    fn take_changes(&mut self, changes: &mut Changes) {
        let mut used = match self.used.replace(RefCell::default()) {
            Some(used) => used.into_inner(),
            None => self.entries.keys().cloned().collect(),
        };
        used.sort_unstable();
        used.dedup();

        for name in used {
            let spelling = postcard::to_stdvec(&name).unwrap_or_default();
            let key = Key(xxh3_64(&spelling) % (1 << Slot::KEY_BITS));
            changes.note_use(key);
            changes.put(key, Sort::PLAIN, &(&name, self.entries.get(&name)));
        }
    }

    fn apply(&mut self, _: Key, value: &[u8]) -> Option<()> {
        match postcard::from_bytes(value).ok()? {
            (name, Some(value)) => self.entries.insert(name, value),
            (name, None) => self.entries.remove(&name),
        };
        Some(())
    }
}

/// Has no pieces: it belongs to this run alone, and stays as it is when steps are replayed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound(
    serialize = "T: Serialize",
    deserialize = "T: Deserialize<'de> + Default"
))]
pub struct Unrecorded<T>(#[serde(with = "apart")] pub T);

impl<T: 'static> Part for Unrecorded<T> {
    fn take_changes(&mut self, _: &mut Changes) {}

    fn apply(&mut self, _: Key, _: &[u8]) -> Option<()> {
        None
    }
}
