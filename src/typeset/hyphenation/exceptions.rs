//! The words of `\hyphenation`.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

/// For each spelling, where its hyphens are in the log.
type ExceptionTable = HashMap<Box<[u8]>, Range<usize>, Xxh3DefaultBuilder>;

/// A format holds only the log of entries. A language's table is made from it when a word is first
/// looked up.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Exceptions {
    /// For each entry: its language, the lengths of its spelling and of its hyphens, and those two.
    /// Lengths and hyphens take two bytes each.
    #[serde(with = "crate::base::bulk")]
    log: Vec<u8>,
    #[serde(skip)]
    tables: BTreeMap<u8, ExceptionTable>,
}

impl Exceptions {
    const HEADER: usize = 5;

    /// Each of `hyphens` is the number of letters before it, and none comes twice.
    pub fn add(&mut self, language: u8, spelling: &[u8], hyphens: &[usize]) {
        let two_bytes = |number: usize| (number as u16).to_le_bytes();
        self.log.push(language);
        self.log.extend(two_bytes(spelling.len()));
        self.log.extend(two_bytes(2 * hyphens.len()));
        self.log.extend(spelling);

        let start = self.log.len();
        self.log
            .extend(hyphens.iter().flat_map(|&place| two_bytes(place)));
        if let Some(table) = self.tables.get_mut(&language) {
            table.insert(spelling.into(), start..self.log.len());
        }
    }

    pub fn find(
        &mut self,
        language: u8,
        spelling: &[u8],
    ) -> Option<impl Iterator<Item = usize> + use<'_>> {
        let table = self
            .tables
            .entry(language)
            .or_insert_with(|| Self::table(&self.log, language));
        let hyphens = self.log.get(table.get(spelling)?.clone())?;
        Some(
            hyphens
                .as_chunks()
                .0
                .iter()
                .map(|&place| u16::from_le_bytes(place).into()),
        )
    }

    fn table(log: &[u8], language: u8) -> ExceptionTable {
        let mut table = ExceptionTable::default();
        let mut at = 0;
        while let Some(&[owner, a, b, c, d]) = log.get(at..at + Self::HEADER) {
            let spelling = at + Self::HEADER;
            let hyphens = spelling + usize::from(u16::from_le_bytes([a, b]));
            at = hyphens + usize::from(u16::from_le_bytes([c, d]));

            if let Some(spelling) = log.get(spelling..hyphens).filter(|_| owner == language) {
                table.insert(spelling.into(), hyphens..at);
            }
        }
        table
    }
}
