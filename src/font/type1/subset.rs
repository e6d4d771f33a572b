//! Writes a Type 1 font again, under a new name, slanted or extended, and with only the
//! glyphs in use.

use std::collections::BTreeSet;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::charstring::Tracer;
use super::{
    CHARSTRING_KEY, EEXEC_KEY, EEXEC_PADDING, PieceKind, Type1Font, encrypt, font_name,
    numbers_after,
};
use crate::font::binary::Malformed;
use crate::font::encoding::{NOTDEF, standard_name};
use crate::font::map_entry::Distortion;

const MAX_SUBROUTINES: usize = 65_536;

pub struct Type1Changes<'a> {
    pub name: &'a [u8],
    pub distortion: Distortion,
    /// Nothing for the whole font.
    pub glyphs: Option<&'a BTreeSet<Vec<u8>>>,
}

/// A font as PDF embeds it.
pub struct Type1Program {
    pub clear: Vec<u8>,
    pub encrypted: Vec<u8>,
    /// The glyphs of a subset: those asked for and those they are made of.
    pub glyphs: BTreeSet<Vec<u8>>,
    /// Asked for, but not in the font.
    pub missing: Vec<Vec<u8>>,
}

struct NeededParts {
    glyphs: BTreeSet<Vec<u8>>,
    subroutines: Vec<bool>,
    missing: Vec<Vec<u8>>,
}

impl Type1Font {
    pub fn write(&self, changes: &Type1Changes) -> Result<Type1Program, Malformed> {
        let needed_parts = changes
            .glyphs
            .map(|glyphs| self.needed_parts(glyphs))
            .transpose()?;
        let clear = self.write_clear(changes, needed_parts.as_ref());
        let mut encrypted = needed_parts
            .as_ref()
            .map_or_else(|| self.private.clone(), |kept| self.write_private(kept));

        encrypted.push(b'\n');
        // These encrypt to bytes that no reader can take for blanks or hexadecimal
        // digits.
        encrypted[..EEXEC_PADDING].fill(0);
        encrypt(&mut encrypted, EEXEC_KEY);

        let (glyphs, missing) = needed_parts
            .map(|kept| (kept.glyphs, kept.missing))
            .unwrap_or_default();
        Ok(Type1Program {
            clear,
            encrypted,
            glyphs,
            missing,
        })
    }

    /// The italic angle after slanting.
    pub fn angle(&self, distortion: Distortion) -> f64 {
        self.italic_angle - libm::atan(f64::from(distortion.slant) / 1000.0).to_degrees()
    }

    /// The code of each, by its number.
    pub(super) fn subroutines(&self) -> Vec<Option<&[u8]>> {
        let mut subroutines = Vec::new();
        for piece in &self.pieces {
            if let PieceKind::Subroutine { index, code, .. } = &piece.kind
                && *index < MAX_SUBROUTINES
            {
                subroutines.resize(subroutines.len().max(index + 1), None);
                subroutines[*index].get_or_insert(&self.private[code.clone()]);
            }
        }
        subroutines
    }

    fn needed_parts(&self, wanted: &BTreeSet<Vec<u8>>) -> Result<NeededParts, Malformed> {
        let subroutines = self.subroutines();
        let mut outlines = Vec::with_capacity(self.pieces.len());
        for piece in &self.pieces {
            if let PieceKind::Glyph { name, code } = &piece.kind {
                outlines.push((
                    xxh3_64(&self.private[name.clone()]),
                    &self.private[code.clone()],
                ));
            }
        }

        let mut tracer = Tracer::new(&subroutines, self.padding);
        let mut glyphs = BTreeSet::new();
        let mut missing = Vec::new();
        let mut pending: Vec<&[u8]> = wanted
            .iter()
            .rev()
            .map(Vec::as_slice)
            .chain([NOTDEF])
            .collect();

        while let Some(name) = pending.pop() {
            let hash = xxh3_64(name);
            match outlines.iter().find(|outline| outline.0 == hash) {
                Some((_, code)) if glyphs.insert(name.to_vec()) => {
                    tracer.trace_glyph(code)?;
                    pending.extend(
                        tracer
                            .components
                            .drain(..)
                            .filter_map(|code| -> Option<&[u8]> { standard_name(code) }),
                    );
                }
                None if name != NOTDEF => missing.push(name.to_vec()),
                _ => {}
            }
        }

        Ok(NeededParts {
            glyphs,
            subroutines: tracer.used,
            missing,
        })
    }

    fn write_clear(&self, changes: &Type1Changes, kept: Option<&NeededParts>) -> Vec<u8> {
        let mut edits: Vec<(Range<usize>, Vec<u8>)> = Vec::new();
        edits.extend(font_name(&self.clear).map(|source| (source, changes.name.to_vec())));
        if changes.distortion != Distortion::default() {
            if let Some((matrix, source)) = numbers_after(&self.clear, b"/FontMatrix") {
                let entries = distorted(matrix, changes.distortion).into_iter();
                let text: String = entries.map(|entry| format!("{} ", entry as f32)).collect();
                edits.push((source, text.into_bytes()));
            }
            if let Some((_, source)) = numbers_after(&self.clear, b"/ItalicAngle") {
                edits.push((
                    source,
                    format!(" {:.3}", self.angle(changes.distortion)).into_bytes(),
                ));
            }
        }

        if let Some(kept) = kept {
            // A printer would take a subset with the font's ID for the whole font that it
            // has cached.
            if let Some((_, number)) = numbers_after(&self.clear, b"/UniqueID")
                && self.clear[number.end..].starts_with(b" def")
            {
                edits.push((
                    number.start - b"/UniqueID".len()..number.end + b" def".len(),
                    Vec::new(),
                ));
            }
            edits.extend(
                self.encoding_source
                    .clone()
                    .map(|source| (source, self.write_encoding(kept))),
            );
        }

        edits.sort_by_key(|(source, _)| source.start);
        let mut clear = Vec::with_capacity(self.clear.len());
        let mut copied = 0;

        for (source, replacement) in edits {
            if let Some(unchanged) = self.clear.get(copied..source.start) {
                clear.extend_from_slice(unchanged);
                clear.extend(replacement);
                copied = source.end;
            }
        }

        clear.extend_from_slice(&self.clear[copied..]);
        clear
    }

    fn write_encoding(&self, kept: &NeededParts) -> Vec<u8> {
        let mut text = b" 256 array\n0 1 255 {1 index exch /.notdef put} for\n".to_vec();
        let mut entries: Vec<_> = self
            .encoding
            .entries()
            .filter(|(_, name)| kept.glyphs.contains(*name))
            .collect();

        if entries.is_empty() {
            // Some readers refuse an array that nothing is put into.
            entries.push((0, NOTDEF));
        }

        for (code, name) in entries {
            text.extend(
                [format!("dup {code} /").as_bytes(), name, b" put\n"]
                    .into_iter()
                    .flatten(),
            );
        }

        text.extend_from_slice(b"readonly def");
        text
    }

    fn write_private(&self, kept: &NeededParts) -> Vec<u8> {
        let subroutine_count = kept
            .subroutines
            .iter()
            .rposition(|&used| used)
            .map_or(0, |last| last + 1);
        let mut bare_return = vec![0; self.padding.unwrap_or(0)];

        bare_return.push(11);
        if self.padding.is_some() {
            encrypt(&mut bare_return, CHARSTRING_KEY);
        }

        let bare_length = format!(" {} ", bare_return.len());
        let mut names: Vec<u64> = kept.glyphs.iter().map(|name| xxh3_64(name)).collect();
        names.sort_unstable();

        let mut text = Vec::with_capacity(self.private.len() / 2);
        let mut copied = 0;
        for piece in &self.pieces {
            text.extend_from_slice(&self.private[copied..piece.source.start]);
            copied = piece.source.end;
            match &piece.kind {
                PieceKind::SubroutineCount => {
                    text.extend(format!("/Subrs {subroutine_count}").bytes())
                }
                PieceKind::GlyphCount => {
                    text.extend(format!("/CharStrings {}", kept.glyphs.len()).bytes())
                }
                PieceKind::Glyph { name, .. }
                    if names
                        .binary_search(&xxh3_64(&self.private[name.clone()]))
                        .is_ok() =>
                {
                    copied = piece.source.start;
                }
                PieceKind::Subroutine { index, .. }
                    if kept.subroutines.get(*index) == Some(&true) =>
                {
                    copied = piece.source.start;
                }
                // Some interpreters cannot bear gaps in the array.
                PieceKind::Subroutine {
                    index,
                    reader,
                    code,
                } if *index < subroutine_count => {
                    let until_length =
                        self.private[piece.source.start..reader.start].trim_ascii_end();
                    let length_at = until_length
                        .iter()
                        .rposition(|&byte| byte <= b' ')
                        .unwrap_or(0);

                    text.extend_from_slice(&until_length[..length_at]);
                    text.extend_from_slice(bare_length.as_bytes());
                    text.extend_from_slice(&self.private[reader.start..code.start]);
                    text.extend_from_slice(&bare_return);
                    copied = code.end;
                }
                _ => copied = self.private.len() - self.private[copied..].trim_ascii_start().len(),
            }
        }

        text.extend_from_slice(&self.private[copied..]);
        text.resize(text.len().max(EEXEC_PADDING), b' ');
        text
    }
}

pub(super) fn distorted(mut matrix: Vec<f64>, distortion: Distortion) -> Vec<f64> {
    for row in matrix.chunks_exact_mut(2) {
        row[0] += row[1] * f64::from(distortion.slant) / 1000.0;
        if distortion.extend != 0 {
            row[0] *= f64::from(distortion.extend) / 1000.0;
        }
    }
    matrix
}
