//! Boxes, rules and leaders.

use serde::{Deserialize, Serialize};

use super::node::{Node, SourceMark};
use crate::base::arith::{Glue, Order, Scaled};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    #[default]
    Horizontal,
    Vertical,
}

/// The default is an empty `\hbox`, which TeX calls `new_null_box`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BoxNode {
    pub axis: Axis,
    /// A displayed formula, which TeX--XeT never reverses. e-TeX calls this `dlist`.
    pub is_display: bool,
    /// Known to hold, at any depth, no whatsit, leaders or change of direction. Whoever
    /// adds one clears this.
    pub is_plain: bool,
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
    /// Down in a horizontal list, right in a vertical one.
    pub shift: Scaled,
    pub source: SourceMark,
    /// How many levels of lists are inside the box. Whatever walks a box recurses that
    /// deep.
    pub nesting: u32,
    pub glue: GlueSetting,
    pub list: Vec<Node>,
}

impl BoxNode {
    /// More than fit in TeX Live's memory, and few enough for the engine's stack.
    pub const MAX_NESTING: u32 = 600_000;

    pub fn is_vertical(&self) -> bool {
        self.axis == Axis::Vertical
    }

    /// An empty `\hbox`, such as a paragraph's indentation.
    pub fn with_width(width: Scaled) -> Box<Self> {
        Box::new(Self {
            width,
            ..Self::default()
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum GlueSign {
    #[default]
    Natural,
    Stretching,
    Shrinking,
}

/// How far a box's glue is from its natural size.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct GlueSetting {
    pub sign: GlueSign,
    pub order: Order,
    pub ratio: f64,
}

impl GlueSetting {
    /// The stretch, or the negated shrink, of `glue`, if it is of the order that gives.
    #[inline]
    pub fn flexibility(&self, glue: &Glue) -> Option<Scaled> {
        match self.sign {
            GlueSign::Stretching if glue.stretch_order == self.order => Some(glue.stretch),
            GlueSign::Shrinking if glue.shrink_order == self.order => Some(-glue.shrink),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rule {
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
    pub source: SourceMark,
}

impl Rule {
    /// A dimension that reaches as far as the enclosing box. TeX calls this `null_flag`.
    pub const RUNNING: Scaled = Scaled(-(1 << 30));

    pub fn new(width: Scaled, height: Scaled, depth: Scaled) -> Self {
        Self {
            width,
            height,
            depth,
            source: SourceMark::NONE,
        }
    }

    /// `dimension`, or `enclosing` if it is running.
    pub fn resolve(dimension: Scaled, enclosing: Scaled) -> Scaled {
        if dimension == Self::RUNNING {
            enclosing
        } else {
            dimension
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LeaderKind {
    /// `\leaders`
    Aligned,
    /// `\cleaders`
    Centered,
    /// `\xleaders`
    Expanded,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leaders {
    pub kind: LeaderKind,
    pub spec: Glue,
    pub source: SourceMark,
    /// A box or a rule.
    pub filler: Node,
}

/// How much the glue of a list can stretch or shrink: the total of its highest order.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Flexibility {
    pub amount: Scaled,
    pub order: Order,
}

/// A cell or row of an alignment at its natural size.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct UnsetBox {
    pub content: Box<BoxNode>,
    /// The columns that a cell covers beyond its first. TeX calls this `span_count`.
    pub extra_columns: usize,
    pub stretch: Flexibility,
    pub shrink: Flexibility,
}
