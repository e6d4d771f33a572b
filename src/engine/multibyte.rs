//! encTeX's tables: byte sequences that stand for one character or control sequence.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::token::Token;

/// What a byte sequence is read as.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum SequenceMeaning {
    Byte(u8),
    /// A control sequence that takes the sequence's place.
    Replacing(Token),
    /// A control sequence that is put before the sequence, of which so much is then read
    /// unconverted.
    Preceding(Token, Kept),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Kept {
    Sequence,
    Bytes(u8),
    RestOfLine,
}

#[derive(Default, Serialize, Deserialize)]
struct Branch {
    meaning: Option<SequenceMeaning>,
    next: Vec<(u8, Branch)>,
}

impl Branch {
    fn follow(&self, byte: u8) -> Option<&Self> {
        self.next
            .iter()
            .find(|(label, _)| *label == byte)
            .map(|(_, branch)| branch)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Multibyte {
    /// By first byte; empty until a sequence is declared.
    roots: Vec<Option<Branch>>,
    /// Control sequences that `\write` does not expand, each with the bytes that it is
    /// written as, if any.
    pub written: BTreeMap<Token, Option<Vec<u8>>>,
}

impl Multibyte {
    /// No sequence is longer, which bounds the depth of the tree.
    pub const MAX_SEQUENCE: usize = 1000;

    pub fn declare(&mut self, sequence: &[u8], meaning: SequenceMeaning) {
        let Some((&first, rest)) = sequence.split_first() else {
            return;
        };

        self.roots.resize_with(256, || None);
        let mut branch = self.roots[usize::from(first)].get_or_insert_default();
        for &byte in rest {
            let index = branch
                .next
                .iter()
                .position(|(label, _)| *label == byte)
                .unwrap_or_else(|| {
                    branch.next.push((byte, Branch::default()));
                    branch.next.len() - 1
                });
            branch = &mut branch.next[index].1;
        }
        branch.meaning = Some(meaning);
    }

    /// Forgets every sequence that starts with `byte`.
    pub fn forget(&mut self, byte: u8) {
        if let Some(root) = self.roots.get_mut(usize::from(byte)) {
            *root = None;
        }
    }

    /// The longest sequence that is `first` and then a start of `rest`, with the length
    /// of that start.
    #[inline]
    pub fn longest(&self, first: u8, rest: &[u8]) -> Option<(SequenceMeaning, usize)> {
        let mut branch = self.roots.get(usize::from(first))?.as_ref()?;
        let mut found = None;
        let mut length = 0;

        loop {
            found = branch.meaning.map(|meaning| (meaning, length)).or(found);
            if branch.next.is_empty() {
                return found;
            }
            // At the end of the line, encTeX forgets the shorter matches too.
            let Some(next) = branch.follow(*rest.get(length)?) else {
                return found;
            };
            branch = next;
            length += 1;
        }
    }
}
