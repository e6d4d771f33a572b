//! Formulas in native fonts.
//!
//! A math font's `MATH` table stands in for the parameters of families 2 and 3, and has its own
//! constants for several distances that TeX derives from the thickness of a rule. It also lists
//! each glyph's larger forms and its pieces, and says where accents and scripts attach. So a
//! character is shaped, to get the form that the font has for this size, and from then on it is a
//! glyph, known by its number.

use super::noad::{Field, MathChar, NoadKind};
use super::style::Setting;
use super::{Layout, kern};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::unicode::CodePoint;
use crate::font::native::{GlyphId, Math, MathConstant};
use crate::font::{Font, FontId};
use crate::typeset::native::{NativeGlyph, NativeWord, native};
use crate::typeset::{BoxNode, Node, TypesetHost};

/// A character of a native font, which may lack it.
#[derive(Clone, Copy, Debug)]
pub(super) struct NativeChar {
    pub font: FontId,
    pub code: CodePoint,
}

/// `None` unless this is an OpenType math font.
#[inline]
pub(super) fn math_table(font: &Font) -> Option<Math<'_>> {
    font.native()
        .filter(|native| native.is_math())
        .map(|native| native.math())
}

impl<H: TypesetHost> Layout<'_, H> {
    /// That of a native font. One that is no math font answers with zeros.
    pub fn table(&self, font: FontId) -> Math<'_> {
        native(self.host.fonts(), font).math()
    }

    /// `None` unless `font` is an OpenType math font.
    #[inline]
    pub fn constant(&self, font: FontId, name: MathConstant) -> Option<Scaled> {
        math_table(&self.host.fonts()[font]).map(|table| table.constant(name))
    }

    /// The font whose constants apply to scripts and fractions.
    #[inline]
    pub fn latest_font(&self) -> FontId {
        self.host.typesetting().latest_math_font
    }

    pub fn glyph_numbered(&self, font: FontId, id: GlyphId) -> NativeGlyph {
        NativeGlyph::new(self.host.fonts(), font, id)
    }

    /// The first glyph that the character is shaped to. Each call warns anew of a missing one.
    pub fn shaped(&mut self, character: NativeChar) -> Flow<NativeGlyph> {
        let word = NativeWord::of_character(self.host, character.font, character.code)?;
        let first = word
            .shaped
            .glyphs
            .first()
            .map_or(GlyphId::MISSING, |glyph| glyph.id);
        Ok(self.glyph_numbered(character.font, first))
    }

    pub fn italic_of(&self, glyph: NativeGlyph) -> Scaled {
        self.table(glyph.font).italic_correction(glyph.id)
    }

    /// A character and its italic correction, in a box.
    #[inline(never)]
    pub fn native_box(&mut self, character: NativeChar) -> Flow<Box<BoxNode>> {
        let glyph = self.shaped(character)?;
        let italic = self.italic_of(glyph);

        let mut list = vec![Node::NativeGlyph(glyph)];
        list.extend((!italic.is_zero()).then(|| kern(italic)));
        Ok(self.hbox(list))
    }

    /// The glyph that a script starts with, if that is from a math font.
    pub fn leading_glyph(&mut self, script: &Field, setting: Setting) -> Flow<Option<NativeGlyph>> {
        let Some((character, setting)) = leading_character(script, setting) else {
            return Ok(None);
        };
        let font = self.host.math_font(setting.size(), character.family);
        if math_table(&self.host.fonts()[font]).is_none() {
            return Ok(None);
        }
        self.shaped(NativeChar {
            font,
            code: character.code,
        })
        .map(Some)
    }
}

/// It looks past spaces and changes of style, so that `P_{\!j}` is `P_j` moved by just that space.
fn leading_character(script: &Field, mut setting: Setting) -> Option<(MathChar, Setting)> {
    let mut rest = match script {
        Field::Char(character) => return Some((*character, setting)),
        Field::List(list) => list.iter(),
        _ => return None,
    };

    loop {
        match rest.next()? {
            Node::Kern { .. } | Node::Glue { .. } | Node::Leaders(_) => {}
            Node::Style(style) => setting = Setting::from(*style),
            Node::Choice(lists) => rest = lists[setting.style as usize].iter(),
            Node::Noad(noad) => {
                use NoadKind::*;
                return match (noad.kind, &noad.nucleus) {
                    (Ord | Op(_) | Bin | Rel | Open | Close | Punct, Field::Char(character)) => {
                        Some((*character, setting))
                    }
                    _ => None,
                };
            }
            _ => return None,
        }
    }
}
