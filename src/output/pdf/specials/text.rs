//! Characters of TFM fonts, and runs of glyphs of native fonts.

use super::color::{Color, Inks};
use super::interpreter::Interpreter;
use super::plane::{Area, Position, big_points};
use super::surface::TextStyle;
use crate::base::arith::Scaled;
use crate::font::native::{Definition, PlacedGlyph};
use crate::output::pdf::error::PdfResult;
use crate::output::pdf::fonts::{Face, PacketHandler, Raster, carry_out_packet, clusters};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::{ObjectId, Syntax, text};
use crate::output::pdf::units::Precision;
use crate::output::{GlyphRun, Point};
use crate::typeset::Glyph;

/// For fonts that exist only as bitmaps, in dots per inch.
const BITMAP_RESOLUTION: i32 = 600;

pub fn raster(host: &impl PdfHost) -> Raster {
    Raster {
        precision: Precision::new(3),
        resolution: BITMAP_RESOLUTION,
        release: host.release(),
    }
}

fn native_style(font: ObjectId, definition: &Definition) -> TextStyle {
    let factor = |given: Option<Scaled>| given.map(|given| f64::from(given.0) / 65_536.0);
    TextStyle {
        slant: factor(definition.slant).unwrap_or(0.0),
        extend: factor(definition.extend).unwrap_or(1.0),
        outline: factor(definition.embolden).unwrap_or(0.0),
        is_vertical: definition.is_vertical,
        has_wide_codes: true,
        ..TextStyle::plain(font, big_points(definition.size))
    }
}

impl<H: PdfHost> PacketHandler for Interpreter<'_, H> {
    type Host = H;

    fn host(&mut self) -> &mut H {
        self.host
    }

    fn draw_character(&mut self, glyph: Glyph, at: Point, nesting: usize) -> PdfResult {
        self.character(glyph, at, nesting)
    }

    fn draw_rule(&mut self, at: Point, width: Scaled, height: Scaled) {
        self.rule(at, width, height);
    }

    fn draw_special(&mut self, text: &[u8], at: Point) -> PdfResult {
        self.special(text, at)
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `nesting` counts the virtual fonts that have led here.
    pub fn character(&mut self, glyph: Glyph, at: Point, nesting: usize) -> PdfResult {
        let fonts = &mut self.document.fonts;
        let face = match fonts.known_face(glyph.font) {
            Some(face) => face.clone(),
            None => {
                let raster = raster(self.host);
                fonts.face(self.host, glyph.font, raster, &mut self.document.writer)?
            }
        };
        let face = match face {
            Face::Real(face) => face,
            Face::Virtual(face) => return carry_out_packet(self, &face, glyph, at, nesting),
        };

        fonts.mark_used(face.resource, glyph.code);
        let (_, font) = fonts.resource(face.resource);
        let style = TextStyle::plain(font, big_points(face.text.size));
        let advance = big_points(face.advances[usize::from(glyph.code)]);
        let at = self.position(at);
        self.surface.show(&style, glyph.code.into(), advance, at);

        if self.is_in_link() {
            let size = self.host.fonts().metrics(glyph.font).size(glyph.code);
            let [width, height, depth] = [size.width, size.height, size.depth].map(big_points);
            self.extend_link(Area::of_box(at, width, height, depth));
        }
        Ok(())
    }

    pub fn glyph_run(&mut self, run: &GlyphRun, at: Point) -> PdfResult {
        let native = self.host.fonts()[run.font].native();
        let Some(color) = native.and_then(|native| native.definition().color) else {
            return self.show_run(run, at);
        };

        let [red, green, blue, opacity] = color.to_be_bytes();
        let components = [red, green, blue].map(|part| f64::from(part) / 255.0);
        self.push_inks(Inks::both(Color::device(&components)));

        if opacity == u8::MAX {
            self.show_run(run, at)?;
        } else {
            let state = self.opacity_state(opacity);
            self.surface.save();
            self.surface.invoke("ExtGState", state, "gs");
            self.show_run(run, at)?;
            self.surface.restore();
        }

        self.pop_inks();
        Ok(())
    }

    fn opacity_state(&mut self, opacity: u8) -> ObjectId {
        *self.lasting.opacities.entry(opacity).or_insert_with(|| {
            let share = f64::from(opacity) / 255.0;
            let entries = text(|out| out.put("/ca ").float(share).put(" /CA ").float(share));
            self.document.writer.add_dictionary(&entries)
        })
    }

    fn show_run(&mut self, run: &GlyphRun, at: Point) -> PdfResult {
        let native = self.host.fonts()[run.font].native();
        let Some(native) = native.filter(|_| !run.glyphs.is_empty()) else {
            return Ok(());
        };
        let is_in_link = self.is_in_link();
        let start = self.position(at);
        let place = |glyph: &PlacedGlyph| {
            Position::new(start.x + big_points(glyph.x), start.y - big_points(glyph.y))
        };

        let font = self
            .lasting
            .native_fonts
            .font_for(run, native, &mut self.document.writer)?;
        let style = native_style(font.id, native.definition());
        let surface = &mut self.surface;
        let mut covered: Option<Area> = None;

        let spells_all = run.keeps_text && !run.text.is_empty();
        if spells_all {
            surface.begin_actual_text(run.text);
        }

        for cluster in clusters(run) {
            let needs_spelling = !font.learn(&cluster, native) && !spells_all;
            if needs_spelling {
                surface.begin_actual_text(cluster.text);
            }

            for glyph in cluster.glyphs {
                let (code, advance) = font.code_and_advance(glyph.id);
                let advance = advance * style.size * style.extend;
                surface.show(&style, code, advance, place(glyph));

                if is_in_link {
                    let area = Area::of_box(
                        place(glyph),
                        advance,
                        font.ascent * style.size,
                        font.descent * style.size,
                    );
                    covered = Some(covered.map_or(area, |covered| covered.joined(area)));
                }
            }

            if needs_spelling {
                surface.end_actual_text();
            }
        }

        if spells_all {
            surface.end_actual_text();
        }
        if let Some(area) = covered {
            self.extend_link(area);
        }
        Ok(())
    }
}
