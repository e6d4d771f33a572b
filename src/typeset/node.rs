//! The items of horizontal, vertical and math lists.
//!
//! A list is a `Vec<Node>`, and a node takes 24 bytes. The common ones (characters, kerns, glue,
//! penalties) own nothing and carry their own sizes, so measuring a line is a walk along one array
//! that never visits a font. Anything larger lies behind a pointer. A list owns its nodes: nothing
//! is shared but token lists, which never change.

use serde::{Deserialize, Serialize};

use super::boxes::{BoxNode, Leaders, Rule, Size, UnsetBox};
use super::direction::MathEdge;
use super::ligature::{Boundaries, Letters};
use super::math::noad::{Delimiter, Fence, Fraction, MathStyle, Noad};
use super::native::{NativeGlyph, NativeWord};
use super::source_mark::SourceMark;
use super::whatsit::Whatsit;
use crate::base::arith::{Glue, Scaled};
use crate::base::parameters::GlueParam;
use crate::base::token::TokenList;
use crate::font::{CharSize, FontId, Fonts, Metrics};

/// A penalty that forbids a break. TeX calls this `inf_penalty`.
pub const NO_BREAK: i32 = 10_000;
/// A penalty that forces a break. TeX calls this `eject_penalty`.
pub const FORCED_BREAK: i32 = -NO_BREAK;

/// The fields of each variant are in the order that packs them behind the tag.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[repr(u8)]
pub enum Node {
    /// With its size, so that no later pass over the list needs the font.
    Char(Glyph, CharSize),
    Kern {
        kind: KernKind,
        source: SourceMark,
        width: Scaled,
    },
    Glue {
        kind: GlueKind,
        source: SourceMark,
        spec: Glue,
    },
    Penalty(i32),
    Rule(Rule),
    /// The start or end of a formula, or of text with its own direction.
    Math {
        edge: MathEdge,
        source: SourceMark,
        width: Scaled,
    },
    /// Lets the character beside it hang into the margin.
    MarginKern {
        side: Side,
        /// For font expansion, which changes how far it hangs. A native word has none.
        glyph: Option<Glyph>,
        width: Scaled,
    },
    Style(MathStyle),
    /// `\left`, `\middle` or `\right`.
    Fence(Fence, Delimiter),
    NativeGlyph(NativeGlyph),
    NativeWord(NativeWord),
    Ligature {
        boundaries: Boundaries,
        glyph: Glyph,
        original: Letters,
    },
    Box(Box<BoxNode>),
    Leaders(Box<Leaders>),
    Discretionary(Box<Discretionary>),
    Whatsit(Whatsit),
    Mark {
        class: u16,
        text: TokenList,
    },
    Insertion(Box<Insertion>),
    /// `\vadjust`
    Adjustment(Box<Adjustment>),
    /// A cell or row of an alignment that is not finished.
    Unset(Box<UnsetBox>),
    Noad(Box<Noad>),
    Fraction(Box<Fraction>),
    /// `\mathchoice`: the lists for display, text, script and scriptscript style.
    Choice(Box<[Vec<Node>; 4]>),
}

const _: () = assert!(size_of::<Node>() == 24);

impl Node {
    /// `metrics` are those of the glyph's font.
    #[inline(always)]
    pub fn character(glyph: Glyph, metrics: &Metrics) -> Self {
        // Copied as a whole, the size would take a slow way through the stack.
        let &CharSize {
            width,
            height,
            depth,
            italic,
        } = metrics.size(glyph.code);
        Self::Char(
            glyph,
            CharSize {
                width,
                height,
                depth,
                italic,
            },
        )
    }

    #[inline(always)]
    pub fn kern(kind: KernKind, width: Scaled) -> Self {
        Self::Kern {
            kind,
            source: SourceMark::NONE,
            width,
        }
    }

    /// TeX calls this `new_glue`.
    pub fn glue(spec: Glue) -> Self {
        Self::Glue {
            kind: GlueKind::Plain,
            source: SourceMark::NONE,
            spec,
        }
    }

    /// TeX calls this `new_param_glue`.
    pub fn parameter_glue(parameter: GlueParam, spec: Glue) -> Self {
        Self::Glue {
            kind: GlueKind::Parameter(parameter),
            source: SourceMark::NONE,
            spec,
        }
    }

    /// TeX calls this `new_math`.
    pub fn math(edge: MathEdge, width: Scaled) -> Self {
        Self::Math {
            edge,
            source: SourceMark::NONE,
            width,
        }
    }

    /// The same node, known to come from `place`. Only boxes, rules, glue, kerns and math
    /// nodes keep it.
    #[inline(always)]
    pub fn at(mut self, place: SourceMark) -> Self {
        match &mut self {
            Self::Kern { source, .. } | Self::Glue { source, .. } | Self::Math { source, .. } => {
                *source = place
            }
            Self::Rule(rule) => rule.source = place,
            Self::Box(content) => content.source = place,
            Self::Leaders(leaders) => leaders.source = place,
            _ => {}
        }
        self
    }

    /// Gives `place` to glue, a kern or a math node that has none.
    #[inline]
    pub fn settle_at(&mut self, place: SourceMark) {
        if let Self::Kern { source, .. } | Self::Glue { source, .. } | Self::Math { source, .. } =
            self
            && *source == SourceMark::NONE
        {
            *source = place;
        }
    }

    /// The character that a character or ligature node sets.
    #[inline]
    pub fn glyph(&self) -> Option<Glyph> {
        match self {
            Self::Char(glyph, _) | Self::Ligature { glyph, .. } => Some(*glyph),
            _ => None,
        }
    }

    /// The glue of what TeX takes for a glue node, leaders included.
    #[inline]
    pub fn glue_spec(&self) -> Option<&Glue> {
        match self {
            Self::Glue { spec, .. } => Some(spec),
            Self::Leaders(leaders) => Some(&leaders.spec),
            _ => None,
        }
    }

    #[inline]
    pub fn glue_spec_mut(&mut self) -> Option<&mut Glue> {
        match self {
            Self::Glue { spec, .. } => Some(spec),
            Self::Leaders(leaders) => Some(&mut leaders.spec),
            _ => None,
        }
    }

    /// True of the commonest nodes, which one test tells from the rest.
    #[inline(always)]
    pub fn owns_nothing(&self) -> bool {
        matches!(
            self,
            Self::Char(..) | Self::Kern { .. } | Self::Glue { .. } | Self::Penalty(_)
        )
    }

    /// True of leaders too.
    #[inline]
    pub fn is_glue(&self) -> bool {
        matches!(self, Self::Glue { .. } | Self::Leaders(_))
    }

    /// Whether glue after this node is a place to break. TeX calls this `precedes_break`,
    /// or `non_discardable`.
    #[inline]
    pub fn precedes_break(&self) -> bool {
        !self.is_glue()
            && !matches!(
                self,
                Self::Math { .. } | Self::Kern { .. } | Self::Penalty(_) | Self::MarginKern { .. }
            )
    }

    /// The size of anything like a box. A running dimension is so negative that no maximum sees it.
    #[inline]
    pub fn size(&self) -> Option<Size> {
        match self {
            Self::Box(content) => Some(content.size()),
            Self::Unset(unset) => Some(unset.content.size()),
            Self::Rule(rule) => Some(rule.size()),
            Self::Whatsit(whatsit) => whatsit.size(),
            _ => None,
        }
    }

    /// The width of anything that has ink or is like a box, and zero for the rest.
    #[inline]
    pub fn solid_width(&self, fonts: &Fonts) -> Scaled {
        match self {
            Self::Char(_, size) => size.width,
            Self::Ligature { glyph, .. } => fonts.metrics(glyph.font).width(glyph.code),
            Self::NativeWord(word) => word.width,
            Self::NativeGlyph(glyph) => glyph.size.width,
            _ => self.size().unwrap_or_default().width,
        }
    }

    /// Whether it may be part of a discretionary's texts.
    pub fn is_discretionary_material(&self) -> bool {
        matches!(
            self,
            Self::Char(..)
                | Self::Ligature { .. }
                | Self::NativeWord(_)
                | Self::NativeGlyph(_)
                | Self::Kern { .. }
                | Self::Box(_)
                | Self::Rule(_)
        )
    }

    /// How many levels of lists are inside the node.
    #[inline]
    pub fn nesting(&self) -> u32 {
        match self {
            Self::Box(content) => content.nesting,
            Self::Unset(unset) => unset.content.nesting,
            Self::Leaders(leaders) => {
                if let Self::Box(filler) = &leaders.filler {
                    filler.nesting + 1
                } else {
                    1
                }
            }
            Self::Insertion(insertion) => insertion.nesting,
            Self::Adjustment(adjustment) => adjustment.nesting,
            Self::Discretionary(discretionary) => discretionary.nesting,
            _ => 0,
        }
    }

    /// That of a node that holds `list`.
    pub fn nesting_around(list: &[Self]) -> u32 {
        list.iter().map(Self::nesting).max().unwrap_or(0) + 1
    }

    /// `\lastnodetype`
    pub fn type_code(&self) -> i32 {
        match self {
            Self::Char(..) => 0,
            Self::Box(content) => 1 + i32::from(content.is_vertical()),
            Self::Rule(_) => 3,
            Self::Insertion(_) => 4,
            Self::Mark { .. } => 5,
            Self::Adjustment(_) => 6,
            Self::Ligature { .. } => 7,
            Self::Discretionary(_) => 8,
            Self::Whatsit(_) | Self::NativeWord(_) | Self::NativeGlyph(_) => 9,
            Self::Math { .. } => 10,
            Self::Glue { .. } | Self::Leaders(_) => 11,
            Self::Kern { .. } => 12,
            Self::Penalty(_) => 13,
            Self::Unset(_) => 14,
            Self::MarginKern { .. }
            | Self::Style(_)
            | Self::Fence(..)
            | Self::Noad(_)
            | Self::Fraction(_)
            | Self::Choice(_) => 15,
        }
    }
}

/// A character of a font.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Glyph {
    pub font: FontId,
    /// Its position in the font's TFM file.
    pub code: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum KernKind {
    /// From a font or a formula's layout.
    Implicit,
    /// `\kern` and `\/`.
    Explicit,
    Accent,
    /// `\pdfprependkern` and `\pdfappendkern`.
    Automatic,
    /// After a space that `\XeTeXinterwordspaceshaping` has measured.
    SpaceAdjustment,
    /// `\mkern`
    Mu,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum GlueKind {
    Plain,
    Parameter(GlueParam),
    /// `\nonscript`
    NonScript,
    /// `\mskip`
    Mu,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Left,
    Right,
}

/// A place to break that changes the text around it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Discretionary {
    /// What ends the line if it breaks here.
    pub pre_break: Vec<Node>,
    /// What then starts the next line.
    pub post_break: Vec<Node>,
    /// How many of the nodes after this one vanish if the line breaks here.
    pub replace_count: u8,
    /// As [`BoxNode::nesting`]; zero will do for characters and kerns.
    pub nesting: u32,
}

impl Discretionary {
    /// Whether it only allows a break, as after an explicit hyphen.
    pub fn is_empty(&self) -> bool {
        self.pre_break.is_empty() && self.post_break.is_empty() && self.replace_count == 0
    }
}

/// `\insert`, with the parameters that were in force where it ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Insertion {
    /// The box register that it goes to.
    pub number: u8,
    /// The natural height plus depth of the list.
    pub size: Scaled,
    /// Goes before the part that is held over, if the list is split.
    pub split_top_skip: Glue,
    /// The deepest that the part which fits may be.
    pub split_max_depth: Scaled,
    /// The cost of holding it over whole.
    pub floating_penalty: i32,
    /// As [`BoxNode::nesting`].
    pub nesting: u32,
    /// The vertical material.
    pub list: Vec<Node>,
}

/// `\vadjust`: material that leaves its line for the vertical list around it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adjustment {
    /// `\vadjust pre`
    pub before_line: bool,
    /// As [`BoxNode::nesting`].
    pub nesting: u32,
    /// The vertical material.
    pub list: Vec<Node>,
}
