//! The size of a picture file as XeTeX reckons it, which differs from pdfTeX's in many small ways.

use hayro_syntax::object::Number;

use super::exif::Exif;
use super::png_file::{self, Png};
use super::{PerAxis, included, jpeg};
use crate::font::binary::{Malformed, Reader};
use crate::typeset::picture::{Bounds, PictureBox, PictureKind};

const POINTS_PER_INCH: f64 = 72.27;
const METRES_PER_INCH: f64 = 0.0254;
const USUAL_RESOLUTION: f64 = 72.0;

pub fn picture_bounds(file: Vec<u8>, kind: PictureKind) -> Result<Bounds, Malformed> {
    match kind {
        PictureKind::PdfPage { page, shown } => page_bounds(file, page, shown),
        PictureKind::Raster => pixel_bounds(&file),
    }
}

pub fn pixel_bounds(file: &[u8]) -> Result<Bounds, Malformed> {
    if file.starts_with(jpeg::SIGNATURE) {
        jpeg_bounds(file)
    } else if file.starts_with(b"BM") {
        bmp_bounds(file)
    } else if file.starts_with(png_file::SIGNATURE) {
        let png = Png::parse(file)?;
        Ok(raster_bounds(
            png.width,
            png.height,
            per_inch(png.pixels_per_metre()),
        ))
    } else {
        Err("it is no JPEG, PNG or BMP file".into())
    }
}

/// Zero for what is no PDF file.
pub fn page_count(file: Vec<u8>) -> usize {
    included::open(file).map_or(0, |pdf| pdf.pages().len())
}

/// A page that the file lacks is its first or its last.
fn page_bounds(file: Vec<u8>, page: i32, shown: Option<PictureBox>) -> Result<Bounds, Malformed> {
    let pdf = included::open(file)?;
    let count = pdf.pages().len() as i32;
    let number = if page < 0 {
        count + 1 + page
    } else {
        page.min(count)
    };
    let page = pdf
        .pages()
        .get(number.max(1) as usize - 1)
        .ok_or("it has no pages")?;

    let rectangle = |shown: PictureBox| {
        let key = ["CropBox", "MediaBox", "BleedBox", "TrimBox", "ArtBox"][shown as usize];
        included::lineage(page).find_map(|node| node.get::<[f64; 4]>(key))
    };
    let [x1, y1, x2, y2] = shown
        .into_iter()
        .chain(PictureBox::ALL)
        .find_map(rectangle)
        .ok_or("its page has no size")?;

    let points = |big_points: f64| (POINTS_PER_INCH / 72.0 * big_points) as f32;
    let mut size = [points((x2 - x1).abs()), points((y2 - y1).abs())];
    let degrees = page
        .raw()
        .get::<Number>("Rotate")
        .map_or(0, |number| number.as_i64());
    if degrees.rem_euclid(180) == 90 {
        size.reverse();
    }

    let left = points(x1.min(x2));
    let bottom = points(y1.min(y2));
    Ok(Bounds {
        left,
        bottom,
        right: left + size[0],
        top: bottom + size[1],
    })
}

fn per_inch(per_metre: PerAxis<u32>) -> PerAxis<f64> {
    per_metre.map(|pixels| f64::from(pixels) * METRES_PER_INCH)
}

/// A resolution of zero is the usual one.
fn raster_bounds(width: u32, height: u32, resolution: PerAxis<f64>) -> Bounds {
    let length = |pixels: u32, resolution: f64| {
        let resolution = if resolution == 0.0 {
            USUAL_RESOLUTION
        } else {
            resolution
        };
        (f64::from(pixels) * POINTS_PER_INCH / resolution) as f32
    };
    Bounds {
        right: length(width, resolution.across),
        top: length(height, resolution.down),
        ..Bounds::default()
    }
}

/// A JFIF segment anywhere before the frame wins over an Exif one.
fn jpeg_bounds(file: &[u8]) -> Result<Bounds, Malformed> {
    let frame = jpeg::Jpeg::parse(file)?;
    let mut resolution = PerAxis {
        across: 0.0,
        down: 0.0,
    };

    let mut reader = Reader::at(file, jpeg::SIGNATURE.len())?;
    while let Ok(&[0xFF, 0xDB | 0xC4 | 0xE0..=0xEF | 0xFE]) = reader.take(2) {
        let length = reader.size(2)?.saturating_sub(2);
        let segment = reader.take(length)?;
        if let Some(&[_, _, unit, a, b, c, d, ..]) = segment.strip_prefix(b"JFIF\0") {
            let dots = |density: [u8; 2]| match unit {
                1 => f64::from(u16::from_be_bytes(density)),
                2 => f64::from(u16::from_be_bytes(density)) * 2.54,
                _ => USUAL_RESOLUTION,
            };
            resolution = PerAxis {
                across: dots([a, b]),
                down: dots([c, d]),
            };
        } else if let Some(exif) = segment.strip_prefix(b"Exif\0")
            && resolution.across + resolution.down == 0.0
        {
            resolution = Exif::new(exif)
                .and_then(|exif| exif.exact_resolution())
                .unwrap_or(resolution);
        }
    }
    Ok(raster_bounds(frame.width, frame.height, resolution))
}

fn bmp_bounds(file: &[u8]) -> Result<Bounds, Malformed> {
    const OLDEST_HEADER_SIZE: u32 = 12;
    let field = |at: usize| {
        file.get(at..)
            .and_then(<[u8]>::first_chunk)
            .map(|&bytes| u32::from_le_bytes(bytes))
            .ok_or("it is cut short")
    };

    if field(14)? == OLDEST_HEADER_SIZE {
        let sizes = field(18)?;
        return Ok(raster_bounds(
            sizes & 0xFFFF,
            sizes >> 16,
            per_inch(PerAxis { across: 0, down: 0 }),
        ));
    }
    // A negative height says that the rows run downwards.
    let height = (field(22)? as i32).unsigned_abs();
    Ok(raster_bounds(
        field(18)?,
        height,
        per_inch(PerAxis {
            across: field(38)?,
            down: field(42)?,
        }),
    ))
}
