//! What XeTeX adds to DVI: native fonts, runs of glyphs with a position for each, and the size of
//! the paper.

use super::buffer::DviBuffer;
use crate::base::arith::Scaled;
use crate::base::parameters::DimenParam;
use crate::font::native::Definition;
use crate::output::GlyphRun;
use crate::typeset::TypesetHost;

pub(super) const DEFINE_NATIVE_FONT: u8 = 252;
const SET_GLYPHS: u8 = 253;
const SET_TEXT_AND_GLYPHS: u8 = 254;

const IS_VERTICAL: u16 = 0x0100;
const HAS_COLOR: u16 = 0x0200;
const HAS_EXTEND: u16 = 0x1000;
const HAS_SLANT: u16 = 0x2000;
const HAS_EMBOLDEN: u16 = 0x4000;

/// What follows the font's number where it is defined.
pub(super) fn native_definition(font: &Definition) -> Vec<u8> {
    let bits = |factor: Option<Scaled>| factor.map(|factor| factor.0 as u32);
    let options = [
        (HAS_COLOR, font.color),
        (HAS_EXTEND, bits(font.extend)),
        (HAS_SLANT, bits(font.slant)),
        (HAS_EMBOLDEN, bits(font.embolden)),
    ];
    let given = options.iter().filter(|(_, value)| value.is_some());
    let flags = given.fold(
        if font.is_vertical { IS_VERTICAL } else { 0 },
        |flags, (flag, _)| flags | flag,
    );

    // As in XeTeX, the length of the path has one byte.
    let path = font.path.as_bytes();
    let length = path.len() as u8;

    let mut bytes = font.size.0.to_be_bytes().to_vec();
    bytes.extend(flags.to_be_bytes());
    bytes.push(length);
    bytes.extend(&path[..length.into()]);
    bytes.extend(font.index.to_be_bytes());
    bytes.extend(
        options
            .iter()
            .filter_map(|&(_, value)| value)
            .flat_map(u32::to_be_bytes),
    );
    bytes
}

/// The `\special` that starts each page.
pub fn paper_special(host: &impl TypesetHost) -> String {
    let width = host.dimen(DimenParam::PdfPageWidth);
    let height = host.dimen(DimenParam::PdfPageHeight);
    if width > Scaled::ZERO && height > Scaled::ZERO {
        format!("pdf:pagesize width {width}pt height {height}pt")
    } else {
        "pdf:pagesize default".into()
    }
}

/// Counts have two bytes, so a longer run loses its end.
pub(super) fn write_run(out: &mut DviBuffer, run: &GlyphRun) {
    const MAX_COUNT: usize = u16::MAX as usize;
    let text = &run.text[..run.text.len().min(MAX_COUNT)];
    let glyphs = &run.glyphs[..run.glyphs.len().min(MAX_COUNT)];
    if glyphs.is_empty() && (text.is_empty() || !run.keeps_text) {
        return;
    }

    if run.keeps_text {
        out.byte(SET_TEXT_AND_GLYPHS);
        out.two(text.len() as u16);
        text.iter().for_each(|&unit| out.two(unit));
    } else {
        out.byte(SET_GLYPHS);
    }

    out.four(run.advance.0);
    out.two(glyphs.len() as u16);
    for glyph in glyphs {
        out.four(glyph.x.0);
        out.four(glyph.y.0);
    }
    glyphs.iter().for_each(|glyph| out.two(glyph.id.0));
}
