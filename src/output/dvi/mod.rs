//! DVI files, and XeTeX's XDV files, byte for byte as TeX and XeTeX write them.
//!
//! A DVI file is a program for a reader with a position and a stack. Setting a character moves the
//! reader by its width, so text needs no coordinates. The writer keeps track of where the reader
//! is, and writes a move only when something is to be set elsewhere. A font is defined where it is
//! first used, and again at the end of the file.

mod buffer;
mod questions;
mod spool;
mod xdv;

use std::io::Write;

pub use self::xdv::paper_special;
use super::synctex::{Sheet, walk_and_record};
use super::{Device, GlyphRun, PlacedBox, Point, ShipHost, WhatsitPlace};
use crate::base::arith::Scaled;
use crate::base::flow::Flow;
use crate::base::parameters::DimenParam;
use crate::font::{Font, FontId};
use crate::typeset::pack::DirectionProblems;
use crate::typeset::picture::Picture;
use crate::typeset::{Axis, BoxNode, Failure, Glyph, Node, TypesetHost, Whatsit};
use buffer::DviBuffer;
use serde::{Deserialize, Serialize};
pub use spool::DviSpool;

const SET_1: u8 = 128;
const SET_RULE: u8 = 132;
const PUT_RULE: u8 = 137;
const BEGIN_PAGE: u8 = 139;
const END_PAGE: u8 = 140;
const FONT_0: u8 = 171;
const FONT_1: u8 = 235;
const SPECIAL_1: u8 = 239;
const SPECIAL_4: u8 = 242;
const FONT_DEFINITION_1: u8 = 243;
const PREAMBLE: u8 = 247;
const POSTAMBLE: u8 = 248;
const POST_POSTAMBLE: u8 = 249;

const PADDING: u8 = 223;

/// How far DVI readers put the origin from the paper's corner.
pub const ONE_INCH: Scaled = Scaled(4_736_286);

/// The kind of file, as its second byte gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DviVersion {
    #[default]
    Dvi = 2,
    Xdv = 7,
}

/// What `Output written on` reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DviSummary {
    pub pages: usize,
    /// The length of the file.
    pub bytes: usize,
}

/// Where a page's box lies on the paper.
pub struct PagePlace {
    /// Of its top left corner, from the origin.
    pub offset: Point,
    pub paper_height: Scaled,
}

impl PagePlace {
    pub fn of(host: &impl TypesetHost, page: &BoxNode) -> Self {
        let offset = Point {
            h: host.dimen(DimenParam::HOffset),
            v: host.dimen(DimenParam::VOffset),
        };
        let paper_height = match host.dimen(DimenParam::PdfPageHeight) {
            Scaled::ZERO => page.height + page.depth + (offset.v + ONE_INCH) * 2,
            given => given,
        };
        Self {
            offset,
            paper_height,
        }
    }
}

/// What the engine's state says of a page, at the moment that it is shipped.
struct PageSetup {
    offset: Point,
    paper_height: Scaled,
    counts: [i32; 10],
    /// The definitions of the fonts that were loaded since the last page.
    new_fonts: Vec<KnownFont>,
    /// In an XDV file.
    paper_special: Option<String>,
}

impl PageSetup {
    fn of(host: &impl TypesetHost, page: &BoxNode, known_fonts: usize) -> Self {
        let PagePlace {
            offset,
            paper_height,
        } = PagePlace::of(host, page);
        let version = if host.is_xetex() {
            DviVersion::Xdv
        } else {
            DviVersion::Dvi
        };
        let new_fonts = host
            .fonts()
            .ids()
            .skip(known_fonts)
            .map(|id| KnownFont::new(&host.fonts()[id], version))
            .collect();

        Self {
            offset,
            paper_height,
            counts: std::array::from_fn(|number| host.count_register(number as u8)),
            new_fonts,
            paper_special: (version == DviVersion::Xdv).then(|| xdv::paper_special(host)),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct KnownFont {
    /// What follows the font's number where it is defined.
    definition: Vec<u8>,
    is_native: bool,
    is_used: bool,
}

/// The writer knows nothing of the engine, so that it can work on another thread.
#[derive(Default, Serialize, Deserialize)]
pub struct DviWriter {
    version: DviVersion,
    out: DviBuffer,
    /// Where a reader of the file is.
    at: Point,
    font: FontId,
    /// For each open box, where its bytes start, and where a reader is after it.
    open_boxes: Vec<(usize, Point)>,
    /// From font 1 on.
    fonts: Vec<KnownFont>,
    last_page: i32,
    pages: usize,
    /// The greatest width, and height plus depth, of a page.
    extent: Point,
    deepest: usize,
    paper_height: Scaled,
}

impl DviWriter {
    /// `buffer_size` is `dvi_buf_size`. TeX's comment is like
    /// ` TeX output 2024.01.31:1200`.
    pub fn new(
        version: DviVersion,
        buffer_size: usize,
        magnification: i32,
        comment: &[u8],
    ) -> Self {
        let mut out = DviBuffer::new(buffer_size);
        out.extend(&[PREAMBLE, version as u8]);
        write_units(&mut out, magnification);

        let comment = &comment[..comment.len().min(255)];
        out.byte(comment.len() as u8);
        out.extend(comment);
        Self {
            version,
            out,
            at: Point::default(),
            font: FontId::NULL,
            open_boxes: Vec::new(),
            fonts: Vec::new(),
            last_page: -1,
            pages: 0,
            extent: Point::default(),
            deepest: 0,
            paper_height: Scaled::ZERO,
        }
    }

    fn ship(
        &mut self,
        host: &mut impl ShipHost,
        page: &BoxNode,
        PageSetup {
            offset,
            paper_height,
            counts,
            new_fonts,
            paper_special,
        }: PageSetup,
        sheet: Option<&mut Sheet>,
    ) -> Flow<DirectionProblems> {
        self.fonts.extend(new_fonts);
        self.extent.h = self.extent.h.max(page.width + offset.h);
        self.extent.v = self.extent.v.max(page.height + page.depth + offset.v);
        self.paper_height = paper_height;

        let previous = std::mem::replace(&mut self.last_page, self.out.location() as i32);
        self.out.byte(BEGIN_PAGE);
        counts.into_iter().for_each(|count| self.out.four(count));
        self.out.four(previous);
        if let Some(text) = paper_special {
            self.special(text.as_bytes());
        }

        self.at = Point::default();
        self.font = FontId::NULL;

        let problems = walk_and_record(
            host,
            self,
            page,
            Point {
                v: offset.v + page.height,
                ..offset
            },
            sheet,
        )?;
        self.end_page();
        Ok(problems)
    }

    fn special(&mut self, text: &[u8]) {
        if let Ok(length) = u8::try_from(text.len()) {
            self.out.extend(&[SPECIAL_1, length]);
        } else {
            self.out.byte(SPECIAL_4);
            self.out.four(text.len() as i32);
        }
        self.out.extend(text);
    }

    fn end_page(&mut self) {
        self.out.byte(END_PAGE);
        self.pages += 1;
    }

    fn flush(&mut self, sink: &mut impl Write) -> Result<(), Failure> {
        i32::try_from(self.out.location()).map_err(|_| Failure::DviTooLong)?;
        self.out.write_to(sink).map_err(Failure::Write)
    }

    fn finish(&mut self, magnification: i32, sink: &mut impl Write) -> Result<DviSummary, Failure> {
        if !self.open_boxes.is_empty() {
            (1..self.open_boxes.len()).for_each(|_| self.out.pop(0));
            self.end_page();
        }

        let postamble = self.out.location() as i32;
        self.out.byte(POSTAMBLE);
        self.out.four(self.last_page);
        write_units(&mut self.out, magnification);
        self.out.four(self.extent.v.0);
        self.out.four(self.extent.h.0);

        // As in TeX, only the low sixteen bits fit.
        self.out.two(self.deepest as u16);
        self.out.two(self.pages as u16);

        for (index, font) in self
            .fonts
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, font)| font.is_used)
        {
            font.define(&mut self.out, FontId(index as u16 + 1));
        }

        self.out.byte(POST_POSTAMBLE);
        self.out.four(postamble);
        self.out.byte(self.version as u8);
        self.out
            .extend(&[PADDING; 7][..7 - (self.out.location() + 3) % 4]);
        self.flush(sink)?;
        Ok(DviSummary {
            pages: self.pages,
            bytes: self.out.location(),
        })
    }

    #[inline]
    fn move_across(&mut self, h: Scaled) {
        if h != self.at.h {
            self.out.move_right(h - self.at.h);
            self.at.h = h;
        }
    }

    #[inline]
    fn move_down(&mut self, v: Scaled) {
        if v != self.at.v {
            self.out.move_down(v - self.at.v);
            self.at.v = v;
        }
    }

    #[inline]
    fn move_to(&mut self, to: Point) {
        self.move_across(to.h);
        self.move_down(to.v);
    }

    #[inline(always)]
    fn begin_text(&mut self, font: FontId, at: Point) {
        self.move_to(at);
        if font != self.font {
            self.select_font(font);
        }
    }

    #[inline(always)]
    fn set_char(&mut self, code: u8) {
        if code >= SET_1 {
            self.out.byte(SET_1);
        }
        self.out.byte(code);
    }

    #[inline(never)]
    fn select_font(&mut self, id: FontId) {
        if let Some(font) = self
            .fonts
            .get_mut(id.index().wrapping_sub(1))
            .filter(|font| !font.is_used)
        {
            font.is_used = true;
            font.define(&mut self.out, id);
        }

        match id.0 {
            1..=64 => self.out.byte(FONT_0 + (id.0 - 1) as u8),
            _ => write_font_number(&mut self.out, FONT_1, id),
        }
        self.font = id;
    }
}

/// The fraction that turns scaled points into units of 10⁻⁷ m, and the magnification.
fn write_units(out: &mut DviBuffer, magnification: i32) {
    [25_400_000, 473_628_672, magnification]
        .into_iter()
        .for_each(|number| out.four(number));
}

/// `opcode` is the command's form for a number of one byte.
fn write_font_number(out: &mut DviBuffer, opcode: u8, id: FontId) {
    match id.0.wrapping_sub(1).to_be_bytes() {
        [0, low] => out.extend(&[opcode, low]),
        [high, low] => out.extend(&[opcode + 1, high, low]),
    }
}

impl KnownFont {
    fn new(font: &Font, version: DviVersion) -> Self {
        let definition = match font.native() {
            Some(native) => xdv::native_definition(native.definition()),
            None => tfm_definition(font, version),
        };
        Self {
            definition,
            is_native: font.native().is_some(),
            is_used: false,
        }
    }

    fn define(&self, out: &mut DviBuffer, id: FontId) {
        if self.is_native {
            out.byte(xdv::DEFINE_NATIVE_FONT);
            out.four(i32::from(id.0) - 1);
        } else {
            write_font_number(out, FONT_DEFINITION_1, id);
        }
        out.extend(&self.definition);
    }
}

fn tfm_definition(font: &Font, version: DviVersion) -> Vec<u8> {
    // In XeTeX a colon starts the font's options.
    let colon = font.name.iter().position(|&byte| byte == b':');
    let end = colon.filter(|&at| at > 0 && version == DviVersion::Xdv);
    let name = &font.name[..end.unwrap_or(font.name.len())];

    let numbers = [
        font.checksum.to_be_bytes(),
        font.size.0.to_be_bytes(),
        font.design_size.0.to_be_bytes(),
    ];
    [
        numbers.as_flattened(),
        &[font.area.len() as u8, name.len() as u8],
        &font.area,
        name,
    ]
    .concat()
}

impl<H: ShipHost> Device<H> for DviWriter {
    fn begin_box(&mut self, _: &mut H, frame: &PlacedBox) -> Flow {
        if frame.depth > 0 {
            self.out.push();
        }
        self.deepest = self.deepest.max(frame.depth);
        self.open_boxes.push((self.out.location(), self.at));
        Ok(())
    }

    fn end_box(&mut self, _: &mut H, frame: &PlacedBox) -> Flow {
        if let Some((start, outside)) = self.open_boxes.pop() {
            self.out.forget_moves_from(start);
            if frame.depth > 0 {
                self.out.pop(start);
            }
            self.at = outside;
        }
        Ok(())
    }

    fn glyph(&mut self, _: &mut H, glyph: Glyph, width: Scaled, at: Point) -> Flow {
        self.begin_text(glyph.font, at);
        self.set_char(glyph.code);
        self.at.h += width;
        Ok(())
    }

    #[inline(always)]
    fn glyphs(&mut self, _: &mut H, nodes: &[Node], font: FontId, at: &mut Point) -> Flow<usize> {
        self.begin_text(font, *at);
        let mut h = at.h;
        let mut count = 0;

        for node in nodes {
            match node {
                Node::Char(glyph, size) if glyph.font == font => {
                    self.set_char(glyph.code);
                    h += size.width;
                    count += 1;
                }
                _ => break,
            }
        }

        self.at.h = h;
        at.h = h;
        Ok(count)
    }

    fn rule(&mut self, _: &mut H, at: Point, width: Scaled, thickness: Scaled, list: Axis) -> Flow {
        self.move_to(at);
        self.out.byte(if list == Axis::Horizontal {
            SET_RULE
        } else {
            PUT_RULE
        });

        self.out.four(thickness.0);
        self.out.four(width.0);
        if list == Axis::Horizontal {
            self.at.h += width;
        }
        Ok(())
    }

    fn whatsit(&mut self, host: &mut H, whatsit: &Whatsit, place: &WhatsitPlace) -> Flow<Scaled> {
        match whatsit {
            Whatsit::Special(text) => {
                self.move_to(place.at);
                self.special(&host.special_text(text)?);
            }
            Whatsit::SavePosition => host.save_position(
                place.at.h + ONE_INCH,
                self.paper_height - place.at.v - ONE_INCH,
            ),
            _ => return Err(host.refuse_pdf_node()),
        }
        Ok(Scaled::ZERO)
    }

    fn glyph_run(&mut self, _: &mut H, run: &GlyphRun, at: Point) -> Flow {
        self.begin_text(run.font, at);
        xdv::write_run(&mut self.out, run);
        self.at.h += run.advance;
        Ok(())
    }

    fn picture(&mut self, _: &mut H, picture: &Picture, at: Point, list: Axis) -> Flow {
        let before = self.at;
        self.move_to(at);
        self.special(&picture.special());

        // XeTeX forgets that it has moved the reader to the picture. LaTeX gives each one a box of
        // its own, where that does no harm.
        self.at.h = before.h;
        if list == Axis::Horizontal {
            self.at.v = before.v;
        }
        Ok(())
    }

    fn settle_horizontally(&mut self, h: Scaled) {
        self.move_across(h);
    }

    fn settle_vertically(&mut self, v: Scaled) {
        self.move_down(v);
    }
}
