//! The content stream of a page or form: text, rules and literals.
//!
//! Characters that follow each other on a baseline share one `TJ` array, with the gaps
//! between them in thousandths of the font's size. Points here are TeX's: `v` grows
//! downwards from the top of the page.

use super::Raster;
use super::image::PerAxis;
use super::spaces::SPACES_BETWEEN_FONTS;
use super::syntax::Syntax;
use super::units::{HUNDRED_BP, ONE_BP, Precision, Rounded, divide};
use crate::base::arith::Scaled;
use crate::font::FontId;
use crate::output::Point;
use crate::typeset::pdf_node::LiteralMode;

/// A gap of this many thousandths starts a new array.
const WIDEST_GAP: i32 = 1 << 15;

/// A font as the content stream sees it.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct TextFont {
    pub id: FontId,
    /// The font whose number names the resource.
    pub resource: FontId,
    pub size: Scaled,
    /// What the size becomes by being written with four decimals.
    pub rounded_size: Scaled,
    /// Thousandths by which the text matrix widens it.
    pub expansion: i32,
}

/// What a content stream calls a font, a form or an image.
#[derive(Clone, Copy)]
pub enum ResourceName {
    Font(FontId),
    Form(u32),
    Image(u32),
}

impl ResourceName {
    /// `suffix` is that of `\pdfuniqueresname`.
    pub fn put<'a>(self, out: &'a mut Vec<u8>, suffix: &[u8]) -> &'a mut Vec<u8> {
        match self {
            Self::Font(font) => out.put("/F").int(font.0),
            Self::Form(number) => out.put("/Fm").int(number),
            Self::Image(number) => out.put("/Im").int(number),
        }
        .put(suffix)
    }
}

/// The way from where the reader stands to the next character.
pub struct Move {
    /// In thousandths of the character's font.
    pub gap: Rounded,
    pub rise: Rounded,
    /// A string in that font is open.
    pub continues_string: bool,
}

impl Move {
    pub fn is_level(&self) -> bool {
        self.rise.digits == 0
    }

    /// Whether a number in a `TJ` array can make it.
    pub fn fits_in_array(&self) -> bool {
        self.is_level() && self.gap.digits.abs() < WIDEST_GAP
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Graphics,
    Text,
    /// Inside a string of a `TJ` array.
    String,
}

pub struct Content {
    pub bytes: Vec<u8>,
    precision: Precision,
    /// Appended to the name of each resource.
    suffix: Vec<u8>,
    /// Where PDF's origin lies now.
    origin: Point,
    /// Text is placed from the foot of the latest page, even in a form.
    text_origin: Point,
    mode: Mode,
    /// Where the current array starts, and how far the reader has moved since.
    line_start: Point,
    advance: Scaled,
    /// The font of the latest character.
    font: FontId,
    /// The resource and the size that the reader has been told. Several fonts may share
    /// them.
    selected: Option<(FontId, Scaled)>,
    expansion: i32,
    /// The next character is placed afresh, wherever it stands.
    needs_new_line: bool,
    /// Older releases of pdfTeX also place it afresh after each change of font.
    fonts_start_lines: bool,
}

impl Content {
    pub fn new(raster: Raster, suffix: &[u8], height: Scaled, page_height: Scaled) -> Self {
        let origin = Point {
            h: Scaled::ZERO,
            v: height,
        };
        Self {
            bytes: Vec::with_capacity(8 << 10),
            precision: raster.precision,
            suffix: suffix.to_vec(),
            origin,
            text_origin: Point {
                h: Scaled::ZERO,
                v: page_height,
            },
            mode: Mode::Graphics,
            line_start: origin,
            advance: Scaled::ZERO,
            font: FontId::NULL,
            selected: None,
            expansion: 0,
            needs_new_line: true,
            fonts_start_lines: raster.release < SPACES_BETWEEN_FONTS,
        }
    }

    /// Appends a point's coordinates, and returns the point that they really name.
    fn put_point(&mut self, at: Point) -> Point {
        let h = self.origin.h + self.precision.put(&mut self.bytes, at.h - self.origin.h);
        Point {
            h,
            v: self.origin.v - self.precision.put(&mut self.bytes, self.origin.v - at.v),
        }
    }

    fn translate(&mut self, to: Point) -> Point {
        let step = self.precision.step;
        if (to.h - self.origin.h).abs() < step && (to.v - self.origin.v).abs() < step {
            return self.origin;
        }
        self.bytes.put("1 0 0 1 ");
        let reached = self.put_point(to);
        self.bytes.put("cm\n");
        reached
    }

    fn move_origin(&mut self, to: Point) {
        self.origin = self.translate(to);
        self.line_start = self.origin;
    }

    pub fn end_string(&mut self) {
        if self.mode == Mode::String {
            self.bytes.put(")]TJ\n");
            self.mode = Mode::Text;
        }
    }

    pub fn end_text(&mut self) {
        self.end_string();
        if self.mode == Mode::Text {
            self.bytes.put("ET\n");
            self.mode = Mode::Graphics;
        }
    }

    fn select(&mut self, font: &TextFont) {
        let wanted = (font.resource, font.size);
        if self.selected.replace(wanted) != Some(wanted) {
            ResourceName::Font(font.resource)
                .put(&mut self.bytes, &self.suffix)
                .put(" ")
                .real(divide(font.size, HUNDRED_BP, 6).digits, 4)
                .put(" Tf ");
        }
    }

    /// Sets a character that moves the reader on by `width`.
    #[inline]
    pub fn show(&mut self, font: &TextFont, code: u8, width: Scaled, at: Point) {
        let gap = i64::from((at.h - self.line_start.h - self.advance).0);

        // The gap would round to nothing. The test spares most characters a division.
        let follows_on = self.mode == Mode::String
            && self.font == font.id
            && gap.abs() * 4100 < font.rounded_size.0.into()
            && (at.v - self.line_start.v).abs() < self.precision.step;
        if !follows_on {
            self.begin_string(font, at);
        }
        self.bytes.string_byte(code);
        self.advance += width;
    }

    /// Nothing if no text has been begun.
    pub fn move_to(&self, font: &TextFont, at: Point) -> Option<Move> {
        (self.mode != Mode::Graphics).then(|| self.measure(font, at))
    }

    #[inline(always)]
    fn measure(&self, font: &TextFont, at: Point) -> Move {
        let across = at.h - self.line_start.h - self.advance;
        let rise = Some(self.line_start.v - at.v).filter(|rise| rise.abs() >= self.precision.step);

        Move {
            gap: in_text_space(across, font.rounded_size, self.expansion, 3),
            rise: rise.map_or(Rounded::default(), |rise| self.precision.round(rise)),
            continues_string: self.mode == Mode::String && self.font == font.id,
        }
    }

    /// Adds a space to the open string. If none is open there is no space, as in pdfTeX,
    /// and this returns false.
    pub fn own_space(&mut self, width: Scaled) -> bool {
        let is_open = self.mode == Mode::String;
        if is_open {
            self.bytes.put(" ");
            self.advance += width;
        } else {
            self.needs_new_line = true;
        }
        is_open
    }

    /// Sets a space from a font that has nothing else.
    pub fn borrowed_space(&mut self, blank: &TextFont) {
        self.end_string();
        self.select(blank);
        self.bytes.put("( )Tj\n");

        self.font = blank.id;
        self.needs_new_line = true;
    }

    /// Leaves a string open at `at`. pdfTeX calls this `pdf_begin_string`.
    fn begin_string(&mut self, font: &TextFont, at: Point) {
        if self.mode == Mode::Graphics {
            self.move_origin(self.text_origin);
            self.bytes.put("BT\n");
            self.mode = Mode::Text;
            self.font = FontId::NULL;
            self.selected = None;
            self.expansion = 0;
            self.needs_new_line = true;
        }

        if font.id != self.font {
            self.end_string();
            self.select(font);
            self.font = font.id;
            self.needs_new_line |= self.fonts_start_lines || font.expansion != self.expansion;
        }

        let step = self.measure(font, at);
        let mut gap = step.gap;
        if self.needs_new_line || !step.fits_in_array() {
            self.end_string();
            self.select(font);
            self.start_line(font, at, step.rise);
            gap = Rounded::default();
        }

        match (self.mode, gap.digits) {
            (Mode::String, 0) => &mut self.bytes,
            (Mode::String, digits) => self.bytes.put(")").int(-digits).put("("),
            (_, 0) => self.bytes.put("[("),
            (_, digits) => self.bytes.put("[").int(-digits).put("("),
        };
        if gap.digits != 0 {
            self.advance += gap.length;
        }
        self.mode = Mode::String;
    }

    fn start_line(&mut self, font: &TextFont, at: Point, rise: Rounded) {
        if font.expansion != 0 || self.expansion != 0 {
            self.bytes.real(1000 + font.expansion, 3).put(" 0 0 1 ");
            self.line_start = self.put_point(at);
            self.bytes.put("Tm");
        } else {
            self.line_start.h += self
                .precision
                .put(&mut self.bytes, at.h - self.line_start.h);
            self.line_start.v -= rise.length;
            self.bytes
                .real(rise.digits, self.precision.decimals)
                .put(" Td");
        }

        self.expansion = font.expansion;
        self.advance = Scaled::ZERO;
        self.needs_new_line = false;
    }

    /// `\pdffakespace`
    pub fn fake_space(&mut self, font: &TextFont, width: Scaled, at: Point) {
        self.show(font, b' ', width, at);
        self.end_string();
    }

    /// A rule with its lower left corner at `at`. Thin ones are stroked, which readers
    /// draw more evenly.
    pub fn rule(&mut self, at: Point, width: Scaled, height: Scaled) {
        self.end_text();
        self.bytes.put("q\n");

        // The middle of a stroke, rounded as pdfTeX rounds it.
        let middle = |edge: Scaled, thickness: Scaled, sign: i64| {
            Scaled(((2 * i64::from(edge.0) + sign * (i64::from(thickness.0) + 1)) / 2) as i32)
        };

        if height <= ONE_BP {
            let v = middle(at.v, height, -1);
            self.translate(Point { v, ..at });
            self.put_length("[]0 d 0 J ", height);
            self.put_length("w 0 0 m ", width);
            self.bytes.put("0 l S\nQ\n");
        } else if width <= ONE_BP {
            let h = middle(at.h, width, 1);
            self.translate(Point { h, ..at });
            self.put_length("[]0 d 0 J ", width);
            self.put_length("w 0 0 m 0 ", height);
            self.bytes.put("l S\nQ\n");
        } else {
            self.translate(at);
            self.put_length("0 0 ", width);
            self.put_length("", height);
            self.bytes.put("re f\nQ\n");
        }
    }

    fn put_length(&mut self, before: &str, length: Scaled) {
        self.precision.put(self.bytes.put(before), length);
    }

    pub fn literal(&mut self, mode: LiteralMode, text: &[u8], at: Point) {
        match mode {
            LiteralMode::Direct => self.end_string(),
            LiteralMode::Page => self.end_text(),
            LiteralMode::Origin => {
                self.end_text();
                self.move_origin(at);
            }
        }
        self.bytes.put(text).put("\n");
    }

    /// Draws a form or an image with its origin at `at`. The scales have `decimals`
    /// digits after the point.
    pub fn external_object(
        &mut self,
        name: ResourceName,
        scale: PerAxis,
        decimals: u32,
        at: Point,
    ) {
        self.end_text();
        self.bytes
            .put("q\n")
            .real(scale.across, decimals)
            .put(" 0 0 ")
            .real(scale.down, decimals)
            .put(" ");
        self.put_point(at);

        name.put(self.bytes.put("cm\n"), &self.suffix)
            .put(" Do\nQ\n");
    }
}

/// A length in units of 10^−`decimals` of a font's size, under a text matrix that widens
/// by `expansion`.
#[inline(always)]
pub fn in_text_space(length: Scaled, size: Scaled, expansion: i32, decimals: u32) -> Rounded {
    if expansion == 0 {
        return divide(length, size, decimals);
    }

    let scale = |x: Scaled, n: i32, d: i32| {
        let n = u64::from(n.unsigned_abs());
        let d = u64::from(d.unsigned_abs());
        Scaled(((u64::from(x.0.unsigned_abs()) * n + d / 2) / d) as i32) * x.0.signum()
    };
    let digits = divide(scale(length, 1000, 1000 + expansion), size, decimals).digits;
    let natural = scale(size, digits, 10_i32.pow(decimals));

    Rounded {
        digits,
        length: scale(natural, 1000 + expansion, 1000) * digits.signum(),
    }
}
