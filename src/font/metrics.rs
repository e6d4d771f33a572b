//! The sizes of a font's characters, and how the characters combine.

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

use super::pairs::{LigKern, PairTable};
use crate::base::arith::Scaled;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CharSize {
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
    pub italic: Scaled,
}

/// What else the font says about a character. TeX calls this its `char_tag`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tag {
    #[default]
    None,
    /// Where its ligature and kern program starts.
    Program(u8),
    /// The next larger variant.
    Larger(u8),
    Extensible(ExtensibleRecipe),
}

/// The pieces of a delimiter of any size. Zero means no such piece, except for
/// `repeated`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExtensibleRecipe {
    pub top: u8,
    pub middle: u8,
    pub bottom: u8,
    pub repeated: u8,
}

/// One step of a ligature and kern program.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub skip: u8,
    pub next_char: u8,
    pub operation: u8,
    pub remainder: u8,
}

impl Instruction {
    pub const STOP: u8 = 128;
    pub const KERN: u8 = 128;

    /// The last two bytes as one number: the real start of a program, or `KERN` · 256
    /// plus a kern's index.
    pub fn address(self) -> usize {
        usize::from(u16::from_be_bytes([self.operation, self.remainder]))
    }

    pub fn kern_index(self) -> Option<usize> {
        self.address().checked_sub(usize::from(Self::KERN) << 8)
    }
}

/// A TFM file at one size. Every code can be looked up; one that the font lacks has no
/// size.
#[derive(Clone, Debug)]
pub struct Metrics {
    pub(super) sizes: [CharSize; 256],
    pub(super) present: [bool; 256],
    pub(super) tags: [Tag; 256],
    /// The codes that the file has room for. TeX calls its ends `font_bc` and `font_ec`.
    pub(super) codes: std::ops::Range<usize>,
    pub(super) program: Vec<Instruction>,
    pub(super) kerns: Vec<Scaled>,
    pub(super) right_boundary: Option<u8>,
    pub(super) left_boundary_start: Option<usize>,
    pub(super) pairs: OnceCell<PairTable>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            sizes: [CharSize::default(); 256],
            present: [false; 256],
            tags: [Tag::None; 256],
            codes: 1..1,
            program: Vec::new(),
            kerns: Vec::new(),
            right_boundary: None,
            left_boundary_start: None,
            pairs: OnceCell::new(),
        }
    }
}

impl Metrics {
    /// TeX calls this `char_exists`.
    #[inline]
    pub fn has(&self, code: u8) -> bool {
        self.present[usize::from(code)]
    }

    /// Whether `code` lies between the font's first and last character.
    pub fn spans(&self, code: u8) -> bool {
        self.codes.contains(&usize::from(code))
    }

    #[inline]
    pub fn size(&self, code: u8) -> &CharSize {
        &self.sizes[usize::from(code)]
    }

    #[inline]
    pub fn width(&self, code: u8) -> Scaled {
        self.size(code).width
    }

    pub fn tag(&self, code: u8) -> Tag {
        self.tags[usize::from(code)]
    }

    /// The code that stands for the end of a word. TeX calls this `font_bchar`.
    #[inline]
    pub fn right_boundary(&self) -> Option<u8> {
        self.right_boundary
    }

    /// Whether the start of a word has a program. TeX tests `bchar_label`.
    #[inline]
    pub fn has_left_boundary(&self) -> bool {
        self.left_boundary_start.is_some()
    }

    /// Whether anything can happen after `left`.
    pub fn has_program(&self, left: Option<u8>) -> bool {
        left.map_or(self.has_left_boundary(), |code| {
            matches!(self.tag(code), Tag::Program(_))
        })
    }

    /// What happens between two characters. `None` on the left is the start of a word.
    #[inline]
    pub fn between(&self, left: Option<u8>, right: u8) -> Option<LigKern> {
        self.pairs().get(left, right)
    }

    /// The table behind [`Self::between`], for a loop to hold on to.
    #[inline]
    pub fn pairs(&self) -> &PairTable {
        self.pairs.get_or_init(|| PairTable::new(self))
    }

    /// The first kern for a pair, even if a ligature hides it. pdfTeX calls this
    /// `get_kern`.
    pub fn kern(&self, left: u8, right: u8) -> Scaled {
        match self.between(Some(left), right) {
            None => Scaled::ZERO,
            Some(LigKern::Kern(width)) => width,
            Some(LigKern::Ligature(..)) => self
                .steps_from(self.program_start(Some(left)))
                .map(|number| self.program[number])
                .filter(|step| step.next_char == right)
                .find_map(Instruction::kern_index)
                .map_or(Scaled::ZERO, |index| self.kerns[index]),
        }
    }

    /// Where the program starts for the pairs that start with `left`.
    pub(super) fn program_start(&self, left: Option<u8>) -> Option<usize> {
        match left.map(|code| self.tag(code)) {
            None => self.left_boundary_start,
            Some(Tag::Program(start)) => {
                let first = self.program[usize::from(start)];
                Some(if first.skip > Instruction::STOP {
                    first.address()
                } else {
                    start.into()
                })
            }
            Some(_) => None,
        }
    }

    /// The numbers of a program's instructions, in order.
    pub(super) fn steps_from(&self, start: Option<usize>) -> impl Iterator<Item = usize> {
        let next = |&at: &usize| {
            let skip = self.program[at].skip;
            (skip < Instruction::STOP).then(|| at + usize::from(skip) + 1)
        };
        std::iter::successors(start, next).filter(|&at| self.program[at].skip <= Instruction::STOP)
    }
}
