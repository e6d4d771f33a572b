//! The names of control sequences.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::base::token::Token;

/// A slot of the hash table holds a token in its low bits, and part of the name's hash
/// above them.
const TOKEN_BITS: u32 = 22;
const TOKEN_MASK: u32 = (1 << TOKEN_BITS) - 1;
const VACANT: u32 = 0;

const FROZEN_NAMES: [(Token, &str); 12] = [
    (Token::EMPTY_NAME, ""),
    (Token::INACCESSIBLE, "inaccessible"),
    (Token::FROZEN_CR, "cr"),
    (Token::FROZEN_END_GROUP, "endgroup"),
    (Token::FROZEN_RIGHT, "right"),
    (Token::FROZEN_FI, "fi"),
    (Token::END_TEMPLATE, "endtemplate"),
    (Token::END_COLUMN, "endtemplate"),
    (Token::FROZEN_RELAX, "relax"),
    (Token::END_WRITE, "endwrite"),
    (Token::FROZEN_PRIMITIVE, "pdfprimitive"),
    (Token::FROZEN_NULL_FONT, "nullfont"),
];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Extent {
    start: u32,
    end: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Names {
    #[serde(with = "crate::base::bulk")]
    text: Vec<u8>,
    /// For each token from [`Token::EMPTY_NAME`] on.
    #[serde(with = "crate::base::bulk")]
    extents: Vec<Extent>,
    /// Open addressing; never more than half full.
    #[serde(with = "crate::base::bulk")]
    table: Vec<u32>,
}

impl Default for Names {
    fn default() -> Self {
        // The text starts with every byte, which serves the one-character names.
        let mut names = Self {
            text: (0..=255).collect(),
            extents: Vec::new(),
            table: vec![VACANT; 1 << 12],
        };

        for (token, name) in FROZEN_NAMES {
            let made = names.hidden(name.as_bytes());
            debug_assert_eq!(made, token);
        }
        names
    }
}

impl Names {
    /// How many control sequences there can be.
    pub const LIMIT: usize = 4_000_000;
    /// How many more are made while the job is being ended.
    pub const GRACE: usize = 100_000;

    /// One more than the greatest token's index.
    pub fn token_count(&self) -> usize {
        Token::EMPTY_NAME.index() + self.extents.len()
    }

    pub fn text_size(&self) -> usize {
        self.text.len()
    }

    /// The name of a control sequence, without the escape character.
    #[inline]
    pub fn name(&self, token: Token) -> &[u8] {
        if token.has_byte() {
            return std::slice::from_ref(&self.text[usize::from(token.byte())]);
        }
        let extent = self.extents[token.index() - Token::EMPTY_NAME.index()];
        &self.text[extent.start as usize..extent.end as usize]
    }

    /// The control sequence with this name, or else the table slot and the tag that it
    /// would get.
    #[inline(always)]
    fn probe(&self, name: &[u8]) -> Result<Token, (usize, u32)> {
        let hash = xxh3_64(name);
        let tag = (hash >> 32) as u32 & !TOKEN_MASK;
        let mask = self.table.len() - 1;
        let mut slot = hash as usize & mask;

        loop {
            let entry = self.table[slot];
            if entry == VACANT {
                return Err((slot, tag));
            }
            let token = Token::from_index((entry & TOKEN_MASK) as usize);
            if entry & !TOKEN_MASK == tag && self.name(token) == name {
                return Ok(token);
            }
            slot = (slot + 1) & mask;
        }
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<Token> {
        match *name {
            [] => Some(Token::EMPTY_NAME),
            [code] => Some(Token::single(code)),
            _ => self.probe(name).ok(),
        }
    }

    /// Adds a name that [`Self::find`] does not find.
    pub(super) fn add(&mut self, name: &[u8]) -> Token {
        debug_assert!(self.find(name).is_none());
        if self.extents.len() * 2 >= self.table.len() {
            self.grow_table(4);
        }
        let token = self.hidden(name);
        self.enter(token);
        token
    }

    fn enter(&mut self, token: Token) {
        if let Err((slot, tag)) = self.probe(self.name(token)) {
            self.table[slot] = tag | token.index() as u32;
        }
    }

    /// Before a dump, so that not every document has to rebuild the table.
    pub fn make_room(&mut self) {
        if self.extents.len() * 3 >= self.table.len() {
            self.grow_table(2);
        }
    }

    #[cold]
    fn grow_table(&mut self, factor: usize) {
        let larger = vec![VACANT; self.table.len() * factor];
        for entry in std::mem::replace(&mut self.table, larger)
            .into_iter()
            .filter(|&entry| entry != VACANT)
        {
            self.enter(Token::from_index((entry & TOKEN_MASK) as usize));
        }
    }

    /// A control sequence that shows this name, but that no document can write.
    pub(super) fn hidden(&mut self, name: &[u8]) -> Token {
        let extent = self.store_text(name);
        self.extents.push(extent);
        Token::from_index(self.token_count() - 1)
    }

    /// Changes what a hidden control sequence shows. False if that is no change.
    pub(super) fn rename(&mut self, token: Token, name: &[u8]) -> bool {
        let is_new = self.name(token) != name;
        if is_new {
            self.extents[token.index() - Token::EMPTY_NAME.index()] = self.store_text(name);
        }
        is_new
    }

    fn store_text(&mut self, name: &[u8]) -> Extent {
        let start = self.text.len() as u32;
        self.text.extend_from_slice(name);
        Extent {
            start,
            end: self.text.len() as u32,
        }
    }

    /// Every control sequence of several characters that a document can write.
    pub fn visible(&self) -> impl Iterator<Item = Token> {
        self.table
            .iter()
            .filter(|&&entry| entry != VACANT)
            .map(|entry| Token::from_index((entry & TOKEN_MASK) as usize))
    }
}
