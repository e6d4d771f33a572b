//! The items that only math lists hold. TeX calls them noads.
//!
//! They name characters by family, not by font, since the size is not known until the formula is
//! laid out.

use serde::{Deserialize, Serialize};

use crate::base::arith::Scaled;
use crate::base::unicode::CodePoint;
use crate::typeset::{BoxNode, Node};

/// An atom: a nucleus with its scripts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Noad {
    /// Its class, or what is done to its nucleus.
    pub kind: NoadKind,
    pub nucleus: Field,
    pub superscript: Field,
    pub subscript: Field,
}

impl Noad {
    #[inline]
    pub fn new(kind: NoadKind, nucleus: Field) -> Box<Self> {
        Box::new(Self {
            kind,
            nucleus,
            ..Self::default()
        })
    }

    pub fn has_scripts(&self) -> bool {
        !self.superscript.is_empty() || !self.subscript.is_empty()
    }
}

/// The first eight are the classes that decide the spacing. The others are spaced as `Ord`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoadKind {
    #[default]
    Ord,
    Op(LimitPlacement),
    Bin,
    Rel,
    Open,
    Close,
    Punct,
    Inner,
    Radical(Delimiter),
    Under,
    Over,
    Accent(Accent),
    VCenter,
}

impl NoadKind {
    /// The kind for the class digit of a math code. Class 7, the variable family, is
    /// ordinary.
    pub fn from_class(class: u8) -> Self {
        match class {
            1 => Self::Op(LimitPlacement::InDisplay),
            2 => Self::Bin,
            3 => Self::Rel,
            4 => Self::Open,
            5 => Self::Close,
            6 => Self::Punct,
            _ => Self::Ord,
        }
    }
}

/// `\mathaccent`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accent {
    pub character: MathChar,
    /// `\Umathaccent fixed`: it does not grow with its nucleus.
    pub is_fixed: bool,
    /// `\Umathaccent bottom`
    pub is_below: bool,
}

/// When an operator's scripts go above and below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LimitPlacement {
    InDisplay,
    Always,
    Never,
}

/// The nucleus of an atom, a script, or one part of a fraction.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Field {
    #[default]
    Empty,
    Char(MathChar),
    /// A character inside a word, which gets no italic correction in a text font. Only
    /// the layout makes these.
    TextChar(MathChar),
    Box(Box<BoxNode>),
    List(Vec<Node>),
}

impl Field {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MathChar {
    /// The number of a `\textfont` and its smaller kin.
    pub family: u8,
    pub code: CodePoint,
}

impl MathChar {
    /// From the low twelve bits of a math code.
    pub fn from_code(code: i32) -> Self {
        Self {
            family: (code >> 8) as u8 & 15,
            code: code as CodePoint & 255,
        }
    }
}

/// The default is the null delimiter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Delimiter {
    /// Tried first, with all its larger forms.
    pub small: MathChar,
    /// Tried if none of those is tall enough.
    pub large: MathChar,
}

impl Delimiter {
    /// One whose font has all its larger forms, as `\Udelimiter` gives it.
    pub fn of_character(small: MathChar) -> Self {
        Self {
            small,
            large: MathChar::default(),
        }
    }

    /// From the low 24 bits of a delimiter code.
    pub fn from_code(code: i32) -> Self {
        Self {
            small: MathChar::from_code(code >> 12),
            large: MathChar::from_code(code),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fence {
    Left,
    Middle,
    Right,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Fraction {
    /// `None` is the font's default.
    pub thickness: Option<Scaled>,
    /// Of a size that depends only on the style, as is the right one.
    pub left: Delimiter,
    pub right: Delimiter,
    pub numerator: Field,
    /// Empty while it is still being read.
    pub denominator: Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum MathStyle {
    Display,
    Text,
    Script,
    ScriptScript,
}

impl MathStyle {
    /// The primitive that selects the style.
    pub fn name(self) -> &'static str {
        [
            "displaystyle",
            "textstyle",
            "scriptstyle",
            "scriptscriptstyle",
        ][self as usize]
    }
}

/// Which of a family's three fonts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MathSize {
    Text,
    Script,
    ScriptScript,
}

impl MathSize {
    pub const ALL: [Self; 3] = [Self::Text, Self::Script, Self::ScriptScript];
}
