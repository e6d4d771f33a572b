//! Points, rectangles and matrices in PDF's terms: big points, and `y` grows upwards.

use super::value::Value;
use crate::base::arith::Scaled;
use crate::output::Point;
use crate::output::pdf::syntax::Syntax;

pub const INCH: f64 = 72.0;
pub const POINT: f64 = INCH / 72.27;
pub const SCALED_POINT: f64 = POINT / 65_536.0;

pub fn big_points(length: Scaled) -> f64 {
    f64::from(length.0) * SCALED_POINT
}

/// Appends each number and a space. No reader takes one beyond the bounds.
pub fn put_numbers<'a>(out: &'a mut Vec<u8>, numbers: &[f64], decimals: u32) -> &'a mut Vec<u8> {
    for number in numbers {
        let digits = number.clamp(-1e9, 1e9) * f64::from(10_i32.pow(decimals));
        out.real(digits.round() as i64, decimals).put(" ");
    }
    out
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

impl Position {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn seen_from(self, origin: Self) -> Self {
        Self::new(self.x - origin.x, self.y - origin.y)
    }
}

impl From<Point> for Position {
    fn from(at: Point) -> Self {
        Self::new(big_points(at.h), -big_points(at.v))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Area {
    pub left: f64,
    pub bottom: f64,
    pub right: f64,
    pub top: f64,
}

impl Area {
    pub fn new([left, bottom, right, top]: [f64; 4]) -> Self {
        Self {
            left,
            bottom,
            right,
            top,
        }
    }

    /// That of a box whose reference point is `at`.
    pub fn of_box(at: Position, width: f64, height: f64, depth: f64) -> Self {
        Self::new([at.x, at.y - depth, at.x + width, at.y + height])
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.top - self.bottom
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            bottom: self.bottom.min(other.bottom),
            right: self.right.max(other.right),
            top: self.top.max(other.top),
        }
    }

    /// The operator that makes it a path.
    pub fn put_path(self, out: &mut Vec<u8>) -> &mut Vec<u8> {
        put_numbers(
            out,
            &[self.left, self.bottom, self.width(), self.height()],
            3,
        )
        .put("re")
    }

    pub fn to_value(self) -> Value {
        let sides = [self.left, self.bottom, self.right, self.top];
        Value::Array(sides.map(Value::length).into())
    }
}

/// In the order of the `cm` operator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matrix(pub [f64; 6]);

impl Matrix {
    pub const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    pub fn shift(x: f64, y: f64) -> Self {
        Self([1.0, 0.0, 0.0, 1.0, x, y])
    }

    pub fn shift_to(origin: Position) -> Self {
        Self::shift(origin.x, origin.y)
    }

    pub fn scale(x: f64, y: f64) -> Self {
        Self([x, 0.0, 0.0, y, 0.0, 0.0])
    }

    /// Counterclockwise.
    pub fn rotation(degrees: f64) -> Self {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        Self([cosine, sine, -sine, cosine, 0.0, 0.0])
    }

    /// This one first, and `outer` on its result.
    pub fn then(self, outer: Self) -> Self {
        let [a, b, c, d, e, f] = self.0;
        let [p, q, r, s, ..] = outer.0;
        let Position { x, y } = outer.apply(Position::new(e, f));
        Self([
            a * p + b * r,
            a * q + b * s,
            c * p + d * r,
            c * q + d * s,
            x,
            y,
        ])
    }

    /// The same change, with `centre` in the part of the origin.
    pub fn around(self, centre: Position) -> Self {
        Self::shift(-centre.x, -centre.y)
            .then(self)
            .then(Self::shift_to(centre))
    }

    pub fn is_invertible(self) -> bool {
        let [a, b, c, d, ..] = self.0;
        (a * d - b * c).abs() >= 2.5e-16
    }

    pub fn apply(self, Position { x, y }: Position) -> Position {
        let [a, b, c, d, e, f] = self.0;
        Position::new(a * x + c * y + e, b * x + d * y + f)
    }

    /// The upright rectangle around the image of `area`.
    pub fn enclose(self, area: Area) -> Area {
        let corner = |x, y| {
            let Position { x, y } = self.apply(Position::new(x, y));
            Area::new([x, y, x, y])
        };
        corner(area.left, area.bottom)
            .joined(corner(area.left, area.top))
            .joined(corner(area.right, area.bottom))
            .joined(corner(area.right, area.top))
    }

    pub fn put(self, out: &mut Vec<u8>) -> &mut Vec<u8> {
        put_numbers(out, &self.0[..4], 6);
        put_numbers(out, &self.0[4..], 3)
    }
}
