//! TeX--XeT: text that runs from right to left.
//!
//! Lists always stay in the order of reading. A pair of math nodes marks a *segment*, and the pairs
//! nest. Only when a line is shipped out, or measured for a display, is each segment whose
//! direction differs from that around it turned round. Formulas are segments too, and always run
//! from left to right.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextDirection {
    LeftToRight,
    RightToLeft,
}

impl TextDirection {
    pub fn is_reversed(self) -> bool {
        self == Self::RightToLeft
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::LeftToRight => Self::RightToLeft,
            Self::RightToLeft => Self::LeftToRight,
        }
    }
}

/// What a pair of math nodes encloses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Segment {
    /// `\mathon` and `\mathoff`.
    Formula,
    /// `\beginM` and `\endM`, which TeX--XeT puts where a line break cuts a formula.
    CutFormula,
    /// `\beginL` and `\endL`.
    LeftToRight,
    /// `\beginR` and `\endR`.
    RightToLeft,
}

impl Segment {
    pub fn is_formula(self) -> bool {
        matches!(self, Self::Formula | Self::CutFormula)
    }

    pub fn direction(self) -> TextDirection {
        match self {
            Self::RightToLeft => TextDirection::RightToLeft,
            _ => TextDirection::LeftToRight,
        }
    }

    /// Either kind of end closes either kind of formula. e-TeX calls this `end_LR_type`.
    pub fn class(self) -> Self {
        if self.is_formula() {
            Self::CutFormula
        } else {
            self
        }
    }
}

/// One end of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MathEdge {
    /// What it encloses.
    pub segment: Segment,
    /// False at the beginning.
    pub ends: bool,
}

impl MathEdge {
    pub const fn begin(segment: Segment) -> Self {
        Self {
            segment,
            ends: false,
        }
    }

    pub const fn end(segment: Segment) -> Self {
        Self {
            segment,
            ends: true,
        }
    }

    /// Opens or closes a segment on a stack of open ones. False for an end that does not
    /// match the innermost.
    pub fn track(self, open: &mut Vec<Segment>) -> bool {
        if self.ends {
            return open
                .pop_if(|innermost| *innermost == self.segment.class())
                .is_some();
        }
        open.push(self.segment.class());
        true
    }
}

/// What becomes of a math node inside a segment that is turned round.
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

/// Follows the math nodes of a segment while that is turned round.
#[derive(Clone, Copy, Debug)]
pub struct Reversal {
    direction: TextDirection,
    /// The open segments inside this one: first those of its own direction, and then all
    /// from the first of the other.
    alike: usize,
    nested: usize,
}

impl Reversal {
    /// For a segment that has just opened, or a whole list, that runs in `direction`.
    pub fn new(direction: TextDirection) -> Self {
        Self {
            direction,
            alike: 0,
            nested: 0,
        }
    }

    pub fn pass(&mut self, edge: MathEdge, open: &mut Vec<Segment>) -> Turn {
        if !edge.track(open) {
            return Turn::Unmatched;
        }

        let is_nested =
            self.nested > 0 || (!edge.ends && edge.segment.direction() != self.direction);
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
