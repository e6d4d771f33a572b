//! All strings lie in one buffer and never change, so copying one or taking a part of it
//! costs nothing.
//!
//! The style's literals and the database's fields come first, and stay. What a function
//! computes goes behind them. When that part has grown, the few strings still in use (on
//! the stack or in global variables) are moved together.

use std::ops::{Index, Range};

use super::Abort;

/// Small enough to stay in the processor's cache.
const LEAST_ROOM: usize = 64 << 10;
const MAX_COMPUTED: usize = 128 << 20;
/// For the style and the databases. With [`MAX_COMPUTED`], it keeps offsets within 32
/// bits.
pub const MAX_PERMANENT: usize = 1 << 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Text {
    start: u32,
    length: u32,
}

impl Text {
    fn of(range: Range<usize>) -> Self {
        Self {
            start: range.start as u32,
            length: range.len() as u32,
        }
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }

    pub fn len(self) -> usize {
        self.length as usize
    }

    pub fn part(self, range: Range<usize>) -> Self {
        debug_assert!(range.end <= self.len());
        Self::of(self.start as usize + range.start..self.start as usize + range.end)
    }
}

#[derive(Default)]
pub struct Strings {
    bytes: Vec<u8>,
    /// Where the computed strings start.
    permanent: usize,
    /// How many bytes of them the last collection kept.
    kept: usize,
}

impl Index<Text> for Strings {
    type Output = [u8];

    #[inline]
    fn index(&self, text: Text) -> &[u8] {
        &self.bytes[text.range()]
    }
}

impl Strings {
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn add_permanent(&mut self, bytes: &[u8]) -> Text {
        let text = self.add(bytes);
        self.permanent = self.bytes.len();
        text
    }

    pub fn is_permanent(&self, text: Text) -> bool {
        (text.start as usize) < self.permanent
    }

    pub fn add(&mut self, bytes: &[u8]) -> Text {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        Text::of(start..self.bytes.len())
    }

    pub fn copy(&mut self, text: Text) -> Text {
        let start = self.bytes.len();
        self.bytes.extend_from_within(text.range());
        Text::of(start..self.bytes.len())
    }

    #[inline]
    pub fn join(&mut self, left: Text, right: Text) -> Text {
        if right.length == 0 {
            return left;
        }
        if left.length == 0 {
            return right;
        }

        // A string that is built piece by piece is usually the last one, and grows where
        // it is.
        let is_last = left.range().end == self.bytes.len() && !self.is_permanent(left);
        let start = if is_last { left } else { self.copy(left) }.range().start;
        self.bytes.extend_from_within(right.range());
        Text::of(start..self.bytes.len())
    }

    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.bytes.len() - self.permanent > LEAST_ROOM + 2 * self.kept
    }

    /// Drops every computed string but those `in_use`, which it moves.
    pub fn collect<'a>(&mut self, in_use: impl Iterator<Item = &'a mut Text>) -> Result<(), Abort> {
        let mut kept = Vec::new();
        let mut count = 0;
        for text in in_use {
            count += 1;
            if self.is_permanent(*text) {
                continue;
            }
            if kept.len() + text.len() > MAX_COMPUTED {
                return Err(Abort::Memory("strings"));
            }

            let start = self.permanent + kept.len();
            kept.extend_from_slice(&self[*text]);
            *text = Text::of(start..start + text.len());
        }

        self.bytes.truncate(self.permanent);
        self.bytes.extend_from_slice(&kept);
        // A deep stack also makes a collection costly, and so must make it rare.
        self.kept = kept.len() + count;
        Ok(())
    }
}
