//! The pages of a finished PDF file as PNG and SVG pictures.
//!
//! Pictures are drawn from the PDF file and not from TeX's boxes, so they show all that
//! a reader of the file would see: literals, specials, included figures. The `hayro`
//! crates interpret and paint.
//!
//! Lengths here are in PDF's points, 72 to the inch, from the top left corner of the page
//! as it is shown.

mod fingerprint;
mod links;
mod raster;
mod vector;

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use hayro::hayro_interpret::TransformExt;
use hayro::hayro_syntax::Pdf;
use hayro::kurbo::Affine;
use serde::Serialize;

pub use hayro::kurbo::{Point, Rect};
pub use links::Target;
pub use raster::{Canvas, Packing};

pub const POINTS_PER_INCH: f64 = 72.0;
/// For a thread that draws: forms, patterns and functions nest.
pub const DRAWING_STACK: usize = 32 << 20;

/// A page's place in the file, whatever is printed on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct PageNumber(NonZeroU32);

impl PageNumber {
    pub const FIRST: Self = Self(NonZeroU32::MIN);

    pub fn new(number: u32) -> Option<Self> {
        NonZeroU32::new(number).map(Self)
    }

    /// All from the first on.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..u32::MAX).filter_map(Self::new)
    }

    pub fn get(self) -> u32 {
        self.0.get()
    }
}

impl FromStr for PageNumber {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

impl fmt::Display for PageNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// What shows where nothing is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paper {
    White,
    Transparent,
}

pub struct PdfPages(Pdf);

#[derive(Clone, Copy)]
pub struct Page<'a>(&'a hayro::hayro_syntax::page::Page<'a>);

/// The fonts and glyphs that pages of one file share, kept from one picture to the next.
#[derive(Default)]
pub struct Painter<'a> {
    raster: hayro::RenderCache<'a>,
    vector: hayro_svg::RenderCache<'a>,
}

impl PdfPages {
    /// `None` if the file is damaged beyond repair.
    pub fn of(bytes: Vec<u8>) -> Option<Self> {
        Pdf::new(bytes).ok().map(Self)
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.data().as_ref()
    }

    pub fn count(&self) -> u32 {
        self.0.pages().len() as u32
    }

    pub fn page(&self, number: PageNumber) -> Option<Page<'_>> {
        self.0.pages().get(number.get() as usize - 1).map(Page)
    }
}

impl Page<'_> {
    pub fn area(self) -> Rect {
        let (width, height) = self.0.render_dimensions();
        Rect::new(0.0, 0.0, width.into(), height.into())
    }

    /// From lengths as TeX measures them: from the top left corner of the paper, before
    /// that is turned or cropped.
    pub fn paper_transform(self) -> Affine {
        let paper = self.0.media_box();
        self.pdf_transform() * Affine::new([1.0, 0.0, 0.0, -1.0, paper.x0, paper.y1])
    }

    /// From the file's own coordinates.
    fn pdf_transform(self) -> Affine {
        self.0.initial_transform(true).to_kurbo()
    }
}
