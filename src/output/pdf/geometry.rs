//! Where links and destinations lie on a page, under the matrices that `\pdfsetmatrix`
//! has set.

use super::units::Precision;
use crate::base::arith::Scaled;
use crate::font::binary::parse_ascii;
use crate::font::round_xn_over_d;
use crate::output::Point;

/// In PDF's coordinates, which grow upwards from the foot of the page.
#[derive(Clone, Copy, Default)]
pub struct Rectangle {
    pub left: Scaled,
    pub bottom: Scaled,
    pub right: Scaled,
    pub top: Scaled,
}

impl Rectangle {
    pub fn widened(self, margin: Scaled) -> Self {
        Self {
            left: self.left - margin,
            bottom: self.bottom - margin,
            right: self.right + margin,
            top: self.top + margin,
        }
    }

    pub fn sides(self) -> [Scaled; 4] {
        [self.left, self.bottom, self.right, self.top]
    }
}

/// Writes lengths outside the content stream, where `\mag` has to be applied by hand.
#[derive(Clone, Copy)]
pub struct Magnified {
    pub precision: Precision,
    pub magnification: i32,
}

impl Magnified {
    pub fn put<'a>(self, out: &'a mut Vec<u8>, lengths: &[Scaled]) -> &'a mut Vec<u8> {
        for &length in lengths {
            self.precision
                .put(out, round_xn_over_d(length, self.magnification, 1000));
        }
        out
    }
}

/// In the order of PDF's `cm` operator.
type Matrix = [f64; 6];

/// Where a `\pdfsave` stood, and the matrix at the time.
struct SavedMatrix {
    at: Point,
    matrix: Option<Matrix>,
}

#[derive(Default)]
pub struct Transforms {
    current: Option<Matrix>,
    saved: Vec<SavedMatrix>,
    /// The latest rectangle before it was transformed. A link that ends takes its other
    /// three sides from here.
    latest: Rectangle,
}

impl Transforms {
    pub fn save(&mut self, at: Point) {
        self.saved.push(SavedMatrix {
            at,
            matrix: self.current,
        });
    }

    /// Returns where the matching save was.
    pub fn restore(&mut self) -> Option<Point> {
        let SavedMatrix { at, matrix } = self.saved.pop()?;
        self.current = matrix;
        Some(at)
    }

    pub fn unmatched_saves(&self) -> usize {
        self.saved.len()
    }

    pub fn is_active(&self) -> bool {
        self.current.is_some()
    }

    /// Applies four numbers around the point (`x`, `y`). Gives nothing if the text is not
    /// four numbers.
    pub fn concatenate(&mut self, text: &[u8], x: Scaled, y: Scaled) -> Option<()> {
        let words = text
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        let [a, b, c, d] = words
            .map(parse_ascii)
            .collect::<Option<Vec<f64>>>()?
            .try_into()
            .ok()?;

        let x = f64::from(x.0);
        let y = f64::from(y.0);
        let e = x * (1.0 - a) - y * c;
        let f = y * (1.0 - d) - x * b;
        let [oa, ob, oc, od, oe, of] = self.current.unwrap_or([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
        let row = |first: f64, second: f64| (first * oa + second * oc, first * ob + second * od);
        let (a, b) = row(a, b);
        let (c, d) = row(c, d);
        let (e, f) = row(e, f);
        self.current = Some([a, b, c, d, e + oe, f + of]);
        Some(())
    }

    /// The upright rectangle around the image of `area`.
    pub fn apply(&mut self, area: Rectangle) -> Rectangle {
        let Some([a, b, c, d, e, f]) = self.current else {
            return area;
        };

        self.latest = area;
        let corners = [
            (area.left, area.bottom),
            (area.left, area.top),
            (area.right, area.bottom),
            (area.right, area.top),
        ];

        let span = |along_x: f64, along_y: f64, shift: f64| {
            let mut images = corners.map(|(x, y)| {
                Scaled::round(f64::from(x.0) * along_x + f64::from(y.0) * along_y + shift)
            });
            images.sort();
            (images[0], images[3])
        };

        let (left, right) = span(a, c, e);
        let (bottom, top) = span(b, d, f);
        Rectangle {
            left,
            bottom,
            right,
            top,
        }
    }

    pub fn apply_to_latest(&mut self, right: Scaled) -> Rectangle {
        self.apply(Rectangle {
            right,
            ..self.latest
        })
    }
}
