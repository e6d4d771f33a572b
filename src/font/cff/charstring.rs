//! A glyph's outline as a Type 2 charstring.
//!
//! All stems are declared at the start, and a mask says which of them are in force. One operator
//! draws a whole series of lines or curves, which is most of what makes the format small.

use super::put_integer;

const MAX_OPERANDS: usize = 48;
/// What one declaration holds beside the glyph's width. A glyph with more goes without hints.
const MAX_STEMS_EACH_WAY: usize = (MAX_OPERANDS - 1) / 2;
/// Numbers have sixteen binary places.
const ONE: f64 = 65_536.0;

const LINES: u8 = 5;
const LINES_FROM_ACROSS: u8 = 6;
const LINES_FROM_UP: u8 = 7;
const CURVES: u8 = 8;
const END: u8 = 14;
const HORIZONTAL_STEMS: u8 = 18;
const HINT_MASK: u8 = 19;
const MOVE: u8 = 21;
const VERTICAL_STEMS: u8 = 23;
const CURVES_FROM_UP: u8 = 30;
const CURVES_FROM_ACROSS: u8 = 31;

/// A stroke whose edges a renderer should keep on the grid.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Stem {
    pub is_vertical: bool,
    pub edge: f64,
    pub width: f64,
}

pub enum Segment {
    /// Closes the contour before it.
    Move([f64; 2]),
    Line([f64; 2]),
    Curve([[f64; 2]; 3]),
    /// The stems that are in force from here on.
    Hints(Vec<Stem>),
}

#[derive(Default)]
pub struct Outline {
    pub width: f64,
    pub segments: Vec<Segment>,
}

#[derive(Default)]
struct Encoder {
    bytes: Vec<u8>,
    at: [i32; 2],
    /// The operator that the latest operands are for.
    pending: Option<u8>,
    /// What the next piece must be to join them.
    continued_by: Option<u8>,
    operands: usize,
}

fn fixed(number: f64) -> i32 {
    (number * ONE).round() as i32
}

impl Encoder {
    fn operands(&mut self, numbers: &[i32]) {
        for &number in numbers {
            if number as u16 == 0 {
                put_integer(&mut self.bytes, (number >> 16) as i16);
            } else {
                self.bytes.push(255);
                self.bytes.extend(number.to_be_bytes());
            }
        }
        self.operands += numbers.len();
    }

    fn flush(&mut self) {
        if let Some(operator) = self.pending.take() {
            self.bytes.push(operator);
            self.operands = 0;
        }
        self.continued_by = None;
    }

    fn piece(&mut self, operator: u8, numbers: &[i32]) {
        if self.continued_by != Some(operator) || self.operands + numbers.len() > MAX_OPERANDS {
            self.flush();
            self.pending = Some(operator);
        }
        self.operands(numbers);

        self.continued_by = match operator {
            LINES | CURVES => Some(operator),
            LINES_FROM_ACROSS => Some(LINES_FROM_UP),
            LINES_FROM_UP => Some(LINES_FROM_ACROSS),
            CURVES_FROM_ACROSS => Some(CURVES_FROM_UP),
            CURVES_FROM_UP => Some(CURVES_FROM_ACROSS),
            _ => None,
        };
    }

    fn step_to(&mut self, point: [f64; 2]) -> [i32; 2] {
        let [x, y] = point.map(fixed);
        let [from_x, from_y] = std::mem::replace(&mut self.at, [x, y]);
        [x.wrapping_sub(from_x), y.wrapping_sub(from_y)]
    }

    fn declare(&mut self, operator: u8, stems: &[Stem]) {
        let mut reached = 0.0;
        let mut numbers = Vec::new();
        for stem in stems {
            numbers.extend([stem.edge - reached, stem.width].map(fixed));
            reached = stem.edge + stem.width;
        }

        if !numbers.is_empty() {
            self.piece(operator, &numbers);
        }
    }

    fn mask(&mut self, declared: &[Stem], in_force: &[Stem]) {
        self.piece(HINT_MASK, &[]);
        self.flush();

        for eight in declared.chunks(8) {
            let bit =
                |(place, stem): (usize, &Stem)| u8::from(in_force.contains(stem)) << (7 - place);
            self.bytes.push(eight.iter().enumerate().map(bit).sum());
        }
    }

    fn segment(&mut self, segment: &Segment, declared: &[Stem]) {
        match segment {
            Segment::Move(point) => {
                let step = self.step_to(*point);
                self.piece(MOVE, &step);
            }
            Segment::Line(point) => match self.step_to(*point) {
                [x, 0] => self.piece(LINES_FROM_ACROSS, &[x]),
                [0, y] => self.piece(LINES_FROM_UP, &[y]),
                step => self.piece(LINES, &step),
            },
            Segment::Curve(points) => match points.map(|point| self.step_to(point)) {
                [[a, 0], [c, d], [0, f]] => self.piece(CURVES_FROM_ACROSS, &[a, c, d, f]),
                [[0, b], [c, d], [e, 0]] => self.piece(CURVES_FROM_UP, &[b, c, d, e]),
                steps => self.piece(CURVES, steps.as_flattened()),
            },
            Segment::Hints(_) if declared.is_empty() => {}
            Segment::Hints(stems) => self.mask(declared, stems),
        }
    }
}

impl Outline {
    /// Draws `part` too, with its origin at the given point.
    pub fn add(&mut self, part: Self, [right, up]: [f64; 2]) {
        let moved = |[x, y]: [f64; 2]| [x + right, y + up];
        let moved_stem = |stem: Stem| Stem {
            edge: stem.edge + if stem.is_vertical { right } else { up },
            ..stem
        };

        self.segments
            .extend(part.segments.into_iter().map(|segment| match segment {
                Segment::Move(point) => Segment::Move(moved(point)),
                Segment::Line(point) => Segment::Line(moved(point)),
                Segment::Curve(points) => Segment::Curve(points.map(moved)),
                Segment::Hints(stems) => {
                    Segment::Hints(stems.into_iter().map(moved_stem).collect())
                }
            }));
    }

    /// In the order of their declaration: the horizontal ones first.
    fn stems(&self) -> Vec<Stem> {
        let mut stems = Vec::new();
        for segment in &self.segments {
            if let Segment::Hints(more) = segment {
                stems.extend(more);
            }
        }

        stems.sort_by_key(|stem: &Stem| (stem.is_vertical, fixed(stem.edge), fixed(stem.width)));
        stems.dedup();
        stems
    }

    pub(super) fn charstring(&self) -> Vec<u8> {
        let stems = self.stems();
        let (horizontal, vertical) =
            stems.split_at(stems.partition_point(|stem| !stem.is_vertical));
        let is_hinted = horizontal.len().max(vertical.len()) <= MAX_STEMS_EACH_WAY;

        let mut encoder = Encoder::default();
        encoder.operands(&[fixed(self.width)]);
        if is_hinted {
            encoder.declare(HORIZONTAL_STEMS, horizontal);
            encoder.declare(VERTICAL_STEMS, vertical);
        }

        for segment in &self.segments {
            encoder.segment(segment, if is_hinted { &stems } else { &[] });
        }
        encoder.piece(END, &[]);
        encoder.flush();
        encoder.bytes
    }
}
