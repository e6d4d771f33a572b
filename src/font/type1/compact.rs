//! Turns some glyphs of a Type 1 font into a CFF font, which is a third of the size.

use std::collections::BTreeSet;

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::outline::Tracing;
use super::subset::distorted;
use super::{PieceKind, Type1Font, numbers_after};
use crate::font::binary::Malformed;
use crate::font::cff::{CompactFont, HINT_SETTINGS, Outline};
use crate::font::encoding::{NOTDEF, Tokens, standard_name};
use crate::font::map_entry::Distortion;

const USUAL_MATRIX: [f64; 6] = [0.001, 0.0, 0.0, 0.001, 0.0, 0.0];

struct Programs<'a> {
    glyphs: FxHashMap<&'a [u8], &'a [u8]>,
    subroutines: Vec<Option<&'a [u8]>>,
    padding: Option<usize>,
}

impl Programs<'_> {
    fn trace(&self, name: &[u8]) -> Result<Option<Tracing<'_>>, Malformed> {
        let code = self.glyphs.get(name);
        code.map(|code| Tracing::of(code, &self.subroutines, self.padding))
            .transpose()
    }

    /// An accented letter becomes one outline, so that its parts need not be in the font.
    fn outline(&self, name: &[u8]) -> Result<Option<Outline>, Malformed> {
        let Some(Tracing {
            mut outline,
            composite,
            ..
        }) = self.trace(name)?
        else {
            return Ok(None);
        };

        if let Some(parts) = composite {
            for (code, origin) in [
                (parts.letter, [0.0; 2]),
                (parts.accent, parts.accent_origin),
            ] {
                let part = self.trace(standard_name(code).unwrap_or_default())?;
                outline.add(
                    part.ok_or("a part of an accented letter is missing")?
                        .outline,
                    origin,
                );
            }
        }
        Ok(Some(outline))
    }
}

impl Type1Font {
    /// Those of the `wanted` glyphs that the font lacks are left out.
    pub fn compact<'a>(
        &'a self,
        name: &'a [u8],
        distortion: Distortion,
        wanted: &'a BTreeSet<Vec<u8>>,
    ) -> Result<CompactFont<'a>, Malformed> {
        let programs = self.programs();
        let mut glyphs = vec![(NOTDEF, programs.outline(NOTDEF)?.unwrap_or_default())];
        for name in wanted.iter().filter(|name| *name != NOTDEF) {
            glyphs.extend(programs.outline(name)?.map(|outline| (&name[..], outline)));
        }

        let matrix = numbers_after(&self.clear, b"/FontMatrix").map(|(numbers, _)| numbers);
        let matrix = matrix.filter(|numbers| numbers.len() == USUAL_MATRIX.len());

        // The settings come before the first charstring.
        let is_code = |kind: &PieceKind| {
            matches!(kind, PieceKind::Subroutine { .. } | PieceKind::Glyph { .. })
        };
        let end = self.pieces.iter().find(|piece| is_code(&piece.kind));
        let settings = &self.private[..end.map_or(0, |piece| piece.source.start)];
        let hint_settings = HINT_SETTINGS.iter().filter_map(|setting| {
            Some((setting, numbers_after(settings, setting.key.as_bytes())?.0))
        });

        Ok(CompactFont {
            name,
            notice: self.notice().unwrap_or_default(),
            matrix: distorted(matrix.unwrap_or(USUAL_MATRIX.into()), distortion),
            bounding_box: self.bounding_box.map(f64::from),
            hint_settings: hint_settings.collect(),
            glyphs,
        })
    }

    fn programs(&self) -> Programs<'_> {
        let mut glyphs = FxHashMap::default();
        for piece in &self.pieces {
            if let PieceKind::Glyph { name, code } = &piece.kind {
                glyphs
                    .entry(&self.private[name.clone()])
                    .or_insert(&self.private[code.clone()]);
            }
        }
        Programs {
            glyphs,
            subroutines: self.subroutines(),
            padding: self.padding,
        }
    }

    /// The copyright notice, which has to stay with the outlines.
    fn notice(&self) -> Option<&[u8]> {
        let after_key = &self.clear[memmem::find(&self.clear, b"/Notice")?..];
        Tokens::new(after_key)
            .nth(1)?
            .strip_prefix(b"(")?
            .strip_suffix(b")")
    }
}
