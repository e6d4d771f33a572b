//! What a ligature node remembers, and a ligature while it is being made.
//!
//! A ligature keeps the characters that it stands for, because hyphenation must be able to take it
//! apart again. Both the main loop and hyphenation run a font's ligature program, each with a
//! cursor between two characters.

use serde::{Deserialize, Serialize};

use super::{Glyph, Node};

/// No font takes this many ligature steps at one place, unless it would go on for ever.
pub(super) const MAX_LIGATURE_STEPS: u32 = 1 << 20;

/// Which ends of a word took part in a ligature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Boundaries {
    pub left: bool,
    pub right: bool,
}

/// The characters that a ligature stands for. Real fonts never need the heap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Letters {
    Few(u8, [u8; 7]),
    Many(Box<Box<[u8]>>),
}

impl Letters {
    /// The codes of a run of character nodes.
    pub fn of(nodes: &[Node]) -> Self {
        let codes = nodes.iter().filter_map(Node::glyph).map(|glyph| glyph.code);
        let mut few = [0; 7];
        if nodes.len() > few.len() {
            return Self::Many(Box::new(codes.collect()));
        }
        few.iter_mut()
            .zip(codes)
            .for_each(|(place, code)| *place = code);
        Self::Few(nodes.len() as u8, few)
    }

    pub fn codes(&self) -> &[u8] {
        match self {
            Self::Few(count, codes) => codes.get(..usize::from(*count)).unwrap_or(codes),
            Self::Many(codes) => codes,
        }
    }
}

/// Whether a word's right boundary can have taken part in the ligature that is being finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finishing {
    /// The font's program has moved on over it, with more to come.
    InMidstep,
    /// Nothing more applies to it.
    ForGood,
}

/// A character that a ligature has put right of the cursor. TeX calls this a `lig_item`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inserted {
    pub code: u8,
    /// The character of the input that it took the place of.
    pub replaces: Option<u8>,
}

/// What both this module and hyphenation know of the ligature left of the cursor.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PendingLigature {
    /// False if that is a plain character.
    pub present: bool,
    /// Where its characters start in the list. TeX calls the node before that `cur_q`.
    pub start: usize,
    /// Whether the word's left boundary took part in it.
    pub hit_left: bool,
    /// Whether the right one did.
    pub hit_right: bool,
}

impl PendingLigature {
    /// Takes the ligature's characters off the list, and gives its node. TeX calls this
    /// `pack_lig`.
    pub fn pack(&mut self, glyph: Glyph, at_end: bool, list: &mut Vec<Node>) -> Node {
        let boundaries = Boundaries {
            left: self.hit_left,
            right: self.hit_right && at_end,
        };
        let original = Letters::of(list.get(self.start..).unwrap_or_default());
        list.truncate(self.start);
        *self = Self {
            present: false,
            hit_left: false,
            hit_right: self.hit_right && !at_end,
            ..*self
        };

        Node::Ligature {
            boundaries,
            glyph,
            original,
        }
    }
}
