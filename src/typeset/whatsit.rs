//! Nodes that act when their page is shipped out, or that steer hyphenation.
//!
//! A `\write` waits in its list because only the shipout knows the number of its page. Most
//! whatsits take no room, but they are never discarded at a break, and glue after one is a place to
//! break.

use serde::{Deserialize, Serialize};

use super::Size;
use super::pdf_node::PdfNode;
use super::picture::Picture;
use crate::base::token::TokenList;

/// A stream is 0 to 15, 16 for any larger number, 17 for a negative one, or 18 for
/// `\write18`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Whatsit {
    Open {
        stream: u8,
        name: Box<OutputName>,
    },
    Write {
        stream: u8,
        text: Box<WhatsitText>,
    },
    Close {
        stream: u8,
    },
    Special(Box<WhatsitText>),
    Language(Language),
    /// `\pdfsavepos`
    SavePosition,
    Pdf(Box<PdfNode>),
    Picture(Box<Picture>),
}

impl Whatsit {
    /// That of an image, a form or a picture.
    pub fn size(&self) -> Option<Size> {
        match self {
            Self::Pdf(node) => node.size(),
            Self::Picture(picture) => Some(picture.size),
            _ => None,
        }
    }

    /// Whether this is `\pdfsnapy` or `\pdfsnapycomp`, which vanish at the top of a page.
    pub fn is_snap(&self) -> bool {
        matches!(self, Self::Pdf(node) if node.is_snap())
    }
}

/// The file name of an `\openout`, as it was given.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputName {
    /// The folder, with its last slash.
    pub area: Vec<u8>,
    pub name: Vec<u8>,
    /// With its full stop.
    pub extension: Vec<u8>,
}

/// The text of a `\write` or `\special`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WhatsitText {
    /// Unexpanded for a `\write`, and expanded for an ordinary `\special`.
    pub tokens: TokenList,
    /// encTeX's `\mubyteout` when the node was made, within −64 and 63.
    pub mubyte_out: i32,
    /// encTeX's `\specialout` when the node was made.
    pub special_out: i32,
    /// `\special shipout`: the text is expanded when its page is shipped out.
    pub is_late: bool,
}

impl WhatsitText {
    pub fn new(tokens: TokenList) -> Box<Self> {
        Box::new(Self {
            tokens,
            mubyte_out: 0,
            special_out: 0,
            is_late: false,
        })
    }
}

/// Which patterns hyphenate the text, and how short the pieces may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Language {
    /// `\language`
    pub number: u8,
    /// The fewest letters before a hyphen, from 1 to 63.
    pub left_min: u8,
    /// The fewest after it.
    pub right_min: u8,
}

impl Language {
    /// From the values of `\language`, `\lefthyphenmin` and `\righthyphenmin`. TeX calls
    /// these steps `set_cur_lang` and `norm_min`.
    pub fn new(number: i32, left_min: i32, right_min: i32) -> Self {
        let [left_min, right_min] = [left_min, right_min].map(|letters| letters.clamp(1, 63) as u8);
        Self {
            number: u8::try_from(number).unwrap_or(0),
            left_min,
            right_min,
        }
    }
}
