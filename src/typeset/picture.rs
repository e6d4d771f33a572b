//! XeTeX's pictures: the node, and the scaling and turning that give its size.
//!
//! The engine only measures a picture. The node names the file, and says by which matrix to draw it
//! so that it fills the node's box.

use serde::{Deserialize, Serialize};

use super::Size;
use crate::base::arith::Scaled;
use crate::base::path::TexPathBuf;

/// Which of a PDF page's rectangles is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PictureBox {
    Crop,
    Media,
    Bleed,
    Trim,
    Art,
}

impl PictureBox {
    /// In the order in which XeTeX tries them.
    pub const ALL: [Self; 5] = [Self::Crop, Self::Media, Self::Bleed, Self::Trim, Self::Art];

    pub fn keyword(self) -> &'static str {
        ["crop", "media", "bleed", "trim", "art"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PictureKind {
    /// `\XeTeXpicfile`
    Raster,
    /// `\XeTeXpdffile`. The page is as it was given: zero for none, and negative from the end.
    PdfPage {
        page: i32,
        shown: Option<PictureBox>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    /// Where the file was found.
    pub path: TexPathBuf,
    pub kind: PictureKind,
    /// The depth is zero.
    pub size: Size,
    /// As in PDF, with the move in big points. Each number has sixteen binary places.
    pub matrix: [Scaled; 6],
}

impl Picture {
    /// The `\special` that stands for the picture in an XDV file.
    pub fn special(&self) -> Vec<u8> {
        let [a, b, c, d, x, y] = self.matrix;
        let (page, shown) = match self.kind {
            PictureKind::Raster => (0, None),
            PictureKind::PdfPage { page, shown } => (page, shown),
        };
        let shown = shown.map_or(String::new(), |shown| {
            format!("pagebox {}box ", shown.keyword())
        });
        // XeTeX keeps the page in sixteen bits.
        let head = format!(
            "pdf:image matrix {a} {b} {c} {d} {x} {y} page {} {shown}(",
            page as i16
        );
        [head.as_bytes(), self.path.as_bytes(), b")"].concat()
    }
}

/// An upright rectangle, in points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub left: f32,
    pub bottom: f32,
    pub right: f32,
    pub top: f32,
}

impl Bounds {
    fn width(self) -> f64 {
        f64::from(self.right) - f64::from(self.left)
    }

    fn height(self) -> f64 {
        f64::from(self.top) - f64::from(self.bottom)
    }
}

/// A picture while its keywords are read. As in XeTeX, the corners are single floats and the matrix double ones.
#[derive(Clone, Copy, Debug)]
pub struct PictureLayout {
    bounds: Bounds,
    matrix: [f64; 6],
    /// `width` and `height` wait for each other, until a rotation or the end.
    pub wanted_width: Option<Scaled>,
    pub wanted_height: Option<Scaled>,
}

impl PictureLayout {
    pub fn new(bounds: Bounds) -> Self {
        Self {
            bounds,
            matrix: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
            wanted_width: None,
            wanted_height: None,
        }
    }

    /// In thousandths. It has no effect once a size has been asked for.
    pub fn scale(&mut self, across: i32, up: i32) {
        if self.wanted_width.or(self.wanted_height).is_none() {
            self.transform([f64::from(across) / 1000.0, 0.0, 0.0, f64::from(up) / 1000.0]);
        }
    }

    /// Counterclockwise.
    pub fn rotate(&mut self, degrees: Scaled) {
        self.take_wanted_size();
        let (sine, cosine) = libm::sincos(to_float(degrees) * std::f64::consts::PI / 180.0);
        self.transform([cosine, sine, -sine, cosine]);
    }

    pub fn finish(mut self, path: TexPathBuf, kind: PictureKind) -> Picture {
        self.take_wanted_size();

        // XeTeX moves the corner to the origin only by whole points.
        let back = |offset: f32| -f64::from(offset.trunc()) * 72.0 / 72.27;
        self.matrix[4] += back(self.bounds.left);
        self.matrix[5] += back(self.bounds.bottom);

        let size = Size {
            width: to_fixed(self.bounds.width()),
            height: to_fixed(self.bounds.height()),
            depth: Scaled::ZERO,
        };
        Picture {
            path,
            kind,
            size,
            matrix: self.matrix.map(to_fixed),
        }
    }

    /// With only one of the two, the picture keeps its proportions.
    fn take_wanted_size(&mut self) {
        let across = self
            .wanted_width
            .take()
            .map(|width| to_float(width) / self.bounds.width());
        let up = self
            .wanted_height
            .take()
            .map(|height| to_float(height) / self.bounds.height());
        if let Some((across, up)) = across.or(up).zip(up.or(across)) {
            self.transform([across, 0.0, 0.0, up]);
        }
    }

    /// Applies a linear map after those so far. The new bounds enclose the old ones' corners.
    fn transform(&mut self, [a, b, c, d]: [f64; 4]) {
        let image = |x: f64, y: f64| [a * x + c * y, b * x + d * y];
        for pair in self.matrix.as_chunks_mut().0 {
            let [x, y] = *pair;
            *pair = image(x, y);
        }

        let Bounds {
            left,
            bottom,
            right,
            top,
        } = self.bounds;
        let corners = [(left, bottom), (left, top), (right, top), (right, bottom)]
            .map(|(x, y)| image(x.into(), y.into()));
        let extreme = |axis: usize, choose: fn(f32, f32) -> f32| {
            corners
                .iter()
                .map(|corner| corner[axis] as f32)
                .reduce(choose)
                .unwrap_or_default()
        };
        self.bounds = Bounds {
            left: extreme(0, f32::min),
            bottom: extreme(1, f32::min),
            right: extreme(0, f32::max),
            top: extreme(1, f32::max),
        };
    }
}

fn to_float(number: Scaled) -> f64 {
    f64::from(number.0) / 65536.0
}

/// XeTeX adds a half and truncates, which rounds negative numbers towards zero.
fn to_fixed(number: f64) -> Scaled {
    Scaled((number * 65536.0 + 0.5) as i32)
}
