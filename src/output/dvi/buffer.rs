//! The bytes of a DVI file, and its moves.
//!
//! A move that repeats an earlier one takes one byte, through the registers `w` and `x`,
//! or `y` and `z`. TeX goes back and makes the earlier move set a register, but only
//! while that is still in its output buffer. So although a whole page is kept here, the
//! size of TeX's buffer shows in the file.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::base::arith::Scaled;
use crate::typeset::Axis;

const PUSH: u8 = 141;
const POP: u8 = 142;
const RIGHT_1: u8 = 143;
const DOWN_1: u8 = 157;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum MoveRegister {
    First,
    Second,
}

impl MoveRegister {
    /// From a plain move to one that also sets the register. One less, from the one-byte
    /// form, is a use of it.
    fn opcode_offset(self) -> u8 {
        if self == Self::First { 5 } else { 10 }
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Move {
    distance: Scaled,
    location: u32,
    /// The bit of the register that holds the distance after this move, if one does.
    holds: u8,
    /// The bits of the registers that it could still be made to set.
    could_set: u8,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct DviBuffer {
    bytes: Vec<u8>,
    written: usize,
    tex_buffer_size: usize,
    /// The greatest length that the file had before a `push` was taken back.
    high_water: usize,
    /// For each axis, the moves in the boxes that are open.
    moves: [Vec<Move>; 2],
}

impl DviBuffer {
    pub fn new(tex_buffer_size: usize) -> Self {
        Self {
            bytes: Vec::new(),
            written: 0,
            tex_buffer_size: tex_buffer_size.max(8),
            high_water: 0,
            moves: Default::default(),
        }
    }

    /// The length of the file so far.
    pub fn location(&self) -> usize {
        self.written + self.bytes.len()
    }

    #[inline]
    pub fn byte(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub fn two(&mut self, number: u16) {
        self.extend(&number.to_be_bytes());
    }

    pub fn four(&mut self, number: i32) {
        self.extend(&number.to_be_bytes());
    }

    /// Only between pages.
    pub fn write_to(&mut self, sink: &mut impl Write) -> io::Result<()> {
        self.written += self.bytes.len();
        let result = sink.write_all(&self.bytes);
        self.bytes.clear();
        result
    }

    pub fn push(&mut self) {
        self.byte(PUSH);
    }

    /// Ends the group that started at `start`. An empty one vanishes, unless TeX's buffer
    /// has just wrapped round.
    pub fn pop(&mut self, start: usize) {
        if start == self.location() && !start.is_multiple_of(self.tex_buffer_size) {
            self.high_water = self.high_water.max(start);
            self.bytes.pop();
        } else {
            self.byte(POP);
        }
    }

    /// A `pop` restores the registers. TeX calls this `prune_movements`.
    pub fn forget_moves_from(&mut self, start: usize) {
        for moves in &mut self.moves {
            moves.truncate(
                moves
                    .iter()
                    .rposition(|earlier| (earlier.location as usize) < start)
                    .map_or(0, |last| last + 1),
            );
        }
    }

    /// TeX's buffer is written out half by half, and holds between one and two halves.
    /// TeX compares with `dvi_gone`.
    #[inline]
    fn has_left_tex_buffer(&self, location: usize) -> bool {
        let half = self.tex_buffer_size / 2;
        let length = self.location().max(self.high_water);
        location + half < length && location < (length / half - 1) * half
    }

    #[inline(never)]
    pub fn move_right(&mut self, distance: Scaled) {
        self.move_by(Axis::Horizontal, distance);
    }

    #[inline(never)]
    pub fn move_down(&mut self, distance: Scaled) {
        self.move_by(Axis::Vertical, distance);
    }

    /// TeX calls this `movement`.
    #[inline(always)]
    fn move_by(&mut self, axis: Axis, distance: Scaled) {
        let plain = if axis == Axis::Horizontal {
            RIGHT_1
        } else {
            DOWN_1
        };

        // A move like the last changes nothing for those to come.
        if let Some(&Move {
            holds: holds @ 1.., ..
        }) = self.moves[axis as usize]
            .last()
            .filter(|last| last.distance == distance)
        {
            let register = if holds == MoveRegister::First.bit() {
                MoveRegister::First
            } else {
                MoveRegister::Second
            };
            return self.byte(plain + register.opcode_offset() - 1);
        }

        let location = self.location() as u32;
        let (holds, could_set) = if let Some(register) = self.register_for(axis, distance) {
            self.byte(plain + register.opcode_offset() - 1);
            (register.bit(), 0)
        } else {
            // TeX takes the size from the absolute value, so −128 gets two bytes.
            let size = ((distance.0.unsigned_abs() | 1).ilog2().min(30) + 9) as usize / 8;
            let [a, b, c, d] = (distance.0 << (32 - 8 * size)).to_be_bytes();
            self.extend(&[plain + size as u8 - 1, a, b, c, d]);
            self.bytes.truncate(self.bytes.len() + size - 4);
            (0, MoveRegister::First.bit() | MoveRegister::Second.bit())
        };

        self.moves[axis as usize].push(Move {
            distance,
            location,
            holds,
            could_set,
        });
    }

    /// A register that holds `distance`, if need be by changing an earlier move.
    #[inline(always)]
    fn register_for(&mut self, axis: Axis, distance: Scaled) -> Option<MoveRegister> {
        let moves = &self.moves[axis as usize];
        let mut free = MoveRegister::First.bit() | MoveRegister::Second.bit();
        let usable = |earlier: &Move, free: u8| (earlier.holds | earlier.could_set) & free;
        let index = moves.iter().rposition(|earlier| {
            if earlier.distance == distance {
                return usable(earlier, free) != 0;
            }
            free &= !earlier.holds;
            free == 0
        });

        let index = index.filter(|_| free != 0)?;
        let usable = usable(&moves[index], free);
        let register = if usable & MoveRegister::First.bit() != 0 {
            MoveRegister::First
        } else {
            MoveRegister::Second
        };

        if moves[index].holds == 0 {
            let location = moves[index].location as usize;
            if self.has_left_tex_buffer(location) {
                return None;
            }
            self.bytes[location - self.written] += register.opcode_offset();
        }

        let (earlier, later) = self.moves[axis as usize][index..].split_first_mut()?;
        earlier.holds = register.bit();
        earlier.could_set = 0;
        later
            .iter_mut()
            .for_each(|between| between.could_set &= !register.bit());
        Some(register)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moves_down(buffer_size: usize, distances: &[i32]) -> Vec<u8> {
        let mut buffer = DviBuffer::new(buffer_size);
        distances
            .iter()
            .for_each(|&distance| buffer.move_by(Axis::Vertical, Scaled(distance)));
        buffer.bytes
    }

    #[test]
    fn repeated_moves_use_both_registers() {
        // z1 3, y1 1, down1 4, y0, z0
        assert_eq!(
            moves_down(800, &[3, 1, 4, 1, 3]),
            [167, 3, 162, 1, 157, 4, 161, 166]
        );
    }

    #[test]
    fn a_move_that_has_left_the_buffer_stays_as_it_is() {
        assert_eq!(
            moves_down(8, &[1, 2, 3, 4, 1]),
            [157, 1, 157, 2, 157, 3, 157, 4, 157, 1]
        );
    }
}
