//! Images.
//!
//! `\pdfximage` only measures an image. Its file is read again and embedded when a page
//! first shows it, so that no picture stays in memory, and a pass that proves not to be
//! the last can skip the work. Only the few latest PDF files stay parsed.

mod bmp;
mod bounds;
mod copier;
mod exif;
mod included;
mod jbig2;
mod jpeg;
mod measure;
mod png;
mod png_file;

use std::collections::BTreeMap;

use hayro_syntax::Pdf;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

pub use self::bmp::embed_bmp;
pub use self::bounds::{page_count, picture_bounds, pixel_bounds};
use self::copier::{Copied, Copier};
pub use self::copier::{FontSupply, SubstituteFont};
pub use self::included::IncludedPage;
use self::jbig2::Jbig2;
use self::jpeg::Jpeg;
pub use self::measure::{ImageFacts, ImageKind, PerAxis, Procedures};
pub use self::png::PngConversion;
use super::PdfVersion;
use super::error::{InFile, PdfError, PdfResult};
use super::syntax::{ObjectId, Syntax};
use super::writer::ObjectWriter;
use crate::base::path::{TexPath, TexPathBuf};
use crate::font::binary::Malformed;
use crate::system::{FileKind, Files};

/// Included PDF files that stay parsed, for documents that take many pages from one.
const OPEN_FILES: usize = 4;
/// A file of this size is not read again while its size and date stay the same.
const LARGE_FILE: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum PageBox {
    Media,
    Crop,
    Bleed,
    Trim,
    Art,
    /// The first that the page has of its crop, art, trim and bleed boxes.
    FirstStated,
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
    pub version: PdfVersion,
    /// `\pdfimagehicolor`
    pub sixteen_bits: bool,
    /// Set by `\pdfimageapplygamma`.
    pub gamma: Option<Gamma>,
}

/// What the document says about an image's object.
pub struct ImageObject {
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
    path: TexPathBuf,
    /// Only a large file has one.
    stamp: Option<FileStamp>,
    hash: u64,
    pdf: Pdf,
}

#[derive(PartialEq, Eq)]
struct FileStamp {
    size: u64,
    modified: i64,
}

/// An image's file, once it has been read.
pub enum ImageFile {
    Pixels(Vec<u8>),
    /// It is the last of the open ones.
    Pdf,
}

fn raster_entries(out: &mut Vec<u8>, width: u32, height: u32, bits: u8) -> &mut Vec<u8> {
    out.put("/Type /XObject\n/Subtype /Image\n")
        .entry("/Width", width)
        .entry("/Height", height)
        .entry("/BitsPerComponent", bits)
}

/// Readers allow some junk before a PDF file's header.
fn is_pdf(file: &[u8]) -> bool {
    let signatures = [png_file::SIGNATURE, jpeg::SIGNATURE, jbig2::SIGNATURE];
    let opening = &file[..file.len().min(1024)];

    !signatures.iter().any(|start| file.starts_with(start))
        && memchr::memmem::find(opening, b"%PDF-").is_some()
}

fn locate(files: &mut Files, name: &[u8]) -> PdfResult<TexPathBuf> {
    files
        .locate(FileKind::Tex, name)
        .ok_or_else(|| not_found(name))
}

fn not_found(name: &[u8]) -> PdfError {
    PdfError::file(name, "cannot find image file")
}

impl FileStamp {
    fn of(files: &mut Files, name: &[u8]) -> Option<Self> {
        Some(Self {
            size: files.size(name)?,
            modified: files.modified(name)?,
        })
    }
}

impl ImageObject {
    fn put_color_space(&mut self, own: &str) {
        match self.color_space {
            Some(given) => self.entries.link("/ColorSpace", given),
            None => self.entries.put("/ColorSpace ").put(own).put("\n"),
        };
    }
}

impl Images {
    /// `name` has been found at `path`.
    fn open(&mut self, files: &mut Files, name: &[u8], path: &TexPath) -> PdfResult<ImageFile> {
        let index = self.open.iter().position(|open| *open.path == *path);
        let mut known = index.map(|index| self.open.remove(index));

        let is_unchanged =
            |open: &mut OpenPdf| open.stamp.is_some() && open.stamp == FileStamp::of(files, name);
        if let Some(open) = known.take_if(is_unchanged) {
            self.open.push(open);
            return Ok(ImageFile::Pdf);
        }

        let found = files.read(FileKind::Tex, name);
        let file = found.ok_or_else(|| not_found(name))?.bytes;
        if !is_pdf(&file) {
            return Ok(ImageFile::Pixels(file));
        }

        let hash = xxh3_64(&file);
        let size = file.len() as u64;
        let modified = (size >= LARGE_FILE).then(|| files.modified(name)).flatten();
        let pdf = match known {
            Some(open) if open.hash == hash => open.pdf,
            _ => included::open(file).in_file(path)?,
        };

        if self.open.len() == OPEN_FILES {
            self.open.remove(0);
        }
        self.open.push(OpenPdf {
            path: path.to_owned(),
            stamp: modified.map(|modified| FileStamp { size, modified }),
            hash,
            pdf,
        });
        Ok(ImageFile::Pdf)
    }

    pub fn measure(
        &mut self,
        files: &mut Files,
        name: &[u8],
        page: &PageChoice,
        page_box: PageBox,
        settings: &ImageSettings,
    ) -> PdfResult<ImageFacts> {
        let path = locate(files, name)?;
        let facts = match self.open(files, name, &path)? {
            ImageFile::Pixels(file) => ImageFacts::of_pixels(&file, page, settings.version),
            ImageFile::Pdf => {
                ImageFacts::of_page(&self.open[self.open.len() - 1].pdf, page, page_box)
            }
        };

        let facts = facts.in_file(&path)?;
        Ok(ImageFacts {
            name: name.to_vec(),
            path,
            ..facts
        })
    }

    /// The first half of embedding. It is apart because the second half lends the files
    /// to the supplier of fonts.
    pub fn reopen(&mut self, files: &mut Files, image: &ImageFacts) -> PdfResult<ImageFile> {
        let path = locate(files, &image.name)?;
        self.open(files, &image.name, &path)
    }

    pub fn embed(
        &mut self,
        image: &ImageFacts,
        file: ImageFile,
        mut object: ImageObject,
        settings: &ImageSettings,
        writer: &mut ObjectWriter,
        fonts: &mut FontSupply,
    ) -> PdfResult {
        let path = &image.path[..];

        match (image.kind, file) {
            (ImageKind::Png { .. }, ImageFile::Pixels(file)) => {
                png::embed(path, &file, object, settings, writer)
            }
            (ImageKind::Jpeg { .. }, ImageFile::Pixels(file)) => {
                let jpeg = Jpeg::parse(&file).in_file(path)?;
                raster_entries(&mut object.entries, jpeg.width, jpeg.height, jpeg.bits)
                    .put("/Filter /DCTDecode\n");
                object.put_color_space(jpeg.color_space());

                writer.encoded_stream(object.id, object.entries, file);
                Ok(())
            }
            (ImageKind::Jbig2 { page }, ImageFile::Pixels(file)) => {
                let jbig2 = Jbig2::parse(&file).in_file(path)?;
                self.embed_jbig2(&jbig2, page, image.size, object, writer);
                Ok(())
            }
            (ImageKind::Pdf { page, .. }, ImageFile::Pdf) => {
                let open = &self.open[self.open.len() - 1];
                let copied = self.copied.entry(open.hash).or_default();
                let copier = Copier::new(&open.pdf, writer, copied, fonts);
                copier.page(&page, object).in_file(path)
            }
            _ => Err(PdfError::file(path, "the file has changed while in use")),
        }
    }

    /// Of a PDF file that is in memory only.
    pub fn embed_first_page(
        file: Vec<u8>,
        object: ImageObject,
        writer: &mut ObjectWriter,
    ) -> Result<IncludedPage, Malformed> {
        let pdf = included::open(file)?;
        let page = included::find_page(&pdf, &PageChoice::Number(1), PageBox::Media)?;

        Copier::new(&pdf, writer, &mut Copied::new(), &mut |_, _, _| None).page(&page, object)?;
        Ok(page)
    }

    fn embed_jbig2(
        &mut self,
        jbig2: &Jbig2,
        page: u32,
        size: PerAxis,
        mut object: ImageObject,
        writer: &mut ObjectWriter,
    ) {
        raster_entries(&mut object.entries, size.across as u32, size.down as u32, 1)
            .put("/Filter /JBIG2Decode\n");
        object.put_color_space("/DeviceGray");

        let shared = jbig2.embedded(0);
        if !shared.is_empty() {
            let known = self.jbig2_globals.entry(xxh3_64(&shared));
            let globals = known.or_insert_with(|| {
                let id = writer.reserve();
                writer.encoded_stream(id, Vec::new(), shared);
                id
            });

            let parameters = object.entries.put("/DecodeParms << ");
            parameters.link("/JBIG2Globals", *globals).put(">>\n");
        }

        writer.encoded_stream(object.id, object.entries, jbig2.embedded(page));
    }
}
