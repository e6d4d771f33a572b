//! The resolution in a JPEG file's Exif data, which have the layout of a TIFF file: a
//! directory of fields, each with a tag, a type and a value or its offset.

use super::PerAxis;
use crate::font::binary::Reader;

pub const CENTIMETRES_PER_INCH: f64 = 2.54;
const FIELD_SIZE: usize = 12;

// Tags.
const X_RESOLUTION: u32 = 282;
const Y_RESOLUTION: u32 = 283;
const RESOLUTION_UNIT: u32 = 296;

// Types.
const BYTE: u32 = 1;
const SHORT: u32 = 3;
const LONG: u32 = 4;
const RATIONAL: u32 = 5;
const UNDEFINED: u32 = 7;
const SIGNED_LONG: u32 = 9;
const SIGNED_RATIONAL: u32 = 10;

// Units.
const INCH: u32 = 2;
const CENTIMETRE: u32 = 3;

pub struct Exif<'a> {
    tiff: &'a [u8],
    is_little_endian: bool,
}

impl<'a> Exif<'a> {
    pub fn new(padded: &'a [u8]) -> Option<Self> {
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
    pub fn exact_resolution(&self) -> Option<PerAxis<f64>> {
        let directory = self.number(4, 4)? as usize;
        let mut across = 72;
        let mut down = 72;
        let mut units_per_inch = 1.0;
        let mut latest_ratio = None;
        let mut latest_whole = None;

        for index in 0..self.number(directory, 2)? as usize {
            let field = directory + 2 + FIELD_SIZE * index;
            let value = field + 8;
            match self.number(field + 2, 2) {
                Some(BYTE | UNDEFINED) => latest_whole = self.number(value, 1),
                Some(SHORT) => latest_whole = self.number(value, 2),
                Some(LONG | SIGNED_LONG) => latest_whole = self.number(value, 4),
                Some(RATIONAL | SIGNED_RATIONAL) => {
                    latest_ratio = self.ratio(value);
                    latest_whole = None;
                }
                Some(_) => {}
                None => break,
            }

            match (self.number(field, 2)?, latest_whole) {
                (X_RESOLUTION, _) => across = latest_ratio.unwrap_or(across),
                (Y_RESOLUTION, _) => down = latest_ratio.unwrap_or(down),
                (RESOLUTION_UNIT, Some(INCH)) => units_per_inch = 1.0,
                (RESOLUTION_UNIT, Some(CENTIMETRE)) => units_per_inch = CENTIMETRES_PER_INCH,
                _ => {}
            }
        }

        Some(PerAxis::new(across, down).map(|dots: i32| f64::from(dots) * units_per_inch))
    }

    /// In whole dots per inch, as pdfTeX has it.
    pub fn resolution(&self) -> Option<PerAxis> {
        Some(self.exact_resolution()?.map(|dots| dots as i32))
    }
}
