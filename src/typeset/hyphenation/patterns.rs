//! Hyphenation patterns: a linked trie of their [spellings](super::spelling) while they are read,
//! and a packed one, a single run of bytes, from then on.
//!
//! The packed form starts with a directory of 256 offsets, one for each language. Each leads to 256
//! offsets for the first letters, and those lead to nodes. A node is the number of its digits (one
//! byte) and of its children (two bytes), the digits as pairs of place and value, the children's
//! letters, and their offsets. An offset takes four bytes, and zero means nothing.

use serde::{Deserialize, Serialize};

use super::spelling::{Letter, Spelling};

/// The place of a digit among a pattern's bytes must fit in a byte, and a letter takes up to three.
pub const MAX_PATTERN_LETTERS: usize = 85;

/// A pattern with the same letters already has a digit that is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DuplicatePattern;

const TABLE_SIZE: usize = 256 * 4;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct TrieNode {
    letter: u8,
    digit_count: u8,
    digits_start: u32,
    /// The child that was added last, since patterns mostly come in order. Zero means
    /// none.
    child: u32,
    sibling: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PatternBuilder {
    /// The first is the root, whose children are the languages.
    nodes: Vec<TrieNode>,
    digits: Vec<[u8; 2]>,
}

impl Default for PatternBuilder {
    fn default() -> Self {
        Self {
            nodes: vec![TrieNode::default()],
            digits: Vec::new(),
        }
    }
}

impl PatternBuilder {
    pub fn add(
        &mut self,
        language: u8,
        letters: &[Letter],
        digits: &[u8],
    ) -> Result<(), DuplicatePattern> {
        let spelling = Spelling::of(letters);
        let root = self.child(0, language);
        let end = spelling
            .bytes
            .iter()
            .fold(root, |parent, &letter| self.child(parent, letter));

        // A digit outside the word's edge means nothing.
        let is_outside = |place: usize| {
            (place == 0 && letters.first() == Some(&0))
                || (place == letters.len() && letters.last() == Some(&0))
        };
        let byte_at =
            |place: usize| *spelling.starts.get(place).unwrap_or(&spelling.bytes.len()) as u8;
        let start = self.digits.len();
        let places = digits.iter().enumerate().take(letters.len() + 1);

        self.digits.extend(
            places
                .filter(|&(place, &digit)| digit != 0 && !is_outside(place))
                .map(|(place, &digit)| [byte_at(place), digit]),
        );

        let node = &mut self.nodes[end];
        let is_duplicate = node.digit_count != 0;
        node.digits_start = start as u32;
        node.digit_count = (self.digits.len() - start) as u8;
        if is_duplicate {
            Err(DuplicatePattern)
        } else {
            Ok(())
        }
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        let link = |index: u32| (index != 0).then_some(index as usize);
        std::iter::successors(link(self.nodes[parent].child), move |&index| {
            link(self.nodes[index].sibling)
        })
    }

    fn child(&mut self, parent: usize, letter: u8) -> usize {
        let found = self
            .children(parent)
            .find(|&index| self.nodes[index].letter == letter);
        found.unwrap_or_else(|| {
            let index = self.nodes.len();
            let sibling = std::mem::replace(&mut self.nodes[parent].child, index as u32);
            self.nodes.push(TrieNode {
                letter,
                sibling,
                ..TrieNode::default()
            });
            index
        })
    }

    pub fn pack(&self) -> Vec<u8> {
        let mut packed = vec![0; TABLE_SIZE];
        for language in self.children(0) {
            let table = packed.len();
            point_here(&mut packed, 4 * usize::from(self.nodes[language].letter));
            packed.resize(table + TABLE_SIZE, 0);

            for first in self.children(language) {
                point_here(
                    &mut packed,
                    table + 4 * usize::from(self.nodes[first].letter),
                );
                self.pack_node(first, &mut packed);
            }
        }

        // `find_label` reads past the last label.
        packed.extend([0; 16]);
        packed
    }

    fn pack_node(&self, index: usize, packed: &mut Vec<u8>) {
        let TrieNode {
            digit_count,
            digits_start,
            ..
        } = self.nodes[index];
        let count = self.children(index).count();

        packed.extend([digit_count, count as u8, (count >> 8) as u8]);
        packed.extend(self.digits[digits_start as usize..][..digit_count.into()].as_flattened());
        packed.extend(self.children(index).map(|child| self.nodes[child].letter));

        let offsets = packed.len();
        packed.resize(offsets + 4 * count, 0);
        for (number, child) in self.children(index).enumerate() {
            point_here(packed, offsets + 4 * number);
            self.pack_node(child, packed);
        }
    }
}

fn point_here(packed: &mut [u8], at: usize) {
    let here = packed.len() as u32;
    packed[at..at + 4].copy_from_slice(&here.to_le_bytes());
}

/// The patterns of one language. Damaged bytes can give wrong hyphens, but nothing worse.
#[derive(Clone, Copy)]
pub(super) struct Patterns<'a> {
    packed: &'a [u8],
    first_letters: &'a [u8],
}

/// What entry `index` of the offsets in `table` leads to.
#[inline]
fn follow<'a>(packed: &'a [u8], table: &[u8], index: usize) -> Option<&'a [u8]> {
    let offset = u32::from_le_bytes(*table.get(4 * index..)?.first_chunk()?);
    packed.get(offset as usize..).filter(|_| offset != 0)
}

/// Where `letter` is among the first `count` of `labels`. Sixteen are compared at once,
/// so that few nodes are missed.
#[inline]
fn find_label(labels: &[u8], count: usize, letter: u8) -> Option<usize> {
    const ONES: u128 = u128::MAX / 255;

    for (number, &chunk) in labels
        .as_chunks()
        .0
        .iter()
        .take(count.div_ceil(16))
        .enumerate()
    {
        let differences = u128::from_le_bytes(chunk) ^ (ONES * u128::from(letter));
        let zero_bytes = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
        if zero_bytes != 0 {
            return Some(16 * number + zero_bytes.trailing_zeros() as usize / 8)
                .filter(|&index| index < count);
        }
    }
    None
}

impl<'a> Patterns<'a> {
    pub fn of(packed: &'a [u8], language: u8) -> Option<Self> {
        Some(Self {
            packed,
            first_letters: follow(packed, packed, language.into())?,
        })
    }

    /// Raises each of `levels` to the digits of the patterns that `text` starts with.
    /// `levels[0]` is the place before it.
    #[inline]
    pub fn apply(self, text: &[u8], levels: &mut [u8]) -> Option<()> {
        let mut letters = text.iter();
        let mut node = follow(
            self.packed,
            self.first_letters,
            usize::from(*letters.next()?),
        )?;

        loop {
            let (&[digit_count, low, high], rest) = node.split_first_chunk()?;
            let (digits, rest) = rest.split_at_checked(2 * usize::from(digit_count))?;
            for &[place, digit] in digits.as_chunks().0 {
                let level = levels.get_mut(usize::from(place))?;
                *level = digit.max(*level);
            }

            let count = usize::from(u16::from_le_bytes([low, high]));
            node = follow(
                self.packed,
                rest.get(count..)?,
                find_label(rest, count, *letters.next()?)?,
            )?;
        }
    }
}
