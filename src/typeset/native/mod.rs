//! Text in OpenType fonts, which XeTeX calls *native*.
//!
//! Such a font has no ligature program that TeX could run. A whole word goes to the shaper, and is
//! one node. Its text stays with it, because the glyphs of a word are right only as a whole:
//! whenever a word is cut or joined, the pieces are shaped anew. So a word is cut wherever a line
//! might break ([`text`], and hyphenation), and when the lines are known, what has stayed together
//! is joined again ([`fragments`]).
//!
//! Text is in UTF-16 here, because XeTeX counts letters in those units, and XDV files hold them.

mod break_rules;
mod fragments;
mod shipping;
mod text;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use break_rules::BreakRules;
pub(super) use fragments::{join_fragments, starts_with_fragment};
pub use shipping::prepare_for_shipping;
pub use text::{NativeText, is_break_after};

use super::{Node, Size, TypesetHost, Whatsit};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::unicode::CodePoint;
use crate::font::native::{GlyphId, NativeFont, ShapedWord};
use crate::font::{FontId, Fonts};

/// A word, or a piece of one, with its glyphs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NativeWord {
    pub shaped: Arc<ShapedWord>,
    /// Kept here so that line breaking need not follow the pointer.
    pub width: Scaled,
    pub font: FontId,
    /// `\XeTeXgenerateactualtext`: the output gets the text beside the glyphs.
    pub keeps_text: bool,
    /// `\XeTeXuseglyphmetrics`: it is as tall as its ink, not as the font's lines.
    has_ink_size: bool,
}

impl NativeWord {
    /// Shapes `text`, which the font's mapping has already been through.
    pub fn new(host: &impl TypesetHost, font: FontId, text: &[u16]) -> Self {
        let shaped = native(host.fonts(), font).shape(text);
        Self {
            width: shaped.width,
            shaped,
            font,
            keeps_text: host.int(IntParam::XeTexGenerateActualText) > 0,
            has_ink_size: host.int(IntParam::XeTexUseGlyphMetrics) > 0,
        }
    }

    /// One character by itself, with a warning if the font lacks it. XeTeX calls this `new_native_character`.
    pub fn of_character(host: &mut impl TypesetHost, font: FontId, code: CodePoint) -> Flow<Self> {
        let mut text = Vec::new();
        push_utf16(&mut text, code);
        let mapping = host.fonts()[font].mapping();
        let is_mapped = mapping.is_some();
        if let Some(mapping) = mapping {
            text = mapping.apply(&text);
        }

        warn_of_missing(host, font, &text)?;
        let mut word = Self::new(host, font, &text);
        word.keeps_text &= is_mapped;
        Ok(word)
    }

    /// A word like this one, with other text.
    pub(super) fn with_text(&self, host: &impl TypesetHost, text: &[u16]) -> Self {
        Self {
            keeps_text: self.keeps_text,
            ..Self::new(host, self.font, text)
        }
    }

    pub fn text(&self) -> &[u16] {
        &self.shaped.text
    }

    pub fn size(&self, fonts: &Fonts) -> Size {
        let extent = native(fonts, self.font).word_extent(&self.shaped, self.has_ink_size);
        Size {
            width: self.width,
            height: extent.height,
            depth: extent.depth,
        }
    }
}

/// A glyph that was chosen by its number: by `\XeTeXglyph`, or for a formula.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct NativeGlyph {
    pub font: FontId,
    pub id: GlyphId,
    pub size: Size,
}

impl NativeGlyph {
    /// As tall as its ink.
    pub fn new(fonts: &Fonts, font: FontId, id: GlyphId) -> Self {
        let face = native(fonts, font);
        let extent = face.glyph_extent(id, true);
        let size = Size {
            width: face.glyph_width(id),
            height: extent.height,
            depth: extent.depth,
        };
        Self { font, id, size }
    }

    /// As tall as `\XeTeXuseglyphmetrics` asks.
    pub fn in_text(host: &impl TypesetHost, font: FontId, id: GlyphId) -> Self {
        let mut glyph = Self::new(host.fonts(), font, id);
        if host.int(IntParam::XeTexUseGlyphMetrics) <= 0 {
            let line = native(host.fonts(), font).line_extent();
            glyph.size.height = line.height;
            glyph.size.depth = line.depth;
        }
        glyph
    }
}

/// The font of a native word or glyph.
pub(super) fn native(fonts: &Fonts, font: FontId) -> &NativeFont {
    fonts[font]
        .native()
        .expect("only a native font has words and numbered glyphs")
}

/// Half of a surrogate pair is a character like any other to XeTeX.
#[inline]
pub fn push_utf16(text: &mut Vec<u16>, code: CodePoint) {
    match char::from_u32(code).filter(|_| code > 0xFFFF) {
        Some(wide) => text.extend_from_slice(wide.encode_utf16(&mut [0; 2])),
        None => text.push(code as u16),
    }
}

/// Undoes [`push_utf16`].
pub fn code_points(text: &[u16]) -> impl Iterator<Item = CodePoint> {
    char::decode_utf16(text.iter().copied()).map(|decoded| {
        decoded.map_or_else(|half| half.unpaired_surrogate().into(), CodePoint::from)
    })
}

fn warn_of_missing(host: &mut impl TypesetHost, font: FontId, text: &[u16]) -> Flow {
    for code in code_points(text) {
        if !native(host.fonts(), font).has_char(code) {
            host.lost_character(font, code)?;
        }
    }
    Ok(())
}

/// Whether a space is still one between two words with `node` beside it.
fn is_invisible_beside_space(node: &Node) -> bool {
    match node {
        Node::Penalty(_) | Node::Insertion(_) | Node::Mark { .. } | Node::Adjustment(_) => true,
        Node::Whatsit(whatsit) => !matches!(whatsit, Whatsit::SavePosition | Whatsit::Picture(_)),
        _ => false,
    }
}
