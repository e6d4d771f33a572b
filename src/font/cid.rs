//! OpenType and TrueType fonts whose glyphs a PDF file selects by number.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;
use subsetter::GlyphRemapper;
use ttf_parser::{GlyphId, RawFace, Tag};

use super::binary::{Malformed, Reader};
use super::truetype::SfntFont;

/// Where PDF takes a glyph to hang from in a vertical line, in units of the font's size.
const USUAL_VERTICAL_ORIGIN: f64 = 0.88;

pub enum Subset {
    TrueType(Vec<u8>),
    /// The outlines alone.
    Compact(Vec<u8>),
}

/// A font whose glyphs are those of `glyphs`, in that order. The first is glyph 0.
pub fn subset(file: &[u8], index: u32, glyphs: &[u16]) -> Result<Subset, Malformed> {
    let font = subsetter::subset(file, index, &GlyphRemapper::new_from_glyphs(glyphs));
    let font = font.map_err(|cause| match cause {
        subsetter::Error::Unimplemented => {
            "its kind of outlines (such as CFF2) cannot be embedded".into()
        }
        cause => format!("the font cannot be embedded: {cause}"),
    })?;

    let face = RawFace::parse(&font, 0).ok();
    Ok(
        match face.and_then(|face| face.table(Tag::from_bytes(b"CFF "))) {
            Some(outlines) => Subset::Compact(outlines.to_vec()),
            None => Subset::TrueType(font),
        },
    )
}

/// Lengths are in units of the font's size.
impl SfntFont<'_> {
    fn in_ems(&self, units: impl Into<f64>) -> f64 {
        units.into() / f64::from(self.face.units_per_em())
    }

    /// That of the outlines, which need not be the one in the table of names.
    pub fn name_for_embedding(&self) -> Vec<u8> {
        let compact_name = || {
            let outlines = self.compact_outlines().ok()?;
            let mut names = Reader::at(outlines, usize::from(*outlines.get(2)?)).ok()?;
            let count = names.size(2).ok()?;
            let width = names.size(1).ok().filter(|width| (1..=4).contains(width))?;

            let mut offsets = Reader::new(names.take((count + 1) * width).ok()?);
            let length = offsets
                .size(width)
                .and_then(|start| Ok(offsets.size(width)?.saturating_sub(start)));
            Some(names.take(length.ok()?).ok()?.to_vec())
        };
        compact_name()
            .or_else(|| self.postscript_name())
            .unwrap_or_else(|| b"Unnamed".to_vec())
    }

    pub fn has_glyph(&self, glyph: u16) -> bool {
        glyph < self.face.number_of_glyphs()
    }

    /// How far a line reaches above the baseline, and below it.
    pub fn line_extent(&self) -> [f64; 2] {
        let header = self.face.tables().hhea;
        [self.in_ems(header.ascender), -self.in_ems(header.descender)]
    }

    pub fn width(&self, glyph: u16) -> f64 {
        self.in_ems(self.face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0))
    }

    pub fn vertical_advance(&self, glyph: u16) -> f64 {
        self.face
            .glyph_ver_advance(GlyphId(glyph))
            .map_or(1.0, |advance| self.in_ems(advance))
    }

    /// The height of the point by which a glyph hangs in a vertical line.
    pub fn vertical_origin(&self, glyph: u16) -> f64 {
        let glyph = GlyphId(glyph);
        if self.face.tables().glyf.is_none() {
            return self
                .face
                .glyph_y_origin(glyph)
                .map_or(USUAL_VERTICAL_ORIGIN, |origin| self.in_ems(origin));
        }

        let top = self
            .face
            .glyph_bounding_box(glyph)
            .map_or(0, |bounds| bounds.y_max);
        match self.face.glyph_ver_side_bearing(glyph) {
            Some(bearing) => self.in_ems(top) + self.in_ems(bearing),
            None => self.in_ems(
                self.face
                    .typographic_ascender()
                    .unwrap_or(self.face.ascender()),
            ),
        }
    }

    /// The first character that leads to each of `glyphs`, if any does.
    pub fn characters_of(&self, glyphs: &[u16]) -> BTreeMap<u16, char> {
        // Formulas are where glyphs come without their text, so their blocks are tried first.
        const BLOCKS: [Range<u32>; 5] = [
            0x20..0x500,
            0x1_D400..0x1_D800,
            0x2000..0x2C00,
            0x500..0x2000,
            0x2C00..0x2_0000,
        ];

        let mut wanted: FxHashSet<u16> = glyphs.iter().copied().collect();
        let mut characters = BTreeMap::new();
        for character in BLOCKS.into_iter().flatten().filter_map(char::from_u32) {
            if wanted.is_empty() {
                break;
            }
            if let Some(glyph) = self
                .face
                .glyph_index(character)
                .filter(|glyph| wanted.remove(&glyph.0))
            {
                characters.insert(glyph.0, character);
            }
        }
        characters
    }

    /// The glyph that another is a variant of, as `a` is for `a.sc`.
    pub fn plain_glyph(&self, variant: u16) -> Option<u16> {
        let (stem, _) = self.face.glyph_name(GlyphId(variant))?.split_once('.')?;
        let by_code = || {
            let digits = stem.strip_prefix("uni").or(stem.strip_prefix('u'))?;
            self.face
                .glyph_index(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?)
        };
        by_code()
            .or_else(|| self.face.glyph_index_by_name(stem))
            .map(|glyph| glyph.0)
    }
}
