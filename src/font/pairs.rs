//! A font's ligature and kern programs, turned into a table.

use super::Metrics;
use crate::arith::Scaled;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LigKern {
    Kern(Scaled),
    /// How the pair changes, and the character that comes in.
    Ligature(LigatureRule, u8),
}

/// One of `=:`, `=:|`, `|=:`, `|=:|` and their forms with `>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LigatureRule(u8);

/// What becomes of the pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replace {
    /// `=:`
    Both,
    /// `=:|` and `=:|>`
    Left,
    /// `|=:` and `|=:>`
    Right,
    /// `|=:|`: the new character goes between the two.
    Neither,
    /// `|=:|>` and `|=:|>>`: likewise, and the left one is finished.
    NeitherAndAdvance,
}

impl LigatureRule {
    pub fn replaces(self) -> Replace {
        match self.0 {
            1 | 5 => Replace::Left,
            2 | 6 => Replace::Right,
            3 => Replace::Neither,
            7 | 11 => Replace::NeitherAndAdvance,
            _ => Replace::Both,
        }
    }

    /// Whether the character that is then left of the cursor is finished.
    pub fn finishes_left(self) -> bool {
        self.0 > 4 && self.0 != 7
    }

    /// Whether a formula looks at the same place again.
    pub fn repeats_in_math(self) -> bool {
        self.0 <= 3
    }
}

/// Which of 64 right-hand characters have an entry, and where the first of those entries is.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    present: u64,
    first: u32,
}

/// A bit for each pair, so that the usual answer, "nothing", costs one load.
#[derive(Clone, Debug)]
pub struct PairTable {
    /// One row for each left character, then one for the start of a word.
    rows: Box<[[Block; 4]; 257]>,
    entries: Vec<LigKern>,
}

impl PairTable {
    #[cold]
    pub(super) fn new(metrics: &Metrics) -> Self {
        let mut table = Self { rows: Box::new([[Block::default(); 4]; 257]), entries: Vec::new() };
        let mut found = [LigKern::Kern(Scaled::ZERO); 256];
        for (left, row) in table.rows.iter_mut().enumerate() {
            for step in metrics.instructions(u8::try_from(left).ok()) {
                let right = usize::from(step.next_char);
                let (block, bit) = (&mut row[right / 64], 1 << (right % 64));
                if block.present & bit == 0 {
                    block.present |= bit;
                    found[right] = match step.kern_index() {
                        Some(index) => LigKern::Kern(metrics.kerns[index]),
                        None => LigKern::Ligature(LigatureRule(step.operation), step.remainder),
                    };
                }
            }
            for (block, found) in row.iter_mut().zip(found.chunks(64)) {
                block.first = table.entries.len() as u32;
                let mut rest = block.present;
                while rest != 0 {
                    table.entries.push(found[rest.trailing_zeros() as usize]);
                    rest &= rest - 1;
                }
            }
        }
        table
    }

    #[inline]
    pub fn get(&self, left: Option<u8>, right: u8) -> Option<LigKern> {
        let block = &self.rows[left.map_or(256, usize::from)][usize::from(right / 64)];
        // The characters after `right` leave at the top.
        let up_to_right = block.present << (63 - right % 64);
        if up_to_right.cast_signed() >= 0 {
            return None;
        }
        std::hint::cold_path();
        Some(self.entries[(block.first + up_to_right.count_ones() - 1) as usize])
    }
}
