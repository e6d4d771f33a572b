//! A page as the flat list of what is on it, much as a DVI file has it.

use std::ops::Range;

use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::font::FontId;
use crate::font::native::PlacedGlyph;
use crate::output::dvi::ONE_INCH;
use crate::output::{Device, GlyphRun, PlacedBox, Point, ShipHost, WhatsitPlace};
use crate::typeset::picture::Picture;
use crate::typeset::{Axis, Glyph, Whatsit};

pub(super) enum Mark {
    BeginBox,
    EndBox,
    /// A DVI reader would make this part of the move to the next mark early.
    Across,
    Down,
    Char {
        glyph: Glyph,
        width: Scaled,
    },
    Rule {
        width: Scaled,
        height: Scaled,
        list: Axis,
    },
    Run(NotedRun),
    Special(Box<[u8]>),
}

/// A [`GlyphRun`] whose glyphs and text lie in the list.
pub(super) struct NotedRun {
    font: FontId,
    glyphs: Range<usize>,
    text: Range<usize>,
    keeps_text: bool,
    advance: Scaled,
}

/// It is given positions from the paper's top left corner, and keeps them from TeX's origin, which
/// is an inch further in.
pub struct PageList {
    pub(super) magnification: f64,
    pub(super) marks: Vec<(Point, Mark)>,
    glyphs: Vec<PlacedGlyph>,
    text: Vec<u16>,
    /// As `\pdfsavepos` takes it to be.
    paper_height: Scaled,
}

impl PageList {
    /// `magnification` is `\mag`.
    pub fn new(magnification: i32, paper_height: Scaled) -> Self {
        Self {
            magnification: f64::from(magnification) / 1000.0,
            marks: Vec::with_capacity(1024),
            glyphs: Vec::with_capacity(4096),
            text: Vec::with_capacity(4096),
            paper_height,
        }
    }

    #[inline]
    fn add(&mut self, at: Point, mark: Mark) {
        let at = Point {
            h: at.h - ONE_INCH,
            v: at.v - ONE_INCH,
        };
        self.marks.push((at, mark));
    }

    pub fn add_special(&mut self, text: Vec<u8>, at: Point) {
        self.add(at, Mark::Special(text.into()));
    }

    pub(super) fn specials(&self) -> impl Iterator<Item = &[u8]> {
        self.marks.iter().filter_map(|(_, mark)| match mark {
            Mark::Special(text) => Some(&**text),
            _ => None,
        })
    }

    pub(super) fn run(&self, noted: &NotedRun) -> GlyphRun<'_> {
        GlyphRun {
            font: noted.font,
            glyphs: &self.glyphs[noted.glyphs.clone()],
            text: &self.text[noted.text.clone()],
            keeps_text: noted.keeps_text,
            advance: noted.advance,
        }
    }
}

fn append<T: Copy>(store: &mut Vec<T>, items: &[T]) -> Range<usize> {
    store.extend_from_slice(items);
    store.len() - items.len()..store.len()
}

impl<H: ShipHost> Device<H> for PageList {
    fn begin_box(&mut self, _: &mut H, frame: &PlacedBox) -> Flow {
        self.add(frame.at, Mark::BeginBox);
        Ok(())
    }

    fn end_box(&mut self, _: &mut H, frame: &PlacedBox) -> Flow {
        self.add(frame.at, Mark::EndBox);
        Ok(())
    }

    fn glyph(&mut self, _: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow {
        self.add(at, Mark::Char { glyph, width });
        Ok(())
    }

    fn rule(&mut self, _: &mut H, at: Point, width: Scaled, height: Scaled, list: Axis) -> Flow {
        self.add(
            at,
            Mark::Rule {
                width,
                height,
                list,
            },
        );
        Ok(())
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        let at = place.at;
        match whatsit {
            Whatsit::Special(text) => self.add_special(host.special_text(text)?, at),
            Whatsit::SavePosition => host.save_position(at.h, self.paper_height - at.v),
            _ => return Err(host.refuse_pdf_node()),
        }
        Ok(Scaled::ZERO)
    }

    fn glyph_run(&mut self, _: &mut H, run: &GlyphRun, at: Point) -> Flow {
        let noted = NotedRun {
            font: run.font,
            glyphs: append(&mut self.glyphs, run.glyphs),
            text: append(&mut self.text, run.text),
            keeps_text: run.keeps_text,
            advance: run.advance,
        };
        self.add(at, Mark::Run(noted));
        Ok(())
    }

    fn settle_horizontally(&mut self, h: Scaled) {
        self.add(Point { h, v: ONE_INCH }, Mark::Across);
    }

    fn settle_vertically(&mut self, v: Scaled) {
        self.add(Point { h: ONE_INCH, v }, Mark::Down);
    }

    fn picture(&mut self, _: &mut H, picture: &Picture, at: Point, _: Axis) -> Flow {
        self.add_special(picture.special(), at);
        Ok(())
    }
}
