//! Runs a glyph's program in full, and gives what it draws.

use super::charstring::{MAX_CALLS, MAX_DEPTH};
use super::{CHARSTRING_KEY, decrypt};
use crate::font::binary::{Malformed, Reader};
use crate::font::cff::{Outline, Segment, Stem};

/// The first byte of an operator that has two.
const ESCAPE: u8 = 12;

const END_FLEX: i32 = 0;
const BEGIN_FLEX: i32 = 1;
const REPLACE_HINTS: i32 = 3;

/// An accented letter that is made of two glyphs, which are named by their codes in StandardEncoding.
pub struct Composite {
    pub letter: u8,
    pub accent: u8,
    pub accent_origin: [f64; 2],
}

pub struct Tracing<'a> {
    subroutines: &'a [Option<&'a [u8]>],
    padding: Option<usize>,
    pub outline: Outline,
    pub composite: Option<Composite>,
    stack: Vec<f64>,
    postscript_stack: Vec<f64>,
    /// The side bearing, from which hints are measured.
    start: [f64; 2],
    at: [f64; 2],
    /// The pen has been moved, and has drawn nothing since.
    is_lifted: bool,
    /// The points of a flex: a reference point, and then those of two curves.
    flex: Option<Vec<[f64; 2]>>,
    calls: usize,
    has_ended: bool,
}

impl<'a> Tracing<'a> {
    pub fn of(
        code: &[u8],
        subroutines: &'a [Option<&'a [u8]>],
        padding: Option<usize>,
    ) -> Result<Self, Malformed> {
        let mut tracing = Self {
            subroutines,
            padding,
            outline: Outline::default(),
            composite: None,
            stack: Vec::new(),
            postscript_stack: Vec::new(),
            start: [0.0; 2],
            at: [0.0; 2],
            is_lifted: true,
            flex: None,
            calls: 0,
            has_ended: false,
        };
        tracing.run(code, 0)?;
        Ok(tracing)
    }

    fn run(&mut self, code: &[u8], depth: usize) -> Result<(), Malformed> {
        let plain: Vec<u8> = match self.padding {
            Some(padding) => decrypt(code, CHARSTRING_KEY).skip(padding).collect(),
            None => code.to_vec(),
        };

        let mut reader = Reader::new(&plain);
        while !self.has_ended
            && let Ok(byte) = reader.byte()
        {
            let value = f64::from(byte);
            match byte {
                32..=246 => self.stack.push(value - 139.0),
                247..=250 => self
                    .stack
                    .push((value - 247.0) * 256.0 + f64::from(reader.byte()?) + 108.0),
                251..=254 => self
                    .stack
                    .push((251.0 - value) * 256.0 - f64::from(reader.byte()?) - 108.0),
                255 => self.stack.push(reader.signed(4)?.into()),
                10 => self.call(depth)?,
                11 => break,
                14 => self.has_ended = true,
                ESCAPE => self.escaped(reader.byte()?),
                _ => self.operator(byte),
            }
        }
        Ok(())
    }

    fn pop(&mut self) -> f64 {
        self.stack.pop().unwrap_or(0.0)
    }

    fn call(&mut self, depth: usize) -> Result<(), Malformed> {
        self.calls += 1;
        if depth == MAX_DEPTH || self.calls > MAX_CALLS {
            return Err("subroutines call each other without end".into());
        }

        let index = self.pop() as usize;
        let code = self.subroutines.get(index).copied().flatten();
        self.run(
            code.ok_or("a glyph calls a subroutine that does not exist")?,
            depth + 1,
        )
    }

    /// An operator with the wrong number of operands does nothing.
    fn operator(&mut self, operator: u8) {
        match (operator, &self.stack[..]) {
            (1, &[edge, width]) => self.add_stems(false, &[[edge, width]]),
            (3, &[edge, width]) => self.add_stems(true, &[[edge, width]]),
            (4, &[.., y]) => self.move_by([0.0, y]),
            (21, &[.., x, y]) => self.move_by([x, y]),
            (22, &[.., x]) => self.move_by([x, 0.0]),
            (5, &[x, y]) => self.line_by([x, y]),
            (6, &[x]) => self.line_by([x, 0.0]),
            (7, &[y]) => self.line_by([0.0, y]),
            (8, &[a, b, c, d, e, f]) => self.curve_by([[a, b], [c, d], [e, f]]),
            (30, &[b, c, d, e]) => self.curve_by([[0.0, b], [c, d], [e, 0.0]]),
            (31, &[a, c, d, f]) => self.curve_by([[a, 0.0], [c, d], [0.0, f]]),
            (9, _) => self.is_lifted = true,
            (13, &[x, width]) => self.begin([x, 0.0], width),
            _ => {}
        }
        self.stack.clear();
    }

    fn escaped(&mut self, operator: u8) {
        match (operator, &self.stack[..]) {
            (1 | 2, &[a, b, c, d, e, f]) => {
                self.add_stems(operator == 1, &[[a, b], [c, d], [e, f]])
            }
            (6, &[accent_bearing, x, y, letter, accent]) => {
                let accent_origin = [self.start[0] + x - accent_bearing, y];
                self.composite = Some(Composite {
                    letter: letter as u8,
                    accent: accent as u8,
                    accent_origin,
                });
                self.has_ended = true;
            }
            (7, &[x, y, width, _]) => self.begin([x, y], width),
            (12, _) => {
                let divisor = self.pop();
                let dividend = self.pop();
                return self.stack.push(if divisor == 0.0 {
                    0.0
                } else {
                    dividend / divisor
                });
            }
            (16, _) => return self.call_postscript(),
            (17, _) => return self.stack.push(self.postscript_stack.pop().unwrap_or(0.0)),
            _ => {}
        }
        self.stack.clear();
    }

    /// Each procedure hands its arguments back, which is all that a charstring needs of it.
    fn call_postscript(&mut self) {
        let procedure = self.pop() as i32;
        let count = self.pop() as usize;
        let first = self.stack.len().saturating_sub(count);
        self.postscript_stack = self.stack.drain(first..).rev().collect();

        match procedure {
            BEGIN_FLEX => {
                self.lower_pen();
                self.flex = Some(Vec::new());
            }
            END_FLEX => {
                if let Some(&[_, a, b, c, d, e, f]) = self.flex.take().as_deref() {
                    self.outline
                        .segments
                        .extend([Segment::Curve([a, b, c]), Segment::Curve([d, e, f])]);
                }
            }
            REPLACE_HINTS => self.outline.segments.push(Segment::Hints(Vec::new())),
            _ => {}
        }
    }

    fn begin(&mut self, side_bearing: [f64; 2], width: f64) {
        self.start = side_bearing;
        self.at = side_bearing;
        self.outline.width = width;
    }

    /// Stems join those in force, wherever on the path they are declared.
    fn add_stems(&mut self, is_vertical: bool, given: &[[f64; 2]]) {
        let origin = self.start[usize::from(!is_vertical)];
        let stems = given.iter().map(|&[edge, width]| Stem {
            is_vertical,
            edge: origin + edge,
            width,
        });

        let segments = &mut self.outline.segments;
        if segments.is_empty() {
            segments.push(Segment::Hints(Vec::new()));
        }
        if let Some(Segment::Hints(current)) = segments
            .iter_mut()
            .rfind(|segment| matches!(segment, Segment::Hints(_)))
        {
            current.extend(stems);
        }
    }

    fn advance(&mut self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.at = [self.at[0] + x, self.at[1] + y];
        self.at
    }

    fn move_by(&mut self, step: [f64; 2]) {
        let point = self.advance(step);
        match &mut self.flex {
            Some(points) => points.push(point),
            None => self.is_lifted = true,
        }
    }

    fn lower_pen(&mut self) {
        if std::mem::take(&mut self.is_lifted) {
            self.outline.segments.push(Segment::Move(self.at));
        }
    }

    fn line_by(&mut self, step: [f64; 2]) {
        self.lower_pen();
        let end = self.advance(step);
        self.outline.segments.push(Segment::Line(end));
    }

    fn curve_by(&mut self, steps: [[f64; 2]; 3]) {
        self.lower_pen();
        let points = steps.map(|step| self.advance(step));
        self.outline.segments.push(Segment::Curve(points));
    }
}
