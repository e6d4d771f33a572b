//! JPEG files. PDF takes them as they are, so only the header is read.

use crate::font::binary::{Malformed, Reader};

pub const SIGNATURE: &[u8] = b"\xFF\xD8";
const START_OF_SCAN: u8 = 0xDA;
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

#[derive(Debug, PartialEq, Eq)]
pub struct Jpeg {
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    pub components: u8,
    pub progressive: bool,
    /// Dots per inch, or zeros.
    pub resolution: (i32, i32),
}

impl Jpeg {
    pub fn parse(file: &[u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::at(file, SIGNATURE.len())?;
        let (mut resolution, mut frame) = (None, None);
        loop {
            if reader.byte()? != 0xFF {
                return Err("reading JPEG image failed (no marker found)".into());
            }
            let mut marker = 0xFF;
            while marker == 0xFF {
                marker = reader.byte()?;
            }
            if matches!(marker, 0x01 | 0xD0..=0xD9) {
                continue;
            }
            let length = reader.size(2)?.saturating_sub(2);
            let segment = reader.take(length)?;
            // pdfTeX believes only the very first segment, so a JFIF header hides an Exif one.
            let resolution = *resolution
                .get_or_insert_with(|| stated_resolution(marker, segment).unwrap_or_default());
            match marker {
                0xC0..=0xC3 => {
                    let mut header = Reader::new(segment);
                    let (bits, height, width) =
                        (header.byte()?, header.unsigned(2)?, header.unsigned(2)?);
                    let (components, progressive) = (header.byte()?, marker == 0xC2);
                    frame = Some(Self {
                        width,
                        height,
                        bits,
                        components,
                        progressive,
                        resolution,
                    });
                }
                0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF => {
                    return Err("unsupported type of JPEG compression".into());
                }
                START_OF_SCAN => break,
                _ => {}
            }
        }
        memchr::memmem::rfind(reader.rest(), &END_OF_IMAGE).ok_or("the JPEG image is cut short")?;
        let frame = frame.ok_or("the JPEG image has no frame header")?;
        if !matches!(frame.components, 1 | 3 | 4) {
            return Err(format!(
                "unsupported JPEG color space with {} components",
                frame.components
            )
            .into());
        }
        Ok(frame)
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

fn stated_resolution(marker: u8, segment: &[u8]) -> Option<(i32, i32)> {
    match (marker, segment) {
        (
            0xE0,
            [
                b'J',
                b'F',
                b'I',
                b'F',
                0,
                _,
                _,
                unit,
                x_high,
                x_low,
                y_high,
                y_low,
                ..,
            ],
        ) => {
            let per_inch = *[0.0, 1.0, 2.54].get(usize::from(*unit))?;
            let dots = |high, low| (f64::from(u16::from_be_bytes([high, low])) * per_inch) as i32;
            let (x, y) = (dots(*x_high, *x_low), dots(*y_high, *y_low));
            Some((if x == 0 { y } else { x }, if y == 0 { x } else { y }))
        }
        (0xE1, [b'E', b'x', b'i', b'f', 0, 0, tiff @ ..]) => exif_resolution(tiff),
        _ => None,
    }
}

fn exif_resolution(tiff: &[u8]) -> Option<(i32, i32)> {
    let little_endian = tiff.starts_with(b"II");
    let number = |at: usize, width: usize| {
        let value = Reader::at(tiff, at).ok()?.unsigned(width).ok()?;
        Some(if little_endian {
            value.swap_bytes() >> (32 - 8 * width)
        } else {
            value
        } as usize)
    };
    number(2, 2).filter(|&magic| magic == 42)?;
    let directory = number(4, 4)?;
    let (mut x, mut y, mut per_inch) = (72, 72, 1.0);
    for field in (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index) {
        // pdfTeX divides in whole numbers.
        let ratio =
            || number(field + 8, 4).and_then(|at| number(at, 4)?.checked_div(number(at + 4, 4)?));
        match number(field, 2)? {
            282 => x = ratio().unwrap_or(x),
            283 => y = ratio().unwrap_or(y),
            296 if number(field + 8, 2)? == 3 => per_inch = 2.54,
            _ => {}
        }
    }
    Some(((x as f64 * per_inch) as i32, (y as f64 * per_inch) as i32))
}
