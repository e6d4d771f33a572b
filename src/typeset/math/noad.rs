//! The items that only math lists hold.

use serde::{Deserialize, Serialize};

use crate::base::arith::Scaled;
use crate::typeset::{BoxNode, Node};

/// An atom: a nucleus with its scripts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Noad {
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoadKind {
    #[default]
    Ord,
    Op(Limits),
    Bin,
    Rel,
    Open,
    Close,
    Punct,
    Inner,
    Radical(Delimiter),
    Under,
    Over,
    Accent(MathChar),
    VCenter,
}

impl NoadKind {
    /// The kind for the class digit of a math code. Class 7, the variable family, is
    /// ordinary.
    pub fn from_class(class: i32) -> Self {
        match class {
            1 => Self::Op(Limits::InDisplay),
            2 => Self::Bin,
            3 => Self::Rel,
            4 => Self::Open,
            5 => Self::Close,
            6 => Self::Punct,
            _ => Self::Ord,
        }
    }
}

/// When an operator's scripts go above and below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limits {
    InDisplay,
    Always,
    Never,
}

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
    pub family: u8,
    pub code: u8,
}

impl MathChar {
    /// From the low twelve bits of a math code.
    pub fn from_code(code: i32) -> Self {
        Self {
            family: (code >> 8) as u8 & 15,
            code: code as u8,
        }
    }

    pub fn to_code(self) -> i32 {
        i32::from(self.family) << 8 | i32::from(self.code)
    }
}

/// The default is the null delimiter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Delimiter {
    pub small: MathChar,
    pub large: MathChar,
}

impl Delimiter {
    /// From the low 24 bits of a delimiter code.
    pub fn from_code(code: i32) -> Self {
        Self {
            small: MathChar::from_code(code >> 12),
            large: MathChar::from_code(code),
        }
    }

    pub fn to_code(self) -> i32 {
        self.small.to_code() << 12 | self.large.to_code()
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
    pub left: Delimiter,
    pub right: Delimiter,
    pub numerator: Field,
    /// Empty while it is still being read.
    pub denominator: Field,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Style {
    Display,
    Text,
    Script,
    ScriptScript,
}

impl Style {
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
