//! The content stream of a page or a form, and what a reader's state is at its end.
//!
//! Only operators that are written here are followed. What a document's own code does to the
//! matrix is not seen, and packages count on that.

use std::collections::BTreeSet;

use super::color::Inks;
use super::plane::{Area, Matrix, Position, put_numbers};
use super::resources::Resources;
use super::value::Value;
use crate::output::pdf::syntax::{ObjectId, Syntax};

/// A thinner rule is drawn as a line, which readers keep visible at any zoom.
const MAX_LINE_WIDTH: f64 = 5.0;
/// In thousandths of the font's size. After a wider gap the position is stated anew.
const MAX_KERN: f64 = 3000.0;
const DECIMALS: u32 = 3;
const STEP: f64 = 0.001;

#[derive(Clone, Copy, PartialEq)]
pub struct TextStyle {
    pub font: ObjectId,
    pub size: f64,
    pub slant: f64,
    pub extend: f64,
    /// The width of a line around each glyph, or zero.
    pub outline: f64,
    pub is_vertical: bool,
    pub has_wide_codes: bool,
}

impl TextStyle {
    pub fn plain(font: ObjectId, size: f64) -> Self {
        Self {
            font,
            size: (size * 1e4).round() / 1e4,
            slant: 0.0,
            extend: 1.0,
            outline: 0.0,
            is_vertical: false,
            has_wide_codes: false,
        }
    }

    fn matrix(&self) -> Matrix {
        if self.is_vertical {
            Matrix([self.slant, 1.0, -self.extend, 0.0, 0.0, 0.0])
        } else {
            Matrix([self.extend, 0.0, self.slant, 1.0, 0.0, 0.0])
        }
    }
}

/// Between `BT` and `ET`.
#[derive(Default)]
struct OpenText {
    style: Option<TextStyle>,
    /// The start of the line, while the text matrix does nothing but move there.
    line: Option<Position>,
    /// Where the reader will put the next glyph.
    pen: Option<Position>,
    is_in_string: bool,
}

pub struct Surface {
    pub resources: Resources,
    /// From the present coordinates to those of the paper or the form.
    pub matrix: Matrix,
    saved: Vec<Matrix>,
    fonts: BTreeSet<ObjectId>,
    text: Option<OpenText>,
    bytes: Vec<u8>,
}

fn put_string_byte(out: &mut Vec<u8>, byte: u8) {
    match byte {
        b'(' | b')' | b'\\' => out.extend([b'\\', byte]),
        b'\r' => out.extend(b"\\r"),
        _ => out.push(byte),
    }
}

impl OpenText {
    fn end_string(&mut self, out: &mut Vec<u8>) {
        if std::mem::take(&mut self.is_in_string) {
            out.put(")]TJ\n");
        }
    }

    fn set_outline(&self, out: &mut Vec<u8>, width: f64) {
        if width > 0.0 {
            put_numbers(out.put("2 Tr "), &[width], 6).put("w\n");
        } else if self.style.is_some_and(|style| style.outline > 0.0) {
            out.put("0 Tr\n");
        }
    }

    fn select(&mut self, out: &mut Vec<u8>, style: &TextStyle) {
        self.end_string(out);
        out.put("/F").int(style.font.0).put(" ");
        put_numbers(out, &[style.size], 4).put("Tf ");
        self.set_outline(out, style.outline);

        self.style = Some(*style);
        self.pen = None;
    }

    /// Gives the place that the rounded numbers stand for.
    fn start_line(&mut self, out: &mut Vec<u8>, style: &TextStyle, at: Position) -> Position {
        self.end_string(out);
        let at = Position::new((at.x / STEP).round() * STEP, (at.y / STEP).round() * STEP);
        let is_plain = style.matrix() == Matrix::IDENTITY;

        match self.line {
            Some(line) if is_plain => {
                put_numbers(out, &[at.x - line.x, at.y - line.y], DECIMALS).put("Td")
            }
            _ => style.matrix().then(Matrix::shift_to(at)).put(out).put("Tm"),
        };
        self.line = is_plain.then_some(at);
        at
    }

    /// Opens a string whose next glyph lands at `at`, and gives the exact place.
    #[inline]
    fn move_to(&mut self, out: &mut Vec<u8>, style: &TextStyle, at: Position) -> Position {
        let unit = style.size * style.extend / 1000.0;
        let on_line = self.pen.filter(|pen| (pen.y - at.y).abs() < STEP);
        let near = on_line.filter(|pen| (pen.x - at.x).abs() < MAX_KERN * unit);
        let mut pen = near.unwrap_or_else(|| self.start_line(out, style, at));

        let excess = pen.x - at.x;
        if near.is_some() && excess.abs() > unit / 2.0 {
            let kern = (excess / unit).round();
            pen.x -= kern * unit;

            let signed = if style.is_vertical { -kern } else { kern };
            out.put(if self.is_in_string { ")" } else { "[" })
                .int(signed as i64)
                .put("(");
        } else if !self.is_in_string {
            out.put("[(");
        }

        self.is_in_string = true;
        pen
    }
}

impl Surface {
    pub fn new(resources: ObjectId) -> Self {
        Self {
            resources: Resources::new(resources),
            matrix: Matrix::IDENTITY,
            saved: Vec::new(),
            fonts: BTreeSet::new(),
            text: None,
            bytes: Vec::new(),
        }
    }

    /// The stream, outside any text.
    pub fn graphics(&mut self) -> &mut Vec<u8> {
        if let Some(mut text) = self.text.take() {
            text.end_string(&mut self.bytes);
            text.set_outline(&mut self.bytes, 0.0);
            self.bytes.put("ET\n");
        }
        &mut self.bytes
    }

    /// The stream, between two strings of a text.
    fn between_strings(&mut self) -> &mut Vec<u8> {
        let text = Self::open_text(&mut self.text, &mut self.bytes);
        text.end_string(&mut self.bytes);
        &mut self.bytes
    }

    #[inline]
    fn open_text<'a>(text: &'a mut Option<OpenText>, out: &mut Vec<u8>) -> &'a mut OpenText {
        text.get_or_insert_with(|| {
            out.put("BT\n");
            OpenText {
                line: Some(Position::default()),
                ..OpenText::default()
            }
        })
    }

    /// `advance` is the glyph's width.
    #[inline]
    pub fn show(&mut self, style: &TextStyle, code: u16, advance: f64, at: Position) {
        let out = &mut self.bytes;
        let text = Self::open_text(&mut self.text, out);
        if text.style.as_ref() != Some(style) {
            text.select(out, style);
            self.fonts.insert(style.font);
        }

        let pen = text.move_to(out, style, at);
        text.pen = Some(Position::new(pen.x + advance, pen.y));

        let [high, low] = code.to_be_bytes();
        if style.has_wide_codes {
            put_string_byte(out, high);
        }
        put_string_byte(out, low);
    }

    /// The glyphs up to [`Self::end_actual_text`] are copied as `text`.
    pub fn begin_actual_text(&mut self, text: &[u16]) {
        let out = self.between_strings().put("/Span<</ActualText<FEFF");
        text.iter()
            .fold(out, |out, unit| out.hex(&unit.to_be_bytes()))
            .put(">>>BDC\n");
    }

    pub fn end_actual_text(&mut self) {
        self.between_strings().put("EMC\n");
    }

    pub fn rule(&mut self, area: Area) {
        let out = self.graphics();
        let thickness = area.width().min(area.height());
        if thickness > MAX_LINE_WIDTH {
            area.put_path(out).put(" f\n");
            return;
        }

        let half = thickness / 2.0;
        let (start, end) = if area.width() > area.height() {
            (
                [area.left, area.bottom + half],
                [area.right, area.bottom + half],
            )
        } else {
            (
                [area.left + half, area.bottom],
                [area.left + half, area.top],
            )
        };
        put_numbers(out.put("q "), &[thickness], 4).put("w ");
        put_numbers(out, &start, DECIMALS).put("m ");
        put_numbers(out, &end, DECIMALS).put("l S Q\n");
    }

    /// A document's own operators.
    pub fn code(&mut self, code: &[u8]) {
        self.graphics().line(code);
    }

    /// The same, with the origin at `at` while they last.
    pub fn code_at(&mut self, code: &[u8], at: Position) {
        self.transform(Matrix::shift_to(at));
        self.code(code);
        self.transform(Matrix::shift(-at.x, -at.y));
    }

    /// A matrix that flattens everything is left out, as readers choke on it.
    pub fn transform(&mut self, matrix: Matrix) {
        if matrix != Matrix::IDENTITY && matrix.is_invertible() {
            matrix.put(self.graphics()).put("cm\n");
            self.matrix = matrix.then(self.matrix);
        }
    }

    pub fn save(&mut self) {
        self.saved.push(self.matrix);
        self.code(b"q");
    }

    /// False if nothing has been saved.
    pub fn restore(&mut self) -> bool {
        let Some(matrix) = self.saved.pop() else {
            return false;
        };
        self.matrix = matrix;
        self.code(b"Q");
        true
    }

    pub fn set_inks(&mut self, inks: &Inks) {
        self.graphics();
        inks.put(&mut self.bytes, &mut self.resources);
    }

    /// Names an object among the resources of a `category`, and writes an `operator` that uses it.
    pub fn invoke(&mut self, category: &str, id: ObjectId, operator: &str) {
        let name = self.resources.name_of(category, id);
        self.graphics()
            .name(&name)
            .put(" ")
            .line(operator.as_bytes());
    }

    /// Undoes what is still saved, and gives the stream.
    pub fn finish(mut self) -> (Vec<u8>, Resources) {
        self.graphics();
        while self.restore() {}

        for font in self.fonts {
            let name = format!("F{}", font.0);
            self.resources
                .add("Font", name.into(), Value::Reference(font));
        }
        (self.bytes, self.resources)
    }
}
