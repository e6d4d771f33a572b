//! A font's ligature and kern programs, turned into a table.

use super::metrics::{Instruction, Metrics};
use crate::base::arith::Scaled;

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

/// For each character on the right, one more than the number of its instruction, or zero.
type Row = [u16; 256];

/// The usual answer, "nothing", costs two loads.
#[derive(Clone, Debug)]
pub struct PairTable {
    /// For each left character, then for the start of a word. Those without a program
    /// share the first row.
    row_of: [u16; 257],
    rows: Vec<Row>,
    /// What each instruction does.
    actions: Vec<Option<LigKern>>,
}

impl PairTable {
    #[cold]
    pub(super) fn new(metrics: &Metrics) -> Self {
        let action = |step: &Instruction| match step.kern_index() {
            Some(index) => metrics.kerns.get(index).copied().map(LigKern::Kern),
            None => Some(LigKern::Ligature(
                LigatureRule(step.operation),
                step.remainder,
            )),
        };

        let actions = [None]
            .into_iter()
            .chain(metrics.program.iter().map(action))
            .collect();
        let mut row_of = [0; 257];
        let mut starts = Vec::new();

        for (left, row) in row_of.iter_mut().enumerate() {
            let Some(start) = metrics.program_start(u8::try_from(left).ok()) else {
                continue;
            };
            let known = starts.iter().position(|&known| known == start);
            starts.extend(known.is_none().then_some(start));
            *row = known.map_or(starts.len(), |index| index + 1) as u16;
        }

        let mut rows = vec![[0; 256]; starts.len() + 1];
        for (row, start) in rows[1..].iter_mut().zip(starts) {
            for number in metrics.steps_from(Some(start)) {
                let cell = &mut row[usize::from(metrics.program[number].next_char)];
                if *cell == 0 {
                    *cell = number as u16 + 1;
                }
            }
        }

        Self {
            row_of,
            rows,
            actions,
        }
    }

    #[inline]
    pub fn get(&self, left: Option<u8>, right: u8) -> Option<LigKern> {
        let row = &self.rows[usize::from(self.row_of[left.map_or(256, usize::from)])];
        match row[usize::from(right)] {
            0 => None,
            number => {
                std::hint::cold_path();
                self.actions[usize::from(number)]
            }
        }
    }
}
