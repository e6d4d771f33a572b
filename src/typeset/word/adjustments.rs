//! pdfTeX's extra kerns around certain characters, and its changes to the space after them.

use crate::base::arith::{Glue, Scaled};
use crate::font::{CharCode, FontId, Fonts};
use crate::typeset::{Glyph, KernKind, Node};

/// Whether `\pdfprependkern` and `\pdfappendkern` are positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AutoKerns {
    pub prepend: bool,
    pub append: bool,
}

impl AutoKerns {
    /// The kern between two characters, either of which may be the end of a word. pdfTeX
    /// calls this `get_auto_kern`.
    pub fn between(
        self,
        fonts: &Fonts,
        font: FontId,
        left: Option<u8>,
        right: Option<u8>,
    ) -> Option<Node> {
        let part = |table, code: Option<u8>| {
            code.map_or(Scaled::ZERO, |code| {
                fonts.char_code_length(table, font, code)
            })
        };
        let width = part(CharCode::KernAfterChar, left.filter(|_| self.append))
            + part(CharCode::KernBeforeChar, right.filter(|_| self.prepend));
        (!width.is_zero()).then(|| Node::kern(KernKind::Automatic, width))
    }
}

/// `glue` as `\pdfadjustinterwordglue` changes it at the end of `list`. pdfTeX calls this
/// `adjust_interword_glue`.
pub fn adjusted_space(fonts: &Fonts, list: &[Node], glue: Glue) -> Glue {
    let ([
        ..,
        last,
        Node::Kern {
            kind: KernKind::Automatic,
            ..
        },
    ]
    | [.., last]) = list
    else {
        return glue;
    };

    let Some(Glyph { font, code }) = last.glyph() else {
        return glue;
    };

    let tables = [
        CharCode::KernBeforeSpace,
        CharCode::StretchBeforeSpace,
        CharCode::ShrinkBeforeSpace,
    ];
    if tables
        .iter()
        .all(|&table| fonts.char_code(table, font, code) == 0)
    {
        return glue;
    }

    let [width, stretch, shrink] = tables.map(|table| fonts.char_code_length(table, font, code));
    glue.with_width(glue.width + width)
        .plus(glue.stretch + stretch, glue.stretch_order())
        .minus(glue.shrink + shrink, glue.shrink_order())
}
