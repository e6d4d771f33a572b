//! JPEG files. PDF takes them as they are, so they are read only as far as the frame
//! header. What follows is the business of a viewer's decoder, which passes over much
//! that the standard forbids.

use crate::font::binary::{Malformed, Reader};

pub const SIGNATURE: &[u8] = b"\xFF\xD8";
const END_OF_IMAGE: &[u8] = b"\xFF\xD9";

const PROGRESSIVE_FRAME: u8 = 0xC2;
const JFIF_SEGMENT: u8 = 0xE0;
const EXIF_SEGMENT: u8 = 0xE1;

const CENTIMETRES_PER_INCH: f64 = 2.54;

#[derive(Debug, PartialEq, Eq)]
pub struct Jpeg {
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    pub components: u8,
    pub progressive: bool,
    /// Dots per inch across and down, or zeros.
    pub resolution: (i32, i32),
    /// The end marker is missing, so some of the picture may be missing too.
    pub is_unfinished: bool,
}

impl Jpeg {
    pub fn parse(file: &[u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::at(file, SIGNATURE.len())?;
        let resolution = stated_resolution(reader).unwrap_or_default();
        let frame_kind = skip_to_frame(&mut reader)?;

        let bits = reader.byte()?;
        let height = reader.unsigned(2)?;
        let width = reader.unsigned(2)?;
        let components = reader.byte()?;
        if !matches!(components, 1 | 3 | 4) {
            let cause = format!("unsupported JPEG color space with {components} components");
            return Err(cause.into());
        }

        Ok(Self {
            width,
            height,
            bits,
            components,
            progressive: frame_kind == PROGRESSIVE_FRAME,
            resolution,
            is_unfinished: memchr::memmem::rfind(reader.rest(), END_OF_IMAGE).is_none(),
        })
    }

    pub fn color_space(&self) -> &'static str {
        match self.components {
            1 => "/DeviceGray",
            3 => "/DeviceRGB",
            // Adobe's programs store CMYK inverted, and everyone has followed them.
            _ => "/DeviceCMYK\n/Decode [1 0 1 0 1 0 1 0]",
        }
    }
}

/// Leaves the reader at the fields of the first frame header, and returns that header's
/// marker.
fn skip_to_frame(reader: &mut Reader) -> Result<u8, Malformed> {
    loop {
        if reader.byte()? != 0xFF {
            return Err("reading JPEG image failed (no marker found)".into());
        }
        let mut marker = 0xFF;
        while marker == 0xFF {
            marker = reader.byte()?;
        }

        let stands_alone = matches!(marker, 0x01 | 0xD0..=0xD9);
        if stands_alone {
            continue;
        }

        let length = reader.size(2)?.saturating_sub(2);
        match marker {
            0xC0..=0xC3 => return Ok(marker),
            0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF => {
                return Err("unsupported type of JPEG compression".into());
            }
            _ => reader.take(length)?,
        };
    }
}

/// pdfTeX believes only the very first segment, so a JFIF header hides an Exif one.
fn stated_resolution(mut reader: Reader) -> Option<(i32, i32)> {
    let marker = reader.take(2).ok()?[1];
    let length = reader.size(2).ok()?.saturating_sub(2);
    let segment = reader.take(length).ok()?;

    match marker {
        JFIF_SEGMENT => jfif_resolution(segment.strip_prefix(b"JFIF\0")?),
        EXIF_SEGMENT => Exif::new(segment.strip_prefix(b"Exif\0")?)?.resolution(),
        _ => None,
    }
}

fn jfif_resolution(header: &[u8]) -> Option<(i32, i32)> {
    const VERSION_SIZE: usize = 2;
    let mut fields = Reader::at(header, VERSION_SIZE).ok()?;
    let units_per_inch = match fields.byte().ok()? {
        1 => 1.0,
        2 => CENTIMETRES_PER_INCH,
        _ => return None,
    };

    let mut dots = || Some((f64::from(fields.unsigned(2).ok()?) * units_per_inch) as i32);
    Some(match (dots()?, dots()?) {
        (0, both) | (both, 0) => (both, both),
        each => each,
    })
}

/// Exif data, which have the layout of a TIFF file.
struct Exif<'a> {
    tiff: &'a [u8],
    is_little_endian: bool,
}

impl<'a> Exif<'a> {
    const X_RESOLUTION: u32 = 282;
    const Y_RESOLUTION: u32 = 283;
    const RESOLUTION_UNIT: u32 = 296;
    const FIELD_SIZE: usize = 12;

    fn new(padded: &'a [u8]) -> Option<Self> {
        let tiff = &padded[padded.iter().position(|&byte| byte != 0)?..];
        let is_little_endian = match tiff.first_chunk()? {
            b"II*\0" => true,
            b"MM\0*" => false,
            _ => return None,
        };

        Some(Self {
            tiff,
            is_little_endian,
        })
    }

    fn number(&self, at: usize, width: usize) -> Option<u32> {
        let value = Reader::at(self.tiff, at).ok()?.unsigned(width).ok()?;
        Some(if self.is_little_endian {
            value.swap_bytes() >> (32 - 8 * width)
        } else {
            value
        })
    }

    /// The fraction that the offset at `at` leads to. pdfTeX divides in whole numbers.
    fn ratio(&self, at: usize) -> Option<i32> {
        let start = self.number(at, 4)? as usize;
        let numerator = self.number(start, 4)? as i32;
        numerator.checked_div(self.number(start + 4, 4)? as i32)
    }

    /// A field of the wrong type does not count with its own value. As in pdfTeX, it has
    /// that of the latest field of the right type: a resolution is always a fraction, and
    /// a unit a whole number.
    fn resolution(&self) -> Option<(i32, i32)> {
        let directory = self.number(4, 4)? as usize;
        let mut across = 72;
        let mut down = 72;
        let mut units_per_inch = 1.0;
        let mut latest_ratio = None;
        let mut latest_whole = None;

        for index in 0..self.number(directory, 2)? as usize {
            let field = directory + 2 + Self::FIELD_SIZE * index;
            let value = field + 8;
            match self.number(field + 2, 2) {
                Some(1 | 7) => latest_whole = self.number(value, 1),
                Some(3) => latest_whole = self.number(value, 2),
                Some(4 | 9) => latest_whole = self.number(value, 4),
                Some(5 | 10) => (latest_ratio, latest_whole) = (self.ratio(value), None),
                Some(_) => {}
                None => break,
            }

            match (self.number(field, 2)?, latest_whole) {
                (Self::X_RESOLUTION, _) => across = latest_ratio.unwrap_or(across),
                (Self::Y_RESOLUTION, _) => down = latest_ratio.unwrap_or(down),
                (Self::RESOLUTION_UNIT, Some(2)) => units_per_inch = 1.0,
                (Self::RESOLUTION_UNIT, Some(3)) => units_per_inch = CENTIMETRES_PER_INCH,
                _ => {}
            }
        }

        let per_inch = |dots: i32| (f64::from(dots) * units_per_inch) as i32;
        Some((per_inch(across), per_inch(down)))
    }
}
