//! Boxes, rules and leaders.
//!
//! A box is a list with a size. Its glue keeps its natural value: the box only notes by what ratio
//! that stretches or shrinks, and the true places are worked out when the page is shipped. So a box
//! can be opened again, and its list is as it was.

use serde::{Deserialize, Serialize};

use super::list::copy_list;
use super::{Node, SourceMark};
use crate::base::arith::{Glue, Order, Scaled};

/// The way in which the items of a list follow each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    #[default]
    Horizontal,
    Vertical,
}

/// How far something reaches from its reference point: to the right, up and down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub width: Scaled,
    pub height: Scaled,
    pub depth: Scaled,
}

/// The default is an empty `\hbox`, which TeX calls `new_null_box`.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct BoxNode {
    /// Horizontal in an `\hbox`.
    pub axis: Axis,
    /// A displayed formula, which TeX--XeT never reverses. e-TeX calls this `dlist`.
    pub is_display: bool,
    /// A `\vbox` whose items are stacked from the bottom up, by `\XeTeXupwardsmode`.
    pub is_upwards: bool,
    /// Known to hold, at any depth, no whatsit, leaders or change of direction. Whoever
    /// adds one clears this.
    pub is_plain: bool,
    pub width: Scaled,
    /// Above the baseline.
    pub height: Scaled,
    /// Below the baseline.
    pub depth: Scaled,
    /// Down in a horizontal list, right in a vertical one.
    pub shift: Scaled,
    /// Where the box was finished.
    pub source: SourceMark,
    /// How many levels of lists are inside the box. Whatever walks a box recurses that
    /// deep.
    pub nesting: u32,
    /// How the glue of the list makes up the difference to its natural size.
    pub glue: GlueSetting,
    /// What the box holds.
    pub list: Vec<Node>,
}

impl Clone for BoxNode {
    fn clone(&self) -> Self {
        Self {
            list: copy_list(&self.list),
            ..*self
        }
    }
}

impl BoxNode {
    /// More than fit in TeX Live's memory, and few enough for the engine's stack.
    pub const MAX_NESTING: u32 = 600_000;

    pub fn size(&self) -> Size {
        Size {
            width: self.width,
            height: self.height,
            depth: self.depth,
        }
    }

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
    /// Only glue of this order gives.
    pub order: Order,
    /// By how many times its stretch or shrink. This is TeX's only float.
    pub ratio: f64,
}

impl GlueSetting {
    /// The stretch, or the negated shrink, of `glue`, if it is of the order that gives.
    #[inline]
    pub fn flexibility(&self, glue: &Glue) -> Option<Scaled> {
        match self.sign {
            GlueSign::Stretching if glue.stretch_order() == self.order => Some(glue.stretch),
            GlueSign::Shrinking if glue.shrink_order() == self.order => Some(-glue.shrink),
            _ => None,
        }
    }
}

/// A black rectangle. Any of its sizes may be [`Rule::RUNNING`].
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

    pub fn size(&self) -> Size {
        Size {
            width: self.width,
            height: self.height,
            depth: self.depth,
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

/// Glue that is filled with copies of a box, or with a rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leaders {
    /// Where the copies go.
    pub kind: LeaderKind,
    /// The space to fill.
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
    /// At its natural size.
    pub content: Box<BoxNode>,
    /// The columns that a cell covers beyond its first. TeX calls this `span_count`.
    pub extra_columns: usize,
    /// What the cell's glue can give, once its column's width is known.
    pub stretch: Flexibility,
    pub shrink: Flexibility,
}
