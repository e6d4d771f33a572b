//! Characters on a canvas: real ones go into the content stream, and virtual ones are
//! carried out.

use super::Document;
use super::canvas::Canvas;
use super::error::{PdfError, PdfResult};
use super::fonts::{Face, RealFace, VirtualFace, VirtualProgram, scale};
use super::host::PdfHost;
use crate::base::arith::Scaled;
use crate::font::virtual_font::PacketStep;
use crate::output::Point;
use crate::typeset::Glyph;

/// Virtual fonts within each other, as in pdfTeX.
const MAX_NESTING: usize = 10;

impl Canvas {
    #[inline]
    pub(super) fn glyph(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        glyph: Glyph,
        at: Point,
        nesting: usize,
    ) -> PdfResult {
        match &self.face {
            Some(face) if face.text.id == glyph.font && !document.carried.interword_spaces => {
                document.fonts.mark_used(face.resource, glyph.code);
                self.content.show(
                    &face.text,
                    glyph.code,
                    face.advances[usize::from(glyph.code)],
                    at,
                );
                Ok(())
            }
            _ => self.glyph_in_any_font(host, document, glyph, at, nesting),
        }
    }

    fn glyph_in_any_font(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        glyph: Glyph,
        at: Point,
        nesting: usize,
    ) -> PdfResult {
        let is_first_use = document.fonts.known_face(glyph.font).is_none();
        let face = match document
            .fonts
            .face(host, glyph.font, self.raster, &mut document.writer)?
        {
            Face::Real(face) => face,
            Face::Virtual(face) => {
                return self.virtual_glyph(host, document, &face, glyph, at, nesting);
            }
        };

        if document.carried.interword_spaces {
            // pdfTeX switches to a new font before it looks for a space, and to a known
            // one afterwards.
            if is_first_use {
                self.content.end_string();
            }
            self.space_before(host, document, &face, at)?;
        }

        self.use_face(document, &face, glyph.code);
        let advance = face.advances[usize::from(glyph.code)];
        self.content.show(&face.text, glyph.code, advance, at);
        self.face = Some(face);
        Ok(())
    }

    pub(super) fn use_face(&mut self, document: &mut Document, face: &RealFace, code: u8) {
        document.fonts.mark_used(face.resource, code);
        if !self.fonts.contains(&face.resource) {
            self.fonts.push(face.resource);
        }
    }

    fn virtual_glyph(
        &mut self,
        host: &mut impl PdfHost,
        document: &mut Document,
        face: &VirtualFace,
        Glyph { font, code }: Glyph,
        mut at: Point,
        nesting: usize,
    ) -> PdfResult {
        if nesting == MAX_NESTING {
            return Err(PdfError::file(
                &host.fonts()[font].name,
                "virtual fonts use each other without end",
            ));
        }

        host.poll()?;
        let size = host.fonts()[font].size;
        let shifted;
        let steps = match &face.program {
            VirtualProgram::File(program) => program.packet(code),
            VirtualProgram::Shifted(shift) => {
                shifted = [
                    PacketStep::Right(*shift),
                    PacketStep::Char {
                        font: 0,
                        code,
                        advance: false,
                    },
                ];
                &shifted
            }
        };

        let mut saved = Vec::new();
        for step in steps {
            match *step {
                PacketStep::Char {
                    font,
                    code,
                    advance,
                } => {
                    let glyph = Glyph {
                        font: face.fonts[font],
                        code,
                    };
                    let metrics = host.fonts().metrics(glyph.font);
                    let width = if advance {
                        metrics.width(code)
                    } else {
                        Scaled::ZERO
                    };

                    if metrics.has(code) {
                        self.glyph(host, document, glyph, at, nesting + 1)?;
                    } else {
                        host.lost_character(glyph.font, glyph.code.into())?;
                    }
                    at.h += width;
                }
                PacketStep::Rule {
                    height,
                    width,
                    advance,
                } => {
                    let width = scale(width, size);
                    let height = scale(height, size);
                    // Unlike a DVI reader, pdfTeX does not move past an invisible rule.
                    if width > Scaled::ZERO && height > Scaled::ZERO {
                        self.content.rule(at, width, height);
                        at.h += width * i32::from(advance);
                    }
                }
                PacketStep::Right(distance) => at.h += scale(distance, size),
                PacketStep::Down(distance) => at.v += scale(distance, size),
                PacketStep::Push => saved.push(at),
                PacketStep::Pop => at = saved.pop().unwrap_or(at),
                PacketStep::Special(ref text) => _ = self.special(text, at),
            }
        }
        Ok(())
    }
}
