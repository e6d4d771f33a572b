//! JPEG files. PDF takes them as they are, so they are read only as far as the frame
//! header. What follows is the business of a viewer's decoder, which passes over much
//! that the standard forbids.

use super::PerAxis;
use super::exif::{CENTIMETRES_PER_INCH, Exif};
use crate::font::binary::{Malformed, Reader};

pub const SIGNATURE: &[u8] = b"\xFF\xD8";
const END_OF_IMAGE: &[u8] = b"\xFF\xD9";

const PROGRESSIVE_FRAME: u8 = 0xC2;
const JFIF_SEGMENT: u8 = 0xE0;
const EXIF_SEGMENT: u8 = 0xE1;

#[derive(Debug, PartialEq, Eq)]
pub struct Jpeg {
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    pub components: u8,
    pub progressive: bool,
    /// Dots per inch, or zeros.
    pub resolution: PerAxis,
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
fn stated_resolution(mut reader: Reader) -> Option<PerAxis> {
    let marker = reader.take(2).ok()?[1];
    let length = reader.size(2).ok()?.saturating_sub(2);
    let segment = reader.take(length).ok()?;

    match marker {
        JFIF_SEGMENT => jfif_resolution(segment.strip_prefix(b"JFIF\0")?),
        EXIF_SEGMENT => Exif::new(segment.strip_prefix(b"Exif\0")?)?.resolution(),
        _ => None,
    }
}

fn jfif_resolution(header: &[u8]) -> Option<PerAxis> {
    const VERSION_SIZE: usize = 2;
    let mut fields = Reader::at(header, VERSION_SIZE).ok()?;
    let units_per_inch = match fields.byte().ok()? {
        1 => 1.0,
        2 => CENTIMETRES_PER_INCH,
        _ => return None,
    };

    let mut dots = || Some((f64::from(fields.unsigned(2).ok()?) * units_per_inch) as i32);
    Some(match (dots()?, dots()?) {
        (0, both) | (both, 0) => PerAxis::new(both, both),
        (across, down) => PerAxis::new(across, down),
    })
}
