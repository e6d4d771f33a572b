//! Hyphenation by Liang's method: the patterns and exceptions of all languages, and their use on
//! the words of a paragraph.
//!
//! A pattern is a few letters with digits between them, such as `hy3ph`. Every pattern that occurs
//! in a word votes on the places that it covers, the highest digit wins, and an odd one allows a
//! hyphen. So each level corrects the one below it. A word that is listed as an exception skips all
//! that.
//!
//! Words are compared in lower case. Patterns can be added only until the first word is looked up:
//! they are then packed once and for all. [`candidate`] finds the words in a paragraph, and
//! [`rebuild`] puts their discretionaries in.

mod candidate;
mod exceptions;
mod patterns;
mod rebuild;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub(super) use candidate::Hyphenator;
pub use patterns::{DuplicatePattern, MAX_LETTERS};

use super::Language;
use exceptions::Exceptions;
use patterns::{PatternBuilder, Patterns};

/// The places where a word may break, each known by the number of letters before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hyphens(u64);

impl Hyphens {
    /// `place` is at most [`MAX_LETTERS`].
    pub fn insert(&mut self, place: usize) {
        debug_assert!(place <= MAX_LETTERS);
        self.0 |= 1 << place;
    }

    fn remove(&mut self, place: usize) {
        self.0 &= !(1 << place);
    }

    fn contains(self, place: usize) -> bool {
        self.0
            .checked_shr(place as u32)
            .is_some_and(|rest| rest & 1 != 0)
    }

    fn within(self, first: usize, last: usize) -> Self {
        Self(self.0 & (u64::MAX << first) & (u64::MAX >> (MAX_LETTERS - last)))
    }
}

/// The packed patterns, which may be a part of a mapped format.
#[derive(Clone)]
struct PackedPatterns {
    owner: Rc<dyn AsRef<[u8]>>,
    range: Range<usize>,
}

impl PackedPatterns {
    #[inline]
    fn bytes(&self) -> &[u8] {
        let whole = (*self.owner).as_ref();
        whole.get(self.range.clone()).unwrap_or_default()
    }
}

/// Closed patterns are left out of serialization, because they are large and need no
/// decoding: an image stores [`Self::closed_patterns`] beside the rest, and hands the
/// bytes to [`Self::adopt_patterns`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Hyphenation {
    builder: PatternBuilder,
    #[serde(skip)]
    packed: Option<PackedPatterns>,
    exceptions: Exceptions,
    /// The `\lccode` tables that `\savinghyphcodes` kept.
    saved_codes: BTreeMap<u8, SavedCodes>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedCodes(#[serde(with = "crate::base::bulk")] Vec<u8>);

impl Hyphenation {
    /// False once a word has been hyphenated, or a format dumped or loaded. TeX calls
    /// this `trie_not_ready`.
    pub fn accepts_patterns(&self) -> bool {
        self.packed.is_none()
    }

    /// `letters` are at most 63 lower-case codes, with zero for the edge of a word.
    /// `digits[i]` stands before `letters[i]`. A duplicate replaces the earlier pattern.
    pub fn add_pattern(
        &mut self,
        language: u8,
        letters: &[u8],
        digits: &[u8],
    ) -> Result<(), DuplicatePattern> {
        debug_assert!(self.accepts_patterns() && letters.len() <= MAX_LETTERS);
        self.builder.add(language, letters, digits)
    }

    /// Keeps `\lccode` as it is now for this language, as `\savinghyphcodes` asks.
    pub fn save_codes(&mut self, language: u8, lc_code: impl Fn(u8) -> u8) {
        self.saved_codes
            .insert(language, SavedCodes((0..=255).map(lc_code).collect()));
    }

    /// What stands for `\lccode code` in this language, if it has saved codes. They apply
    /// once the patterns are closed.
    pub fn saved_code(&self, language: u8, code: u8) -> Option<u8> {
        self.saved_table(language)
            .map(|codes| codes[usize::from(code)])
    }

    fn saved_table(&self, language: u8) -> Option<&[u8; 256]> {
        self.saved_codes
            .get(&language)
            .filter(|_| !self.accepts_patterns())?
            .0
            .first_chunk()
    }

    /// `letters` are at most 63 lower-case codes.
    pub fn add_exception(&mut self, language: u8, letters: &[u8], hyphens: Hyphens) {
        self.exceptions.add(language, letters, hyphens);
    }

    /// Closes the patterns, if they are still open. TeX calls this `init_trie`.
    pub fn packed_patterns(&mut self) -> &[u8] {
        let packed = self.packed.get_or_insert_with(|| {
            let bytes = std::mem::take(&mut self.builder).pack();
            PackedPatterns {
                range: 0..bytes.len(),
                owner: Rc::new(bytes),
            }
        });
        packed.bytes()
    }

    /// `None` while more can be added.
    pub fn closed_patterns(&self) -> Option<&[u8]> {
        self.packed.as_ref().map(PackedPatterns::bytes)
    }

    /// Uses `range` of `owner`, which [`Self::packed_patterns`] once gave, without
    /// copying it.
    pub fn adopt_patterns(&mut self, owner: Rc<dyn AsRef<[u8]>>, range: Range<usize>) {
        self.packed = Some(PackedPatterns { owner, range });
    }

    /// Where a word of lower-case codes may break. It has at least the letters that the
    /// language asks for.
    fn hyphens(&mut self, language: Language, word: &[u8]) -> Hyphens {
        let last = word.len() - usize::from(language.right_min);
        let hyphens = self
            .exceptions
            .find(language.number, word)
            .unwrap_or_else(|| {
                let Some(patterns) = Patterns::of(self.packed_patterns(), language.number) else {
                    return Hyphens(0);
                };

                let mut text = [0; MAX_LETTERS + 2];
                text[1..=word.len()].copy_from_slice(word);
                let mut levels = [0; MAX_LETTERS + 3];
                for start in 0..=last + 1 {
                    patterns.apply(&text[start..word.len() + 2], &mut levels[start..]);
                }

                Hyphens((0..=last).fold(0, |odd, place| {
                    odd | u64::from(levels[place + 1] & 1) << place
                }))
            });
        hyphens.within(language.left_min.into(), last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(hyphenation: &mut Hyphenation, pattern: &str) -> Result<(), DuplicatePattern> {
        let mut letters = Vec::new();
        let mut digits = vec![0];
        for byte in pattern.bytes() {
            if byte.is_ascii_digit() {
                digits[letters.len()] = byte - b'0';
            } else {
                letters.push(if byte == b'.' { 0 } else { byte });
                digits.push(0);
            }
        }
        hyphenation.add_pattern(0, &letters, &digits)
    }

    fn places(hyphenation: &mut Hyphenation, word: &str) -> Vec<usize> {
        let hyphens = hyphenation.hyphens(Language::new(0, 1, 1), word.as_bytes());
        (0..word.len())
            .filter(|&place| hyphens.contains(place))
            .collect()
    }

    #[test]
    fn the_highest_digit_decides() {
        let mut hyphenation = Hyphenation::default();
        ["a1b", ".a2b", "b3a", "2ab."]
            .iter()
            .for_each(|pattern| add(&mut hyphenation, pattern).unwrap());
        assert_eq!(places(&mut hyphenation, "ababab"), [2, 3, 4, 5]);
    }

    #[test]
    fn only_a_pattern_with_a_digit_can_be_duplicated() {
        let mut hyphenation = Hyphenation::default();
        assert_eq!(add(&mut hyphenation, "ab"), Ok(()));
        assert_eq!(add(&mut hyphenation, "a1b"), Ok(()));
        assert_eq!(add(&mut hyphenation, "a2b"), Err(DuplicatePattern));
    }

    #[test]
    fn the_latest_exception_wins() {
        let mut hyphenation = Hyphenation::default();
        hyphenation.add_exception(0, b"abcd", Hyphens(1 << 1));
        assert_eq!(places(&mut hyphenation, "abcd"), [1]);
        hyphenation.add_exception(0, b"abcd", Hyphens(1 << 3));
        assert_eq!(places(&mut hyphenation, "abcd"), [3]);
    }
}
