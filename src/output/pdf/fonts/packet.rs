//! Carries out a character of a virtual font.

use super::{VirtualFace, VirtualProgram, scale};
use crate::base::arith::Scaled;
use crate::font::virtual_font::PacketStep;
use crate::output::Point;
use crate::output::pdf::error::{PdfError, PdfResult};
use crate::output::pdf::host::PdfHost;
use crate::typeset::{Glyph, ShowHost, TypesetHost};

/// Virtual fonts within each other, as in pdfTeX.
const MAX_NESTING: usize = 10;

/// What a virtual character is drawn on.
pub trait PacketHandler {
    type Host: PdfHost;

    fn host(&mut self) -> &mut Self::Host;
    fn draw_character(&mut self, glyph: Glyph, at: Point, nesting: usize) -> PdfResult;
    fn draw_rule(&mut self, at: Point, width: Scaled, height: Scaled);
    fn draw_special(&mut self, text: &[u8], at: Point) -> PdfResult;
}

/// `nesting` counts the virtual fonts that have led here.
pub fn carry_out_packet(
    handler: &mut impl PacketHandler,
    face: &VirtualFace,
    Glyph { font, code }: Glyph,
    mut at: Point,
    nesting: usize,
) -> PdfResult {
    let host = handler.host();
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
                let font = face.fonts[font];
                let metrics = handler.host().fonts().metrics(font);
                let width = if advance {
                    metrics.width(code)
                } else {
                    Scaled::ZERO
                };

                if metrics.has(code) {
                    handler.draw_character(Glyph { font, code }, at, nesting + 1)?;
                } else {
                    handler.host().lost_character(font, code.into())?;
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
                let is_visible = width > Scaled::ZERO && height > Scaled::ZERO;
                if is_visible {
                    handler.draw_rule(at, width, height);
                }

                // Unlike a DVI reader, pdfTeX does not move past an invisible rule.
                if advance && (is_visible || !handler.host().acts_as_pdftex()) {
                    at.h += width;
                }
            }
            PacketStep::Right(distance) => at.h += scale(distance, size),
            PacketStep::Down(distance) => at.v += scale(distance, size),
            PacketStep::Push => saved.push(at),
            PacketStep::Pop => at = saved.pop().unwrap_or(at),
            PacketStep::Special(ref text) => handler.draw_special(text, at)?,
        }
    }
    Ok(())
}
