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
mod native;
mod patterns;
mod rebuild;
mod spelling;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub(super) use candidate::Hyphenator;
pub use patterns::{DuplicatePattern, MAX_PATTERN_LETTERS};
pub use spelling::Letter;

use super::native::BreakRules;
use super::{Language, TypesetHost};
use crate::base::parameters::IntParam;
use crate::base::pieces::{Changes, Key, Part, Sort};
use crate::base::unicode::CodePoint;
use crate::font::FontId;
use exceptions::Exceptions;
use patterns::{PatternBuilder, Patterns};
use spelling::Spelling;

/// TeX hyphenates no more letters of a word. XeTeX can be told to, and then does in native fonts.
const MAX_LETTERS: usize = 63;
const MAX_NATIVE_LETTERS: i32 = 4095;

/// How many letters of a word, a pattern or an exception count.
#[inline]
pub fn max_letters(host: &impl TypesetHost) -> usize {
    if host.is_xetex() {
        host.int(IntParam::XeTexHyphenatableLength)
            .clamp(0, MAX_NATIVE_LETTERS) as usize
    } else {
        MAX_LETTERS
    }
}

/// A font's `\hyphenchar`, if that is a character that can be one.
#[inline]
pub fn hyphen_of(host: &impl TypesetHost, font: FontId) -> Option<u16> {
    let code = u16::try_from(host.fonts()[font].hyphen_char).ok()?;
    (code <= u8::MAX.into() || host.is_xetex()).then_some(code)
}

/// One word on its way through the patterns. The same value serves the next.
#[derive(Clone, Debug, Default)]
struct Lookup {
    /// With the edges of the word.
    spelling: Spelling,
    /// The highest digit so far before each byte of that.
    levels: Vec<u8>,
    /// The result, in order: for each hyphen, the number of letters before it.
    hyphens: Vec<usize>,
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
    /// `\XeTeXlinebreaklocale`, which no group undoes and a format keeps.
    break_rules: Option<BreakRules>,
    /// A recorded pass knows the exceptions and the rules as they are.
    #[serde(skip)]
    is_told: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedCodes(#[serde(with = "crate::base::bulk")] Vec<Letter>);

impl Hyphenation {
    /// False once a word has been hyphenated, or a format dumped or loaded. TeX calls
    /// this `trie_not_ready`.
    pub fn accepts_patterns(&self) -> bool {
        self.packed.is_none()
    }

    /// There are at most [`MAX_PATTERN_LETTERS`] letters. `digits[i]` stands before `letters[i]`. A duplicate replaces the earlier pattern.
    pub fn add_pattern(
        &mut self,
        language: u8,
        letters: &[Letter],
        digits: &[u8],
    ) -> Result<(), DuplicatePattern> {
        debug_assert!(self.accepts_patterns() && letters.len() <= MAX_PATTERN_LETTERS);
        self.builder.add(language, letters, digits)
    }

    /// Keeps `\lccode` as it is now for this language, as `\savinghyphcodes` asks.
    pub fn save_codes(&mut self, language: u8, lc_code: impl Fn(u8) -> Letter) {
        self.saved_codes
            .insert(language, SavedCodes((0..=255).map(lc_code).collect()));
    }

    /// What stands for `\lccode code` in this language, if it has saved codes. They apply once the
    /// patterns are closed, and only to the first 256 characters.
    pub fn saved_code(&self, language: u8, code: CodePoint) -> Option<CodePoint> {
        Some((*self.saved_table(language)?.get(code as usize)?).into())
    }

    fn saved_table(&self, language: u8) -> Option<&[Letter; 256]> {
        self.saved_codes
            .get(&language)
            .filter(|_| !self.accepts_patterns())?
            .0
            .first_chunk()
    }

    /// `hyphens` rise, and each is the number of letters before it.
    pub fn add_exception(&mut self, language: u8, letters: &[Letter], hyphens: &[usize]) {
        debug_assert!(hyphens.is_sorted_by(|earlier, later| earlier < later));
        self.is_told = false;
        self.exceptions
            .add(language, &Spelling::of(letters).bytes, hyphens);
    }

    pub fn break_rules(&self) -> Option<BreakRules> {
        self.break_rules
    }

    pub fn set_break_rules(&mut self, rules: Option<BreakRules>) {
        self.is_told = false;
        self.break_rules = rules;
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

    /// Finds where `word` may break. It has at least the letters that the language asks for.
    fn look_up(&mut self, language: Language, word: &[Letter], lookup: &mut Lookup) {
        let Lookup {
            spelling,
            levels,
            hyphens,
        } = lookup;
        let allowed = usize::from(language.left_min)..=word.len() - usize::from(language.right_min);
        hyphens.clear();
        spelling.clear();
        [&[0], word, &[0]]
            .iter()
            .for_each(|part| spelling.extend(part));

        let without_edges = &spelling.bytes[1..spelling.bytes.len() - 1];
        if let Some(listed) = self.exceptions.find(language.number, without_edges) {
            return hyphens.extend(listed.filter(|place| allowed.contains(place)));
        }
        let Some(patterns) = Patterns::of(self.packed_patterns(), language.number) else {
            return;
        };

        levels.clear();
        levels.resize(spelling.bytes.len() + 1, 0);
        for &start in &spelling.starts[..=allowed.end() + 1] {
            patterns.apply(&spelling.bytes[start..], &mut levels[start..]);
        }
        hyphens.extend(allowed.filter(|&place| levels[spelling.starts[place + 1]] % 2 == 1));
    }
}

/// A job that loads a format cannot change the patterns or the saved codes.
impl Part for Hyphenation {
    fn take_changes(&mut self, changes: &mut Changes) {
        if !std::mem::replace(&mut self.is_told, true) {
            changes.put(
                Key(0),
                Sort::UNTRACKED,
                &(&self.exceptions, self.break_rules),
            );
        }
    }

    fn apply(&mut self, _: Key, value: &[u8]) -> Option<()> {
        (self.exceptions, self.break_rules) = postcard::from_bytes(value).ok()?;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(hyphenation: &mut Hyphenation, pattern: &str) -> Result<(), DuplicatePattern> {
        let mut letters = Vec::new();
        let mut digits = vec![0];
        for character in pattern.chars() {
            if let Some(digit) = character.to_digit(10) {
                digits[letters.len()] = digit as u8;
            } else {
                letters.push(if character == '.' {
                    0
                } else {
                    character as Letter
                });
                digits.push(0);
            }
        }
        hyphenation.add_pattern(0, &letters, &digits)
    }

    fn letters(word: &str) -> Vec<Letter> {
        word.encode_utf16().collect()
    }

    fn places(hyphenation: &mut Hyphenation, word: &str) -> Vec<usize> {
        let mut lookup = Lookup::default();
        hyphenation.look_up(Language::new(0, 1, 1), &letters(word), &mut lookup);
        lookup.hyphens
    }

    /// The second byte of `š` is an `a`.
    #[test]
    fn a_pattern_matches_only_whole_letters() {
        let mut hyphenation = Hyphenation::default();
        ["a1b", "ệ1ш", "b1š"]
            .iter()
            .for_each(|pattern| add(&mut hyphenation, pattern).unwrap());
        assert_eq!(places(&mut hyphenation, "šbệшbšab"), [3, 5, 7]);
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
        hyphenation.add_exception(0, &letters("abcd"), &[1]);
        assert_eq!(places(&mut hyphenation, "abcd"), [1]);
        hyphenation.add_exception(0, &letters("abcd"), &[3]);
        assert_eq!(places(&mut hyphenation, "abcd"), [3]);
    }
}
