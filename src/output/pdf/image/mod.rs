//! Images. `\pdfximage` only measures one; the file is read again and embedded when a
//! page first shows it.

mod copier;
mod included;
mod jbig2;
mod jpeg;
mod png;
mod png_file;

use std::collections::BTreeMap;

use hayro_syntax::Pdf;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use self::copier::{Copied, Copier};
pub use self::copier::{FontSupply, SubstituteFont};
pub use self::included::IncludedPage;
use self::jbig2::Jbig2;
use self::jpeg::Jpeg;
pub use self::png::PngConversion;
use self::png_file::Png;
use super::error::{InFile, PdfError, PdfResult};
use super::syntax::{ObjectId, Syntax};
use super::writer::Writer;
use crate::base::arith::Scaled;
use crate::font::binary::Malformed;
use crate::system::{FileKind, Files};

/// Included PDF files that stay parsed, for documents that take many pages from one.
const OPEN_FILES: usize = 4;
/// A file of this size is not read again while its size and date stay the same.
const LARGE_FILE: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PageBox {
    Media,
    Crop,
    Bleed,
    Trim,
    Art,
}

pub enum PageChoice {
    Number(i32),
    /// The page of a named destination.
    Named(Vec<u8>),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Gamma {
    pub device: f64,
    /// Of an image that does not state its own.
    pub assumed: f64,
}

/// The parameters that are fixed for the whole file.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ImageSettings {
    pub version: (i32, i32),
    pub sixteen_bits: bool,
    pub gamma: Option<Gamma>,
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
        version: (i32, i32),
    },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Image {
    name: Vec<u8>,
    pub path: Vec<u8>,
    pub kind: ImageKind,
    /// In pixels, or for a PDF page in scaled points, before it is turned.
    pub size: (i32, i32),
    /// Dots per inch, or zeros.
    pub resolution: (i32, i32),
    pub pages: i32,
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

/// What the document says about an image's object.
pub struct Placement {
    pub id: ObjectId,
    pub entries: Vec<u8>,
    pub color_space: Option<ObjectId>,
    /// The number for a PDF page's transparency group, if our page shares it.
    pub group: Option<ObjectId>,
}

/// What images share. Files are known by the hash of their contents.
#[derive(Default, Serialize, Deserialize)]
pub struct Images {
    copied: BTreeMap<u64, Copied>,
    jbig2_globals: BTreeMap<u64, ObjectId>,
    /// The most recently used is last.
    #[serde(skip)]
    open: Vec<OpenPdf>,
}

struct OpenPdf {
    path: Vec<u8>,
    /// Size and date.
    stamp: Option<(u64, i64)>,
    hash: u64,
    pdf: Pdf,
}

/// An image's file. A PDF file has become the last of the open ones.
pub struct Source {
    path: Vec<u8>,
    raster: Option<Vec<u8>>,
}

fn raster_entries(out: &mut Vec<u8>, width: u32, height: u32, bits: u8) -> &mut Vec<u8> {
    out.put("/Type /XObject\n/Subtype /Image\n")
        .entry("/Width", width)
        .entry("/Height", height);
    out.entry("/BitsPerComponent", bits)
}

/// pdfTeX keeps a page's box in single precision.
fn big_points(length: f64) -> Scaled {
    Scaled::round(f64::from(length as f32) * 65_781.76)
}

fn per_inch((x, y): (u32, u32)) -> (i32, i32) {
    (
        (f64::from(x) * 0.0254).round() as i32,
        (f64::from(y) * 0.0254).round() as i32,
    )
}

impl Image {
    /// The size as the image is shown.
    pub fn upright_size(&self) -> (i32, i32) {
        match self.kind {
            ImageKind::Pdf { page, .. } if page.quarter_turns % 2 == 1 => {
                (self.size.1, self.size.0)
            }
            _ => self.size,
        }
    }

    /// The lower left corner of a PDF page's box.
    pub fn origin(&self) -> (Scaled, Scaled) {
        match self.kind {
            ImageKind::Pdf { page, .. } => {
                (big_points(page.corners[0]), big_points(page.corners[1]))
            }
            _ => Default::default(),
        }
    }

    fn raster(
        kind: ImageKind,
        (width, height): (u32, u32),
        resolution: (i32, i32),
        color_depth: u8,
        color: bool,
    ) -> Self {
        let size = (width as i32, height as i32);
        let procedures = Procedures {
            gray: !color,
            color,
            indexed: false,
        };

        Self {
            name: Vec::new(),
            path: Vec::new(),
            kind,
            size,
            resolution,
            pages: 1,
            color_depth,
            procedures,
        }
    }

    fn measure_raster(
        file: &[u8],
        page: &PageChoice,
        version: (i32, i32),
    ) -> Result<Self, Malformed> {
        if file.starts_with(png_file::SIGNATURE) {
            let png = Png::parse(file)?;
            let kind = ImageKind::Png {
                has_alpha: png.has_alpha_channel(),
            };
            let size = (png.width, png.height);
            let mut image = Self::raster(
                kind,
                size,
                per_inch(png.pixels_per_metre()),
                png.bits,
                png.has_color(),
            );
            image.procedures.indexed = png.is_indexed();
            Ok(image)
        } else if file.starts_with(jpeg::SIGNATURE) {
            let jpeg = Jpeg::parse(file)?;
            if jpeg.progressive && version < (1, 3) {
                return Err("cannot use progressive DCT with PDF-1.2".into());
            }

            Ok(Self::raster(
                ImageKind::Jpeg {
                    is_unfinished: jpeg.is_unfinished,
                },
                (jpeg.width, jpeg.height),
                jpeg.resolution,
                jpeg.bits,
                jpeg.components > 1,
            ))
        } else if file.starts_with(jbig2::SIGNATURE) {
            if version < (1, 4) {
                return Err("JBIG2 images only possible with at least PDF 1.4".into());
            }

            let page = if let PageChoice::Number(number) = *page {
                number.max(0) as u32
            } else {
                1
            };
            let jbig2 = Jbig2::parse(file)?;
            let facts = jbig2.page(page)?;

            let image = Self::raster(
                ImageKind::Jbig2 { page },
                facts.size,
                per_inch(facts.pixels_per_metre),
                0,
                false,
            );

            Ok(Self {
                pages: jbig2.page_count() as i32,
                ..image
            })
        } else {
            Err("unknown type of image: only PNG, JPEG, JBIG2 and PDF files can be included".into())
        }
    }

    fn measure_page(pdf: &Pdf, page: &PageChoice, page_box: PageBox) -> Result<Self, Malformed> {
        let page = included::find_page(pdf, page, page_box)?;
        let [left, bottom, right, top] = page.corners;
        Ok(Self {
            size: (big_points(right - left).0, big_points(top - bottom).0),
            pages: pdf.pages().len() as i32,
            procedures: Procedures::default(),
            ..Self::raster(
                ImageKind::Pdf {
                    page,
                    version: included::version(pdf),
                },
                (0, 0),
                (0, 0),
                0,
                false,
            )
        })
    }
}

impl Images {
    fn open(&mut self, files: &mut Files, name: &[u8]) -> PdfResult<Source> {
        let missing = || PdfError::file(name, "cannot find image file");
        let path = files.locate(FileKind::Tex, name).ok_or_else(missing)?;
        let known = self
            .open
            .iter()
            .position(|open| open.path == path)
            .map(|index| self.open.remove(index));

        let mut stamp = || files.size(name).zip(files.modified(name));
        let open = match known {
            Some(open) if open.stamp.is_some() && open.stamp == stamp() => open,
            known => {
                let file = files.read(FileKind::Tex, name).ok_or_else(missing)?.bytes;
                let is_raster = [png_file::SIGNATURE, jpeg::SIGNATURE, jbig2::SIGNATURE]
                    .iter()
                    .any(|start| file.starts_with(start));

                if is_raster
                    || memchr::memmem::find(&file[..file.len().min(1024)], b"%PDF-").is_none()
                {
                    return Ok(Source {
                        path,
                        raster: Some(file),
                    });
                }

                let hash = xxh3_64(&file);
                let size = file.len() as u64;
                let stamp = (size >= LARGE_FILE)
                    .then(|| Some((size, files.modified(name)?)))
                    .flatten();
                let unchanged = known.filter(|open| open.hash == hash);
                let pdf = unchanged
                    .map_or_else(|| included::open(file), |open| Ok(open.pdf))
                    .in_file(&path)?;

                OpenPdf {
                    path: path.clone(),
                    stamp,
                    hash,
                    pdf,
                }
            }
        };

        self.open
            .drain(..(self.open.len() + 1).saturating_sub(OPEN_FILES));
        self.open.push(open);
        Ok(Source { path, raster: None })
    }

    pub fn measure(
        &mut self,
        files: &mut Files,
        name: &[u8],
        (page, page_box): (&PageChoice, PageBox),
        settings: &ImageSettings,
    ) -> PdfResult<Image> {
        let Source { path, raster } = self.open(files, name)?;
        let image = match raster {
            Some(file) => Image::measure_raster(&file, page, settings.version),
            None => Image::measure_page(&self.open[self.open.len() - 1].pdf, page, page_box),
        };
        let image = image.in_file(&path)?;

        Ok(Image {
            name: name.to_vec(),
            path,
            ..image
        })
    }

    /// The first half of embedding.
    pub fn reopen(&mut self, files: &mut Files, image: &Image) -> PdfResult<Source> {
        self.open(files, &image.name)
    }

    pub fn embed(
        &mut self,
        (image, source): (&Image, Source),
        mut place: Placement,
        settings: &ImageSettings,
        writer: &mut Writer,
        fonts: &mut FontSupply,
    ) -> PdfResult {
        let path = &image.path[..];
        let color_space = place.color_space;
        let put_color_space = |out: &mut Vec<u8>, own: &str| match color_space {
            Some(given) => _ = out.link("/ColorSpace", given),
            None => _ = out.put("/ColorSpace ").put(own).put("\n"),
        };

        match (image.kind, source.raster) {
            (ImageKind::Png { .. }, Some(file)) => {
                png::embed(path, &file, place, settings, writer)?
            }
            (ImageKind::Jpeg { .. }, Some(file)) => {
                let jpeg = Jpeg::parse(&file).in_file(path)?;
                raster_entries(&mut place.entries, jpeg.width, jpeg.height, jpeg.bits)
                    .put("/Filter /DCTDecode\n");
                put_color_space(&mut place.entries, jpeg.color_space());
                writer.encoded_stream(place.id, place.entries, file);
            }
            (ImageKind::Jbig2 { page }, Some(file)) => {
                let jbig2 = Jbig2::parse(&file).in_file(path)?;
                let entries = &mut place.entries;
                raster_entries(entries, image.size.0 as u32, image.size.1 as u32, 1)
                    .put("/Filter /JBIG2Decode\n");
                put_color_space(entries, "/DeviceGray");

                let shared = jbig2.embedded(0);
                if !shared.is_empty() {
                    let globals =
                        *self
                            .jbig2_globals
                            .entry(xxh3_64(&shared))
                            .or_insert_with(|| {
                                let globals = writer.reserve();
                                writer.encoded_stream(globals, Vec::new(), shared);
                                globals
                            });
                    entries
                        .put("/DecodeParms << ")
                        .link("/JBIG2Globals", globals)
                        .put(">>\n");
                }
                writer.encoded_stream(place.id, place.entries, jbig2.embedded(page));
            }
            (ImageKind::Pdf { page, .. }, None) => {
                let open = &self.open[self.open.len() - 1];
                let copier = Copier::new(
                    &open.pdf,
                    writer,
                    self.copied.entry(open.hash).or_default(),
                    fonts,
                );
                copier.page(&page, place).in_file(path)?;
            }
            _ => return Err(PdfError::file(path, "the file has changed while in use")),
        }
        Ok(())
    }
}
