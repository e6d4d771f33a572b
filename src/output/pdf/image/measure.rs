//! What TeX needs to know of an image before any page shows it.

use hayro_syntax::Pdf;
use serde::{Deserialize, Serialize};

use super::included::{self, IncludedPage};
use super::jbig2::{self, Jbig2};
use super::jpeg::{self, Jpeg};
use super::png_file::{self, Png};
use super::{PageBox, PageChoice};
use crate::base::arith::Scaled;
use crate::base::path::TexPathBuf;
use crate::font::binary::Malformed;
use crate::output::pdf::PdfVersion;

/// A size or a resolution, for each of the two directions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PerAxis<T = i32> {
    pub across: T,
    pub down: T,
}

impl<T> PerAxis<T> {
    pub const fn new(across: T, down: T) -> Self {
        Self { across, down }
    }

    pub fn map<U>(self, convert: impl Fn(T) -> U) -> PerAxis<U> {
        PerAxis::new(convert(self.across), convert(self.down))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum ImageKind {
    Png {
        has_alpha: bool,
    },
    Jpeg {
        is_unfinished: bool,
    },
    Jbig2 {
        page: u32,
    },
    Pdf {
        page: IncludedPage,
        version: PdfVersion,
    },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ImageFacts {
    /// As the document gave it.
    pub(super) name: Vec<u8>,
    /// Where that name was found.
    pub path: TexPathBuf,
    pub kind: ImageKind,
    /// In pixels, or for a PDF page in scaled points, before it is turned.
    pub size: PerAxis,
    /// Dots per inch, or zeros.
    pub resolution: PerAxis,
    /// `\pdflastximagepages`
    pub pages: i32,
    /// `\pdflastximagecolordepth`
    pub color_depth: u8,
    pub procedures: Procedures,
}

/// The `/ProcSet` names that an image calls for.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Procedures {
    pub gray: bool,
    pub color: bool,
    pub indexed: bool,
}

impl Procedures {
    fn for_pixels(has_color: bool) -> Self {
        Self {
            gray: !has_color,
            color: has_color,
            indexed: false,
        }
    }
}

/// pdfTeX keeps a page's box in single precision.
fn big_points(length: f64) -> Scaled {
    Scaled::round(f64::from(length as f32) * 65_781.76)
}

fn per_inch(per_metre: u32) -> i32 {
    (f64::from(per_metre) * 0.0254).round() as i32
}

impl ImageFacts {
    /// The size as the image is shown.
    pub fn upright_size(&self) -> PerAxis {
        match self.kind {
            ImageKind::Pdf { page, .. } if page.quarter_turns % 2 == 1 => {
                PerAxis::new(self.size.down, self.size.across)
            }
            _ => self.size,
        }
    }

    /// Left, bottom, right and top of a PDF page's box. Other images have zeros.
    pub fn corners(&self) -> [Scaled; 4] {
        let ImageKind::Pdf { page, .. } = self.kind else {
            return Default::default();
        };

        let left = big_points(page.corners[0]);
        let bottom = big_points(page.corners[1]);
        let size = self.size.map(Scaled);
        [left, bottom, left + size.across, bottom + size.down]
    }

    fn new(kind: ImageKind, size: PerAxis) -> Self {
        Self {
            name: Vec::new(),
            path: TexPathBuf::default(),
            kind,
            size,
            resolution: PerAxis::default(),
            pages: 1,
            color_depth: 0,
            procedures: Procedures::default(),
        }
    }

    /// `version` is that of our own file.
    pub(super) fn of_pixels(
        file: &[u8],
        page: &PageChoice,
        version: PdfVersion,
    ) -> Result<Self, Malformed> {
        if file.starts_with(png_file::SIGNATURE) {
            Self::of_png(file)
        } else if file.starts_with(jpeg::SIGNATURE) {
            Self::of_jpeg(file, version)
        } else if file.starts_with(jbig2::SIGNATURE) {
            Self::of_jbig2(file, page, version)
        } else {
            Err("unknown type of image: only PNG, JPEG, JBIG2 and PDF files can be included".into())
        }
    }

    fn of_png(file: &[u8]) -> Result<Self, Malformed> {
        let png = Png::parse(file)?;
        let has_alpha = png.has_alpha_channel();
        let size = PerAxis::new(png.width as i32, png.height as i32);

        Ok(Self {
            resolution: png.pixels_per_metre().map(per_inch),
            color_depth: png.bits,
            procedures: Procedures {
                indexed: png.is_indexed(),
                ..Procedures::for_pixels(png.has_color())
            },
            ..Self::new(ImageKind::Png { has_alpha }, size)
        })
    }

    fn of_jpeg(file: &[u8], version: PdfVersion) -> Result<Self, Malformed> {
        let jpeg = Jpeg::parse(file)?;
        if jpeg.progressive && version < PdfVersion::V1_3 {
            return Err("cannot use progressive DCT with PDF-1.2".into());
        }

        let is_unfinished = jpeg.is_unfinished;
        let size = PerAxis::new(jpeg.width as i32, jpeg.height as i32);
        Ok(Self {
            resolution: jpeg.resolution,
            color_depth: jpeg.bits,
            procedures: Procedures::for_pixels(jpeg.components > 1),
            ..Self::new(ImageKind::Jpeg { is_unfinished }, size)
        })
    }

    fn of_jbig2(file: &[u8], choice: &PageChoice, version: PdfVersion) -> Result<Self, Malformed> {
        if version < PdfVersion::V1_4 {
            return Err("JBIG2 images only possible with at least PDF 1.4".into());
        }

        let page = match *choice {
            PageChoice::Number(number) => number.max(0) as u32,
            PageChoice::Named(_) => 1,
        };
        let jbig2 = Jbig2::parse(file)?;
        let information = jbig2.page(page)?;

        let size = information.size.map(u32::cast_signed);
        Ok(Self {
            resolution: information.pixels_per_metre.map(per_inch),
            pages: jbig2.page_count() as i32,
            procedures: Procedures::for_pixels(false),
            ..Self::new(ImageKind::Jbig2 { page }, size)
        })
    }

    pub(super) fn of_page(
        pdf: &Pdf,
        choice: &PageChoice,
        page_box: PageBox,
    ) -> Result<Self, Malformed> {
        let page = included::find_page(pdf, choice, page_box)?;
        let version = included::version(pdf);

        let [left, bottom, right, top] = page.corners;
        let size = PerAxis::new(big_points(right - left).0, big_points(top - bottom).0);
        Ok(Self {
            pages: pdf.pages().len() as i32,
            ..Self::new(ImageKind::Pdf { page, version }, size)
        })
    }
}
