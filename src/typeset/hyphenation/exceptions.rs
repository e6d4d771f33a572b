//! The words of `\hyphenation`.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::Hyphens;

type ExceptionTable = HashMap<Box<[u8]>, Hyphens, Xxh3DefaultBuilder>;

/// A format holds only the log of entries. A language's table is made from it when a word
/// is first looked up.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Exceptions {
    /// For each entry: its language, its length, its hyphens in eight bytes, and its
    /// letters.
    #[serde(with = "crate::base::bulk")]
    log: Vec<u8>,
    #[serde(skip)]
    tables: BTreeMap<u8, ExceptionTable>,
}

impl Exceptions {
    pub fn add(&mut self, language: u8, letters: &[u8], hyphens: Hyphens) {
        self.log.extend([language, letters.len() as u8]);
        self.log.extend(hyphens.0.to_le_bytes());
        self.log.extend(letters);
        if let Some(words) = self.tables.get_mut(&language) {
            words.insert(letters.into(), hyphens);
        }
    }

    pub fn find(&mut self, language: u8, letters: &[u8]) -> Option<Hyphens> {
        let words = self.tables.entry(language).or_insert_with(|| {
            let mut words = ExceptionTable::default();
            let mut rest = &self.log[..];
            while let Some((&[owner, length, ref hyphens @ ..], after)) =
                rest.split_first_chunk::<10>()
                && let Some((letters, after)) = after.split_at_checked(length.into())
            {
                if owner == language {
                    words.insert(letters.into(), Hyphens(u64::from_le_bytes(*hyphens)));
                }
                rest = after;
            }
            words
        });
        words.get(letters).copied()
    }
}
