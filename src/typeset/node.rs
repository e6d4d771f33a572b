//! The items of horizontal, vertical and math lists. A list is a `Vec<Node>`.

use serde::{Deserialize, Serialize};

use super::boxes::{BoxNode, Leaders, Rule, UnsetBox};
use super::math::noad::{Delimiter, Fence, Fraction, Noad, Style};
use super::whatsit::Whatsit;
use crate::base::arith::{Glue, Scaled};
use crate::base::parameters::GlueParam;
use crate::base::token::TokenList;
use crate::font::{CharSize, FontId, Metrics};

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
        glyph: Glyph,
        width: Scaled,
    },
    Style(Style),
    /// `\left`, `\middle` or `\right`.
    Fence(Fence, Delimiter),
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
            Self::Whatsit(_) => 9,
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
    pub code: u8,
}

/// The input file and line that a node comes from, for SyncTeX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceMark(u32);

impl SourceMark {
    pub const NONE: Self = Self(0);
    const LINE_BITS: u32 = 20;
    const LAST_LINE: u32 = (1 << Self::LINE_BITS) - 1;

    /// Files are tagged from 1. Past 4,095 files a place is unknown, and lines stop
    /// counting at about a million.
    pub fn new(file_tag: u32, line: u32) -> Self {
        let fits = file_tag <= u32::MAX >> Self::LINE_BITS;
        if fits {
            Self(file_tag << Self::LINE_BITS | line.min(Self::LAST_LINE))
        } else {
            Self::NONE
        }
    }

    /// Zero if the place is unknown.
    pub fn file_tag(self) -> u32 {
        self.0 >> Self::LINE_BITS
    }

    pub fn line(self) -> u32 {
        self.0 & Self::LAST_LINE
    }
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

    pub fn is_reversed(self) -> bool {
        self == Self::RightToLeft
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MathEdge {
    pub segment: Segment,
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

/// Which ends of a word took part in a ligature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Boundaries(u8);

impl Boundaries {
    pub fn new(left: bool, right: bool) -> Self {
        Self(u8::from(left) << 1 | u8::from(right))
    }

    pub fn left(self) -> bool {
        self.0 & 2 != 0
    }

    pub fn right(self) -> bool {
        self.0 & 1 != 0
    }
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Discretionary {
    pub pre_break: Vec<Node>,
    pub post_break: Vec<Node>,
    /// How many of the nodes after this one vanish if the line breaks here.
    pub replace_count: u8,
    /// As [`BoxNode::nesting`]; zero will do for characters and kerns.
    pub nesting: u32,
}

impl Discretionary {
    pub fn is_empty(&self) -> bool {
        self.pre_break.is_empty() && self.post_break.is_empty() && self.replace_count == 0
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Insertion {
    /// The box register that it goes to.
    pub number: u8,
    /// The natural height plus depth of the list.
    pub size: Scaled,
    pub split_top_skip: Glue,
    pub split_max_depth: Scaled,
    pub floating_penalty: i32,
    /// As [`BoxNode::nesting`].
    pub nesting: u32,
    pub list: Vec<Node>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adjustment {
    /// `\vadjust pre`
    pub before_line: bool,
    /// As [`BoxNode::nesting`].
    pub nesting: u32,
    pub list: Vec<Node>,
}
