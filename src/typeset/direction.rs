//! TeX--XeT: what becomes of the math nodes inside a segment that is turned round.

use super::{MathEdge, Segment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It belongs to an inner segment of the other direction, and is now that segment's
    /// other end.
    Stays(MathEdge),
    /// It changes no direction, so only its width is left.
    Vanishes,
    /// An end without a beginning. Only its width is left.
    Unmatched,
    /// The end of the segment that is being turned.
    Finishes,
}

#[derive(Clone, Copy, Debug)]
pub struct Reversal {
    is_reversed: bool,
    /// The open segments inside this one: first those of its own direction, and then all
    /// from the first of the other.
    alike: usize,
    nested: usize,
}

impl Reversal {
    /// `is_reversed` is true for right-to-left text.
    pub fn new(is_reversed: bool) -> Self {
        Self {
            is_reversed,
            alike: 0,
            nested: 0,
        }
    }

    pub fn pass(&mut self, edge: MathEdge, open: &mut Vec<Segment>) -> Turn {
        if !edge.track(open) {
            return Turn::Unmatched;
        }

        let is_nested =
            self.nested > 0 || (!edge.ends && edge.segment.is_reversed() != self.is_reversed);
        let count = if is_nested {
            &mut self.nested
        } else {
            &mut self.alike
        };
        let Some(new_count) = count.checked_add_signed(if edge.ends { -1 } else { 1 }) else {
            return Turn::Finishes;
        };

        *count = new_count;
        if is_nested {
            Turn::Stays(MathEdge {
                ends: !edge.ends,
                ..edge
            })
        } else {
            Turn::Vanishes
        }
    }
}
