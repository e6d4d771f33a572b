//! Characters on a canvas: real ones go into the content stream, and virtual ones are
//! carried out.

use super::Document;
use super::canvas::Canvas;
use super::error::PdfResult;
use super::fonts::{Face, PacketHandler, RealFace, carry_out_packet};
use super::host::PdfHost;
use crate::base::arith::Scaled;
use crate::output::Point;
use crate::typeset::Glyph;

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
                let mut handler = OnCanvas {
                    canvas: self,
                    host,
                    document,
                };
                return carry_out_packet(&mut handler, &face, glyph, at, nesting);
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
}

/// All that a virtual character needs to be drawn on a canvas.
struct OnCanvas<'a, H> {
    canvas: &'a mut Canvas,
    host: &'a mut H,
    document: &'a mut Document,
}

impl<H: PdfHost> PacketHandler for OnCanvas<'_, H> {
    type Host = H;

    fn host(&mut self) -> &mut H {
        self.host
    }

    fn draw_character(&mut self, glyph: Glyph, at: Point, nesting: usize) -> PdfResult {
        self.canvas
            .glyph(self.host, self.document, glyph, at, nesting)
    }

    fn draw_rule(&mut self, at: Point, width: Scaled, height: Scaled) {
        self.canvas.content.rule(at, width, height);
    }

    fn draw_special(&mut self, text: &[u8], at: Point) -> PdfResult {
        self.canvas.special(text, at);
        Ok(())
    }
}
